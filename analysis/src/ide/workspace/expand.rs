//! The expander's interface, until it lands.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::ir::{Code, Family, Names, Program};
use crate::limits::{Cancellation, Cancelled, Limits};
use crate::syntax::{FileId, Parsed, Problem};

pub(crate) trait Host {
    fn path(&self, file: FileId) -> Option<PathBuf>;
    fn library_paths(&self) -> Vec<PathBuf>;
    fn find(&self, path: &Path) -> Option<FileId>;
    fn parsed(&self, file: FileId) -> Option<Arc<Parsed>>;
    fn module(&self, file: FileId) -> Result<Arc<Module>, Unavailable>;
}
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unavailable {
    Cyclic,
    Unreadable,
}
pub(crate) struct Options {
    pub family: Option<Family>,
    pub top_level_escapes: bool,
}
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Target {
    pub file: FileId,
    pub is_spliced: bool,
}
pub(crate) struct Module {
    pub file: FileId,
    pub names: Arc<Names>,
    pub problems: Vec<Problem>,
}
impl Module {
    pub fn files(&self) -> &[FileId] {
        std::slice::from_ref(&self.file)
    }
}
pub(crate) fn targets(_: FileId, _: &Parsed, _: &dyn Host) -> Vec<Target> {
    Vec::new()
}
pub(crate) fn link(module: &Module, _: &Limits) -> Code {
    Code::new(Program { files: vec![module.file], ..Program::default() })
}
pub(crate) fn expand_module(
    file: FileId,
    _: &Parsed,
    _: &dyn Host,
    _: Options,
    _: &Limits,
    _: &Cancellation,
) -> Result<Module, Cancelled> {
    Ok(Module { file, names: Arc::default(), problems: Vec::new() })
}
