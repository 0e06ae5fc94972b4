//! Reading: text becomes data with spans.
//!
//! Reading always gives data. What cannot be read becomes a [`Problem`], and the rest of the file
//! is read as usual.

mod datum;
mod problem;
mod span;

pub(crate) use datum::{Datum, DatumKind, Literal, Symbol};
pub(crate) use problem::Problem;
pub use problem::Severity;
pub use span::{FileId, Span};
