//! Reading: text becomes data with spans.
//!
//! Reading always gives data. What cannot be read becomes a [`Problem`], and the rest of the file
//! is read as usual.
//!
//! Tree-sitter's grammar knows only Racket's tokens, and its recovery from errors depends on the
//! edit history. So it never sees the real text. [`tokens`] finds the extent of every token of
//! every dialect; [`stand_in`] writes a text of the same width that the grammar always accepts;
//! tree-sitter parses that, incrementally; and [`lower`] walks the tree, decoding each atom from
//! the real text. Until a text is edited it needs no tree, and [`walk`] lowers the stand-in itself.
//! The result is a function of the text alone.
//!
//! Budgets: `Limits::file_bytes` and `Limits::nesting`. Gaps: an at-expression is read only for the
//! names in it, and reader extensions are not run.

mod at_expression;
mod atom;
mod datum;
mod header;
#[cfg(any(test, fuzzing))]
pub(crate) mod invariants;
mod lower;
mod number;
mod parsed;
mod problem;
mod span;
mod stand_in;
mod symbol;
#[cfg(test)]
mod tests;
mod tokens;
mod walk;

pub(crate) use datum::{Datum, DatumKind, Literal};
pub(crate) use header::Notation;
pub(crate) use parsed::{Parsed, read, read_as};
pub(crate) use problem::Problem;
pub use problem::Severity;
pub use span::{FileId, Span};
pub(crate) use symbol::Symbol;
