//! What an editor or a command line asks, a feature to a file.
//!
//! A [`Workspace`] gives a [`Snapshot`], and that gives each file's [`Analysis`]. Features take byte
//! offsets, and return plain data with [`Span`]s.

mod call_graph;
mod call_hierarchy;
mod callees;
mod calls;
#[cfg(test)]
mod cases;
mod code_lens;
mod comment;
mod compare;
mod completion;
mod cursor;
mod definition;
mod describe;
mod diagnostics;
mod edit;
mod explain;
#[cfg(test)]
pub(crate) mod fixture;
mod folding;
mod highlights;
mod hover;
mod index;
mod inlay_hints;
mod inline;
mod links;
mod listing;
mod note;
mod procedure;
mod references;
mod rename;
mod selection;
mod semantic_tokens;
mod signature;
mod signature_help;
mod survey;
mod symbols;
#[cfg(test)]
mod tests;
mod value;
mod workspace;

pub use crate::environment::Prover;
pub use crate::flow::Kind;
pub use crate::limits::{Cancellation, Cancelled};
pub use crate::reference::Method;
pub use crate::syntax::{FileId, Severity, Span};
pub use call_graph::{Arrow, CallGraph};
pub use call_hierarchy::Routine;
pub use code_lens::Lens;
pub use compare::Measures;
pub use completion::{Completion, Completions};
pub use diagnostics::{Diagnostic, Fix, Related};
pub use edit::Edit;
pub use explain::{Explanation, Step};
pub use folding::Fold;
pub use highlights::Highlight;
pub use hover::Hover;
pub use inlay_hints::Hint;
pub use inline::{Inline, InlineSite};
pub use links::Links;
pub use listing::{Remark, Topic};
pub use note::{Note, Piece};
pub use rename::Renaming;
pub use semantic_tokens::Token;
pub use signature_help::Usage;
pub use survey::Survey;
pub use symbols::{Definition, NameKind};
pub use value::Value;
pub use workspace::{
    Analysis, Dialect, FileSystem, LineColumn, Settings, Snapshot, Text, Units, Unreadable,
    Workspace,
};
