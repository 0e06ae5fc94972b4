//! What the fuzz targets share: projects made from the fuzzer's text, and edits to them.

mod answers;
mod mutation;
mod project;

pub use mutation::{cross_over, edit_form, edit_text, mutate};
pub use project::{Opened, Project};
