//! Renaming a binding wherever it is named.
//!
//! Guarantee: after the edits every identifier has the binder that it had before, which [`guard`]
//! checks by expanding the edited texts. Gap: what a macro that is not expanded does with a name
//! cannot be known, so edits inside its uses are set apart as doubtful.

mod doubt;
mod guard;
#[cfg(test)]
mod tests;

use super::definition::bindings_at;
use super::references::{Identity, occurrences_of};
use super::{Analysis, Cancellation, Cancelled, Edit, FileId, Snapshot, Span, cursor};
use crate::ir::Binding;
use crate::limits::Limits;
use crate::syntax::{self, Datum, DatumKind, Symbol};

/// The edits of a rename, in any number of files.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Renaming {
    /// The edits of identifiers that are known to name the binding.
    pub edits: Vec<Edit>,
    /// The edits of identifiers that may name it, each with the reason for the doubt. Only a person
    /// can say whether to apply them.
    pub doubtful: Vec<(Edit, String)>,
}

/// The identifier at the cursor, and the name in it that is to change.
struct Subject {
    identifier: Span,
    identities: Vec<Identity>,
    /// The identifier less any prefix that an import gave it.
    old: Symbol,
    /// The name is one that an import gave, so the definition keeps its own.
    is_alias: bool,
}

impl Snapshot {
    /// The text that a rename at an offset would replace, or why there can be none.
    pub fn prepare_rename(&self, analysis: &Analysis, offset: u32) -> Result<Span, String> {
        let Subject { identifier, old, .. } = self.subject(analysis, offset)?;
        Ok(self.name_in(identifier, old).unwrap_or(identifier))
    }

    /// Renames the binding of the identifier at an offset, or says why it cannot be done.
    pub fn rename(
        &self,
        analysis: &Analysis,
        offset: u32,
        new_name: &str,
        cancellation: &Cancellation,
    ) -> Result<Result<Renaming, String>, Cancelled> {
        let new_name = new_name.trim();
        let subject = match check_name(new_name).and_then(|()| self.subject(analysis, offset)) {
            Ok(subject) => subject,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let mut modules = self.modules_that_see(analysis, subject.identifier, cancellation)?;
        if subject.is_alias {
            modules.retain(|it| it.module.files().contains(&analysis.file));
        }
        let mut spans = Vec::new();
        let mut doubts = Vec::new();
        for expansion in &modules {
            let occurrences = occurrences_of(&expansion.module.names, &subject.identities);
            spans.extend(occurrences.filter_map(|it| self.name_in(it.span, subject.old)));
            doubts.extend(doubt::find(self, &expansion.module, &subject));
        }
        spans.extend(doubts.iter().map(|&(span, _)| span));
        spans.sort_by_cached_key(|&span| (self.path(span.file), span));
        spans.dedup();
        let edits: Vec<Edit> =
            spans.into_iter().map(|span| Edit { span, text: new_name.to_owned() }).collect();
        if let Some(refusal) = guard::check(self, &modules, &edits, cancellation)? {
            return Ok(Err(format!("Cannot rename `{}` to `{new_name}`: {refusal}.", subject.old)));
        }
        let mut renaming = Renaming { edits: Vec::new(), doubtful: Vec::new() };
        let mut doubts: rustc_hash::FxHashMap<Span, String> = doubts.into_iter().collect();
        for edit in edits {
            match doubts.remove(&edit.span) {
                Some(doubt) => renaming.doubtful.push((edit, doubt)),
                None => renaming.edits.push(edit),
            }
        }
        Ok(Ok(renaming))
    }

    fn subject(&self, analysis: &Analysis, offset: u32) -> Result<Subject, String> {
        let identifier =
            analysis.identifier_at(offset).ok_or("There is no name to rename here.")?;
        let spelling = self.symbol_at(identifier).unwrap_or_default();
        // A `struct`'s name also binds the names that are made from it.
        let mut bindings: Vec<&Binding> = bindings_at(&analysis.names, identifier).collect();
        if bindings.iter().any(|binding| binding.name == spelling) {
            bindings.retain(|binding| binding.name == spelling);
        }
        let Some(&Binding { name, .. }) = bindings.first().copied() else {
            return Err(format!("Cannot rename `{spelling}`: no binding of it is known here."));
        };
        let is_own_name = self.name_in(identifier, name).is_some();
        let is_alias = !is_own_name && self.is_in_an_import(identifier.file, &spelling);
        for binding in bindings.iter().filter(|_| !is_alias) {
            if let Some(reason) = self.obstacle(analysis, binding) {
                return Err(format!("Cannot rename `{spelling}`: {reason}."));
            }
        }
        if !is_own_name && !is_alias {
            return Err(format!(
                "Cannot rename `{spelling}`: it is exported as another name for `{name}`."
            ));
        }
        let identities = bindings.into_iter().map(Identity::of).collect();
        Ok(Subject {
            identifier,
            identities,
            old: if is_alias { spelling } else { name },
            is_alias,
        })
    }

    /// Why a binding cannot be given any other name.
    fn obstacle(&self, analysis: &Analysis, binding: &Binding) -> Option<String> {
        let Some(binder) = binding.binder.filter(|binder| binder.file != FileId::LIBRARY) else {
            return Some("it is built in".to_owned());
        };
        let program = &analysis.code.program;
        if !program.owns(binder) && !self.files().contains(&binder.file) {
            return Some(format!("it is defined outside the workspace, on {}", self.place(binder)));
        }
        if let Some(source) = self.symbol_at(binder).filter(|&source| source != binding.name) {
            return Some(format!("the name is made from `{source}` on {}", self.place(binder)));
        }
        let formals = program.lambdas.iter().map(|lambda| &lambda.formals);
        (formals.filter(|formals| formals.keywords_are_values).flat_map(|it| &it.keywords))
            .any(|it| {
                it.keyword == binding.name && program.variables[it.variable].source.span == binder
            })
            .then(|| format!("its callers pass it as the keyword `#:{}`", binding.name))
    }

    /// The part of an identifier that spells a name: all of it, or what follows an import's prefix.
    fn name_in(&self, identifier: Span, name: Symbol) -> Option<Span> {
        let spelling = self.symbol_at(identifier)?;
        let prefix = spelling.strip_suffix(name.as_str())?;
        let start = identifier.start + prefix.len() as u32;
        (prefix.is_empty() || self.is_in_an_import(identifier.file, prefix))
            .then_some(Span { start, ..identifier })
    }

    /// Whether a name is written in one of a file's imports, as a prefix or an alias is.
    fn is_in_an_import(&self, file: FileId, name: &str) -> bool {
        const IMPORTS: [&str; 5] =
            ["import", "require", "local-require", "use-modules", "define-module"];
        let (mut import, mut is_found) = (None::<Span>, false);
        cursor::walk(&self.source(file).parsed.data, |datum| {
            let head = cursor::head(datum).unwrap_or_default();
            if IMPORTS.contains(&head.as_str()) {
                import = Some(datum.span);
            }
            let is_in_import = import.is_some_and(|import| import.contains(datum.span));
            is_found |= is_in_import && cursor::symbol(datum).is_some_and(|it| it == name);
            !is_found
        });
        is_found
    }

    fn symbol_at(&self, span: Span) -> Option<Symbol> {
        cursor::symbol(cursor::path_to_span(&self.source(span.file).parsed.data, span)?.pop()?)
    }

    /// "line 3 of a.scm".
    fn place(&self, span: Span) -> String {
        let line = self.text(span.file).map_or(0, |text| text.line_of(span.start)) + 1;
        let path = self.path(span.file);
        match path.file_name().filter(|_| path.has_root()) {
            Some(name) => format!("line {line} of {}", name.display()),
            None => format!("line {line}"),
        }
    }
}

fn check_name(name: &str) -> Result<(), String> {
    // A bar that is not closed would quote the text up to the next one in the file.
    let is_closed = name.matches('|').count().is_multiple_of(2) && !name.ends_with('\\');
    let parsed = syntax::read(FileId::LIBRARY, name, &Limits::default());
    match parsed.data[..] {
        [Datum { kind: DatumKind::Symbol(_), span }]
            if is_closed && parsed.problems.is_empty() && span.range() == (0..name.len()) =>
        {
            Ok(())
        }
        _ => Err(format!("`{name}` is not an identifier.")),
    }
}
