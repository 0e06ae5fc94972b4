//! Forms that stand for other forms: `include` and `load`.

use super::Failure;
use super::features::cond_expand;
use crate::expand::body::Body;
use crate::expand::environment::Meaning;
use crate::expand::environment::ScopeId;
use crate::expand::expander::Expander;
use crate::expand::forms::Handler::Splicing;
use crate::expand::forms::{ALL, Form, GUILE};
use crate::expand::top_level::forms_of;
use crate::expand::tree::{Checked, Malformed, Syntax};
use crate::ir::Opacity;
use crate::limits::with_stack;
use crate::syntax::Severity;

pub(in crate::expand) const FORMS: &[Form] = &[
    Form::new("(include \"file\" ...)", ALL, Splicing(include)),
    Form::new("(include-ci \"file\" ...)", ALL, Splicing(include)),
    Form::new("(include-from-path \"file\")", GUILE, Splicing(include)),
    Form::new("(cond-expand (requirement form ...) ...)", ALL, Splicing(cond_expand)),
];

/// The procedures that load a file into the top level.
pub(super) const LOADERS: &[&str] = &["load", "load-relative", "load-from-path"];

pub(super) fn include(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    let folds_case = form.clause().is_some_and(|(name, _)| name == "include-ci");
    for path in form.operands()? {
        let is_found = expander.splice(path, scope, body, |expander, forms, body| {
            for form in forms {
                expander.scan(&if folds_case { form.folded() } else { form.clone() }, scope, body);
            }
        })?;
        if !is_found {
            // The missing text may use, assign or define anything.
            expander.reflect(scope, true);
            let unknown = expander.writer(form).form("%unknown", []);
            expander.scan(&unknown, scope, body);
        }
    }
    Ok(())
}

impl Expander<'_> {
    /// The first pass over a file's forms, then over the files that it loads from inside them.
    /// Such a `load` may run at any time, and it counts as a use of `eval`.
    pub(in crate::expand) fn scan_file(
        &mut self,
        forms: &[Syntax],
        scope: ScopeId,
        body: &mut Body,
    ) {
        self.scan_all(forms, scope, body);
        if self.dialect.is_sealed {
            return;
        }
        let mut pending: Vec<&Syntax> = forms.iter().rev().collect();
        while let Some(form) = pending.pop() {
            match form.clause() {
                Some(("quote" | "quasiquote", _)) => {}
                Some((head, [path])) if path.string().is_some() && LOADERS.contains(&head) => {
                    let file = path.string().and_then(|name| self.locator(path).spliced(name));
                    if file.is_some_and(|file| !self.program.files.contains(&file)) {
                        self.reflect(scope, true);
                        let _ = self.splice(path, scope, body, |this, forms, body| {
                            with_stack(|| this.scan_file(forms, scope, body))
                        });
                    }
                }
                _ => pending.extend(form.children().iter().rev().filter(|it| it.size() > 2)),
            }
        }
    }

    /// Puts a file's forms in the place of a top-level `(load "file")`. Says whether it did.
    pub(in crate::expand) fn splice_load(
        &mut self,
        meaning: Meaning,
        form: &Syntax,
        scope: ScopeId,
        body: &mut Body,
    ) -> bool {
        let (Meaning::Standard(standard), Ok([path])) = (meaning, form.operands()) else {
            return false;
        };
        if !body.is_top_level
            || self.dialect.is_sealed
            || !LOADERS.contains(&&*standard.builtin.name)
        {
            return false;
        }
        // Loading a file again defines nothing new.
        let file = path.string().and_then(|name| self.locator(path).spliced(name));
        if file.is_some_and(|file| {
            self.program.files.contains(&file) && !self.splicing.contains(&file)
        }) {
            return true;
        }
        let scan =
            |this: &mut Self, forms: &[Syntax], body: &mut Body| this.scan_file(forms, scope, body);
        self.splice(path, scope, body, scan).unwrap_or(false)
    }

    /// Hands the forms of the file that `path` names to `scan`. Says whether it could.
    pub(super) fn splice(
        &mut self,
        path: &Syntax,
        scope: ScopeId,
        body: &mut Body,
        scan: impl FnOnce(&mut Self, &[Syntax], &mut Body),
    ) -> Checked<bool> {
        let name = path.string().ok_or(Malformed::Unsupported)?;
        let locator = self.locator(path);
        let failure = match locator.spliced(name) {
            None if locator.has_folder() => Failure::NoSuchFile(name.to_owned()),
            None => Failure::NotUnderstood,
            Some(file) if self.splicing.contains(&file) => {
                let message = format!("`{name}` leads back to this form, so it would never end");
                self.report(path.source(), Severity::Warning, "cyclic-import", message);
                return Ok(true);
            }
            Some(_) if self.splices >= self.limits.spliced_files => {
                let message = format!("this is past the limit of {} included files", self.splices);
                self.report(path.source(), Severity::Hint, "expansion-limit", message);
                Failure::NotUnderstood
            }
            Some(file) => match self.host.parsed(file) {
                None => Failure::Unreadable,
                Some(parsed) => {
                    if !self.program.files.contains(&file) {
                        self.program.files.push(file);
                    }
                    self.splices += 1;
                    self.splicing.push(file);
                    scan(self, &forms_of(&parsed), body);
                    self.splicing.pop();
                    return Ok(true);
                }
            },
        };
        self.unresolved(failure, path, false);
        self.environment.cast_doubt(scope, Opacity::Unresolved);
        Ok(false)
    }
}
