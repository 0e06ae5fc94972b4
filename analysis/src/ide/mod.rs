//! What an editor or a command line asks, a feature to a file.

pub use crate::limits::{Cancellation, Cancelled};
pub use crate::syntax::{FileId, Severity, Span};
