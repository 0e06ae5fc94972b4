//! What an editor or a command line asks, a feature to a file.
//!
//! A [`Workspace`] gives a [`Snapshot`], and that gives each file's [`Analysis`]. Features take byte
//! offsets, and return plain data with [`Span`]s.

mod diagnostics;
mod edit;
#[cfg(test)]
pub(crate) mod fixture;
mod workspace;

pub use crate::limits::{Cancellation, Cancelled};
pub use crate::reference::Method;
pub use crate::syntax::{FileId, Severity, Span};
pub use diagnostics::{Diagnostic, Fix, Related};
pub use edit::Edit;
pub use workspace::{
    Analysis, Dialect, FileSystem, LineColumn, Settings, Snapshot, Text, Units, Unreadable,
    Workspace,
};
