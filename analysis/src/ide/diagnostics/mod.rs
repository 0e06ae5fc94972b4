//! What is wrong with a file, gathered from every stage of the analysis.

mod dead_code;
mod doubts;
mod early_uses;
mod failures;
mod formats;
mod guards;
mod silence;
#[cfg(test)]
mod tests;
mod wording;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Analysis, Cancellation, Cancelled, Edit, Snapshot};
use crate::flow::Failures;
use crate::limits::Limits;
use crate::syntax::{FileId, Problem, Severity, Span};

/// One finding about a piece of text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The text that is blamed.
    pub span: Span,
    /// How much it matters.
    pub severity: Severity,
    /// A stable name in kebab case, such as `unclosed-bracket`.
    pub code: &'static str,
    /// What is wrong, as plain text.
    pub message: String,
    /// Other places that help to understand it.
    pub related: Vec<Related>,
    /// The text has no effect, so an editor may show it faded.
    pub is_faded: bool,
    /// An edit that is likely to mend it.
    pub fix: Option<Fix>,
}

/// A place that bears on a [`Diagnostic`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    /// The place, in any file.
    pub span: Span,
    /// What happens there.
    pub message: String,
}

/// A way to be rid of a [`Diagnostic`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// What it does, as a menu shows it.
    pub title: String,
    /// The change to the text.
    pub edit: Edit,
}

impl Snapshot {
    /// The findings in a file that no comment silences, in the order of the text.
    ///
    /// Of a file that is part of several programs, only what holds in all of them is reported: a
    /// procedure that one of them leaves unused may be what another needs.
    pub fn diagnostics(
        &self,
        file: FileId,
        cancellation: &Cancellation,
    ) -> Result<Vec<Diagnostic>, Cancelled> {
        let text = self.text(file);
        if let Err(why) = &text {
            let (span, message) = (Span { file, start: 0, end: 0 }, format!("not analysed: {why}"));
            return Ok(vec![Diagnostic::new(span, Severity::Error, "unreadable-file", message)]);
        }
        let mut common: Option<Vec<Diagnostic>> = None;
        for program in self.each_program(file, cancellation)? {
            let program = program?;
            let found = program.kept_diagnostics(cancellation)?;
            match &mut common {
                None => common = Some(found.to_vec()),
                Some(common) => {
                    let found: FxHashSet<_> = found.iter().map(|it| (it.span, it.code)).collect();
                    common.retain(|it| found.contains(&(it.span, it.code)));
                }
            }
            if common.as_ref().is_some_and(Vec::is_empty) {
                break;
            }
        }
        Ok(within_limit(common.unwrap_or_default(), Limits::default().diagnostics))
    }
}

impl Analysis {
    /// Every change to any file, and every move of the cursor, asks for these again.
    fn kept_diagnostics(&self, cancellation: &Cancellation) -> Result<&[Diagnostic], Cancelled> {
        if let Some(found) = self.findings.get() {
            return Ok(found);
        }
        // The published analyses keep no record of why a call does not return.
        if self.settings.method != Default::default() {
            let found = self.with_method(Default::default(), cancellation)?.diagnostics();
            return Ok(self.findings.get_or_init(|| found));
        }
        Ok(self.findings.get_or_init(|| self.diagnostics()))
    }

    /// The findings in this file as part of this program.
    pub(crate) fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut found: Vec<Diagnostic> =
            self.expansion.problems().map(|it| self.with_fix(it)).collect();
        let mut failures = Failures::new(&self.facts);
        found.extend(failures::warnings(self, &mut failures));
        found.extend(formats::warnings(self, &mut failures));
        found.extend(early_uses::warnings(self, &mut failures));
        found.extend(dead_code::unreachable(self, &mut failures));
        found.extend(dead_code::unused(self));
        if self.settings.may_fail {
            found.extend(doubts::hints(self));
        }

        found.retain(|diagnostic| diagnostic.span.file == self.file);
        dead_code::drop_from_faulty_forms(self, &mut found);
        self.drop_silenced(&mut found);
        found.sort_by_key(|it| (it.span.start, it.span.end, it.severity, it.code));
        // A macro may copy one faulty piece of text many times.
        found.dedup_by_key(|it| (it.span, it.code));
        found
    }

    /// A problem, with the name that the expander takes to be meant there.
    fn with_fix(&self, &Problem { span, severity, code, ref message }: &Problem) -> Diagnostic {
        let meant = self.module.suggestions.iter().find(|(place, _)| *place == span);
        let fix = meant.map(|(_, name)| Fix {
            title: format!("Change to `{name}`"),
            edit: Edit { span, text: name.to_string() },
        });
        Diagnostic { fix, ..Diagnostic::new(span, severity, code, message.clone()) }
    }
}

/// Keeps the first diagnostics of each severity, and puts a note in the place of the next.
fn within_limit(mut diagnostics: Vec<Diagnostic>, limit: usize) -> Vec<Diagnostic> {
    let mut counts = FxHashMap::default();
    diagnostics.retain_mut(|diagnostic| {
        let count: &mut usize = counts.entry(diagnostic.severity).or_default();
        *count += 1;
        if *count == limit + 1 {
            let message = format!("past the limit of {limit}, no more of this severity are shown");
            let Diagnostic { span, severity, .. } = *diagnostic;
            *diagnostic = Diagnostic::new(span, severity, "diagnostic-limit", message);
        }
        *count <= limit + 1
    });
    diagnostics
}

impl Diagnostic {
    pub(crate) fn new(span: Span, severity: Severity, code: &'static str, message: String) -> Self {
        let related = Vec::new();
        Diagnostic { span, severity, code, message, related, is_faded: false, fix: None }
    }
}
