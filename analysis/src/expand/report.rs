//! Problems: ill-formed forms and unbound names, in terms of what the user wrote.

use rustc_hash::FxHashMap;

use super::environment::{Mark, ScopeId};
use super::expander::Expander;
use super::name_set::NameSet;
use super::tables::table;
use super::tree::{Identifier, Malformed, Syntax, SyntaxKind};
use crate::ir::{Family, Names, Opacity, Provenance, Source};
use crate::syntax::{Problem, Severity, Span, Symbol};

const R7RS_LIBRARIES: &str = "(scheme base),(scheme write),(scheme read),(scheme char),(scheme cxr),\
    (scheme inexact),(scheme lazy),(scheme case-lambda),(scheme file),(scheme time),\
    (scheme process-context),(srfi 1)";
const GUILE_LIBRARIES: &str = "(srfi srfi-1),(srfi srfi-9),(srfi srfi-11),(srfi srfi-26),\
    (ice-9 match),(ice-9 receive),(ice-9 rdelim),(ice-9 regex),(ice-9 pretty-print),\
    (scheme base)";
const RACKET_LIBRARIES: &str = "racket/list,racket/string,racket/match,racket/function,racket/math,\
    racket/set,racket/vector,racket/port,racket/format,racket/contract,racket,rackunit";

/// More unbound names than this in one of Guile's files are likelier to be bound elsewhere.
const MOST_SLIPS: usize = 5;

#[derive(Default)]
pub(super) struct Reports {
    problems: Vec<Problem>,
    unbound: Vec<Unbound>,
    /// See [`super::Module::has_foreign_names`].
    pub has_foreign_names: bool,
    /// The forms that are known to be ill-formed, by the address of their items, which they keep.
    failures: FxHashMap<*const Syntax, (Syntax, Opacity)>,
}

struct Unbound {
    name: Symbol,
    span: Span,
    scope: ScopeId,
    /// Otherwise the file may get the name from elsewhere, and only a likely slip is reported.
    is_certain: bool,
}

impl Expander<'_> {
    pub fn error(&mut self, source: Source, code: &'static str, message: String) {
        self.report(source, Severity::Error, code, message);
    }

    pub fn report(&mut self, source: Source, severity: Severity, code: &'static str, text: String) {
        if self.is_guessing() {
            return;
        }
        let is_in_template = source.provenance == Provenance::Template;
        let (span, message) = match self.budget.site {
            Some(site) if is_in_template || !site.span.contains(source.span) => {
                (site.span, format!("in this use of `{}`: {text}", site.name))
            }
            _ if self.program.owns(source.span) => (source.span, text),
            _ => return,
        };
        self.reports.problems.push(Problem { span, severity, code, message });
    }

    /// Reports a form's fault, and says why the form is now opaque.
    pub fn ill_formed(&mut self, form: &Syntax, usage: &str, fault: Malformed) -> Opacity {
        let name = form.head().unwrap_or(form).name().unwrap_or("form");
        let problem = match fault {
            Malformed::Unsupported => None,
            Malformed::Part(source, message) => Some((source, message)),
            Malformed::Shape if form.identifier().is_some() => {
                Some((form.source(), format!("`{name}` is syntax, and has no value")))
            }
            Malformed::Shape => {
                Some((form.source(), format!("ill-formed `{name}`: expected `{usage}`")))
            }
        };
        let opacity = if problem.is_some() { Opacity::Malformed } else { Opacity::Macro };
        let is_unreadable = |part: &Syntax| matches!(part.kind, SyntaxKind::Error);
        if let Some((source, message)) = problem
            && !form.children().iter().any(is_unreadable)
        {
            self.error(source, "ill-formed", message);
        }
        if !usage.is_empty() && !form.children().is_empty() {
            self.reports.failures.insert(form.children().as_ptr(), (form.clone(), opacity));
        }
        opacity
    }

    pub fn known_failure(&self, form: &Syntax) -> Option<Opacity> {
        let failures = Some(&self.reports.failures).filter(|_| self.is_guessing())?;
        failures.get(&form.children().as_ptr()).map(|&(_, opacity)| opacity)
    }

    /// Notes a name that nothing is known to bind, and says why it is opaque.
    pub fn unbound(&mut self, name: &Syntax, identifier: Identifier, scope: ScopeId) -> Opacity {
        self.reports.has_foreign_names |= self.dialect.is_plain() && !self.is_guessing();
        if let Some(reason) = self.environment.doubt(scope) {
            return reason;
        }
        if self.is_guessing() {
            return Opacity::Macro;
        }
        let is_certain = !self.dialect.is_plain();
        if self.is_users_text(name) && (is_certain || identifier.mark == Mark::NONE) {
            let unbound = Unbound { name: identifier.name, span: name.span, scope, is_certain };
            self.reports.unbound.push(unbound);
        }
        Opacity::Unbound
    }

    /// All the problems in the order of the text, and the suggestions for unbound names.
    pub fn finish_reports(&mut self, names: &Names) -> (Vec<Problem>, Vec<(Span, Symbol)>) {
        let Reports { mut problems, mut unbound, .. } = std::mem::take(&mut self.reports);
        unbound.retain(|it| self.environment.doubt(it.scope).is_none());
        let mut uses: FxHashMap<Symbol, usize> = FxHashMap::default();
        unbound.iter().for_each(|it| *uses.entry(it.name).or_default() += 1);

        // A program that embeds Guile, or loads one file into another's module, adds names unseen.
        let is_embedded = self.program.family == Family::Guile && uses.len() > MOST_SLIPS;
        let severity = if is_embedded { Severity::Hint } else { Severity::Warning };

        let mut suggestions = Vec::new();
        let mut comparisons = self.limits.spelling_comparisons;
        for unbound in unbound.iter().filter(|it| it.is_certain || uses[&it.name] == 1) {
            let &Unbound { name, span, is_certain, .. } = unbound;
            let library = self.library_with(name).filter(|_| is_certain);
            let meant = match library {
                Some(_) => None,
                None => self.nearest_name(unbound, names, &mut comparisons),
            };
            let message = match (meant, library) {
                (_, Some(library)) => format!("`{name}` is not imported: it is in `{library}`"),
                (Some(meant), _) => format!("`{name}` is not defined: did you mean `{meant}`?"),
                _ if is_certain => format!("`{name}` is not defined or imported"),
                _ => continue,
            };
            suggestions.extend(meant.map(|meant| (span, meant)));
            problems.push(Problem { span, severity, code: "unbound-name", message });
        }

        let files = &self.program.files;
        let order =
            |span: Span| (files.iter().position(|&file| file == span.file), span.start, span.end);
        problems.sort_by_key(|problem| (order(problem.span), problem.code));
        problems.dedup_by_key(|problem| (problem.span, problem.code));
        suggestions.dedup();
        (problems, suggestions)
    }

    /// A well-known library that exports a name, as an import would write it.
    fn library_with(&self, name: Symbol) -> Option<&'static str> {
        let family = self.program.family;
        let libraries = match family {
            Family::Scheme => R7RS_LIBRARIES,
            Family::R6rs => "(rnrs),(rnrs mutable-pairs),(rnrs mutable-strings),(rnrs r5rs)",
            Family::Guile => GUILE_LIBRARIES,
            Family::Racket => RACKET_LIBRARIES,
        };
        libraries.split(',').find(|library| {
            table(family, library.trim_matches(['(', ')'])).is_some_and(|it| it.get(name).is_some())
        })
    }

    fn nearest_name(&self, unbound: &Unbound, names: &Names, budget: &mut usize) -> Option<Symbol> {
        *budget = budget.checked_sub(names.bindings.len())?;
        let written = unbound.name.as_str();
        let is_visible = |binding: &&crate::ir::Binding| {
            binding.scope.is_some_and(|scope| {
                scope.contains(unbound.span) || (binding.is_top_level && scope.end == u32::MAX)
            })
        };
        let own = names.bindings.iter().filter(is_visible).map(|binding| binding.name);
        if !unbound.is_certain {
            let top = self.environment.top_level(unbound.scope);
            let swaps = swapped(written).filter(|&it| self.environment.imported(top, it).is_some());
            return own.chain(swaps).filter(|name| is_likely_slip(written, name)).min();
        }
        let imported = self.environment.imports(unbound.scope).flat_map(NameSet::entries);
        let imported: Vec<Symbol> = imported.map(|(name, _)| name).collect();
        *budget = budget.saturating_sub(imported.len());
        let most = (written.len() / 3).min(3);
        let own = own.map(|name| (name, false));
        own.chain(imported.into_iter().map(|name| (name, true)))
            .filter(|(name, _)| name.len().abs_diff(written.len()) <= most && name != written)
            .map(|(name, is_imported)| (strsim::osa_distance(written, &name), is_imported, name))
            .filter(|&(distance, ..)| distance <= most)
            .min()
            .map(|(.., name)| name)
    }
}

/// The names that differ from this one by a swap of two neighbouring letters.
fn swapped(name: &str) -> impl Iterator<Item = Symbol> {
    (1..name.len().min(40)).filter_map(move |at| {
        let mut letters = name.as_bytes().to_vec();
        letters.swap(at - 1, at);
        String::from_utf8(letters).ok().map(|name| Symbol::from(&name))
    })
}

/// Whether `written` is `meant` with one letter dropped, doubled or swapped with its neighbour.
/// Related names such as `get-x` and `set-x`, or `item` and `items`, differ in other ways.
fn is_likely_slip(written: &str, meant: &str) -> bool {
    let (written, meant) = (written.as_bytes(), meant.as_bytes());
    let same = written.iter().zip(meant).take_while(|(a, b)| a == b).count();
    if same == 0 || meant.len() < 5 {
        return false;
    }
    let is_in_word = meant[same - 1].is_ascii_alphabetic();
    match (&written[same..], &meant[same..]) {
        ([a, b, rest @ ..], [c, d, more @ ..]) if a == d && b == c && rest == more => true,
        (rest, [dropped, more @ ..]) if rest == more => {
            is_in_word && dropped.is_ascii_alphabetic() && (*dropped != b's' || !more.is_empty())
        }
        ([doubled, rest @ ..], more) if rest == more => is_in_word && *doubled == meant[same - 1],
        _ => false,
    }
}
