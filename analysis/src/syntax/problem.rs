//! What reading and expanding find wrong with a text.

use super::Span;

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    /// The text is not a program.
    Error,
    /// The code fails if it is reached.
    Warning,
    /// Worth knowing, but nothing is certain to fail.
    Hint,
}

/// A fault in the text, in terms of what the user wrote.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    pub span: Span,
    pub severity: Severity,
    /// A stable name in kebab case, such as `unclosed-bracket`.
    pub code: &'static str,
    pub message: String,
}

impl Problem {
    /// A fault that keeps the text from being read.
    pub(super) fn unreadable(span: Span, code: &'static str, message: impl Into<String>) -> Self {
        Problem { span, severity: Severity::Error, code, message: message.into() }
    }
}
