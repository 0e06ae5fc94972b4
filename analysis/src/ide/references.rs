//! Every place where a binding is named, in any file.

use std::sync::Arc;

use super::definition::bindings_at;
use super::workspace::Expansion;
use super::{Analysis, Cancellation, Cancelled, FileId, Snapshot, Span};
use crate::ir::{Binding, Names, Occurrence};
use crate::syntax::Symbol;

/// What tells a binding from all others, in every module that sees it. The name is needed because
/// a `struct` makes many from one identifier, and built-ins have none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Identity {
    pub binder: Option<Span>,
    pub name: Symbol,
}

impl Snapshot {
    /// The identifiers that mean the same as the one at an offset, by path and place. A built-in is
    /// looked for in the analysed program only.
    pub fn references(
        &self,
        analysis: &Analysis,
        offset: u32,
        with_binders: bool,
        cancellation: &Cancellation,
    ) -> Result<Vec<Span>, Cancelled> {
        let Some(identifier) = analysis.identifier_at(offset) else { return Ok(Vec::new()) };
        let identities = Identity::all_at(&analysis.names, identifier);
        let mut spans = Vec::new();
        for expansion in self.modules_that_see(analysis, identifier, cancellation)? {
            let occurrences = occurrences_of(&expansion.module.names, &identities);
            spans.extend(occurrences.filter(|it| with_binders || !it.is_binder).map(|it| it.span));
        }
        spans.sort_by_cached_key(|&span| (self.path(span.file), span));
        spans.dedup();
        Ok(spans)
    }

    /// The modules in which the bindings of an identifier can be named.
    pub(super) fn modules_that_see(
        &self,
        analysis: &Analysis,
        identifier: Span,
        cancellation: &Cancellation,
    ) -> Result<Vec<Arc<Expansion>>, Cancelled> {
        let program = &analysis.code.program;
        let mut files = vec![program.files.first().copied().unwrap_or(analysis.file)];
        for binding in bindings_at(&analysis.names, identifier) {
            match binding.binder.filter(|binder| binder.file != FileId::LIBRARY) {
                Some(binder) if binding.is_top_level || !program.owns(binder) => {
                    files.extend((!program.owns(binder)).then_some(binder.file));
                    files.extend(self.dependents(binder.file, cancellation)?);
                }
                _ => {}
            }
        }
        files.sort_by_cached_key(|&file| self.path(file));
        files.dedup();
        files.into_iter().map(|file| self.expand(file, cancellation)).collect()
    }
}

impl Identity {
    pub fn of(binding: &Binding) -> Identity {
        Identity { binder: binding.binder, name: binding.name }
    }

    pub fn all_at(names: &Names, identifier: Span) -> Vec<Identity> {
        let mut identities: Vec<_> = bindings_at(names, identifier).map(Identity::of).collect();
        identities.sort();
        identities.dedup();
        identities
    }
}

pub(super) fn occurrences_of<'a>(
    names: &'a Names,
    identities: &'a [Identity],
) -> impl Iterator<Item = &'a Occurrence> {
    names.occurrences.iter().filter(|occurrence| {
        occurrence.span.file != FileId::LIBRARY
            && identities.contains(&Identity::of(&names.bindings[occurrence.binding]))
    })
}

#[cfg(test)]
mod tests {
    use crate::ide::Cancellation;
    use crate::ide::fixture::Fixture;

    fn check(text: &str, with_binders: bool, expected: &[&str]) {
        let fixture = Fixture::new(text);
        let (analysis, cancellation) = (fixture.analysis(), Cancellation::default());
        let spans =
            fixture.snapshot().references(&analysis, fixture.offset, with_binders, &cancellation);
        assert_eq!(fixture.rests_of_lines(spans.unwrap()), expected);
    }

    #[test]
    fn shadowed_and_quoted_names_are_others() {
        let text = "(define $0x 1)\n(let ((x x))\n (list x 'x))\n(set! x 2)";
        check(text, true, &["x 1)", "x))", "x 2)"]);
        check(text, false, &["x))", "x 2)"]);
    }

    #[test]
    fn importers_are_searched_under_any_spelling() {
        check(
            ";;; /a.rkt\n#lang racket\n(provide f)\n(define (f) 1)\n\
             ;;; /b.rkt\n#lang racket\n(require \"a.rkt\")\n($0f 'b)\n\
             ;;; /c.rkt\n#lang racket\n(require (prefix-in a: \"a.rkt\"))\n(a:f 'c)",
            true,
            &["f)", "f) 1)", "f 'b)", "a:f 'c)"],
        );
    }
}
