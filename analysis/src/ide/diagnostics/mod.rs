//! What is wrong with a file, gathered from every stage of the analysis.

mod silence;

use super::{Analysis, Cancellation, Cancelled, Edit, Snapshot};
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
        let programs = self.programs(file, cancellation)?;
        let common = programs.iter().map(|it| it.diagnostics()).reduce(|mut common, found| {
            common.retain(|a| found.iter().any(|b| (a.span, a.code) == (b.span, b.code)));
            common
        });
        Ok(common.unwrap_or_default())
    }
}

impl Analysis {
    /// The findings in this file as part of this program.
    pub(crate) fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut found: Vec<Diagnostic> = self.problems.iter().map(Diagnostic::from).collect();

        found.retain(|diagnostic| diagnostic.span.file == self.file);
        self.drop_silenced(&mut found);
        found.sort_by_key(|it| (it.span.start, it.span.end, it.severity, it.code));
        // A macro may copy one faulty piece of text many times.
        found.dedup_by_key(|it| (it.span, it.code));
        found
    }
}

impl Diagnostic {
    pub(crate) fn new(span: Span, severity: Severity, code: &'static str, message: String) -> Self {
        let related = Vec::new();
        Diagnostic { span, severity, code, message, related, is_faded: false, fix: None }
    }
}

impl From<&Problem> for Diagnostic {
    fn from(problem: &Problem) -> Self {
        Diagnostic::new(problem.span, problem.severity, problem.code, problem.message.clone())
    }
}
