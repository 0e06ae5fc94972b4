//! What the expander asks of the workspace around a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Module;
use crate::ir::Family;
use crate::syntax::{FileId, Parsed};

/// The files around a module. The expander knows where to look; the host knows what is there.
///
/// A module depends on nothing but its options and the answers that it was given here.
pub(crate) trait Host {
    /// Where a file is. A buffer that was never saved has no path.
    fn path(&self, file: FileId) -> Option<PathBuf>;

    /// The configured folders that hold libraries, in the order in which to search them.
    fn library_paths(&self) -> Vec<PathBuf>;

    /// The buffer or regular file at a path, which has no `.` or `..` in it.
    fn find(&self, path: &Path) -> Option<FileId>;

    /// A file's data, unless it cannot be read.
    fn parsed(&self, file: FileId) -> Option<Arc<Parsed>>;

    /// The expanded module of an imported file.
    fn module(&self, file: FileId) -> Result<Arc<Module>, Unavailable>;
}

/// Why an imported file has no module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unavailable {
    /// It imports the importer, directly or not.
    Cyclic,
    Unreadable,
}

/// The user's settings that bear on expansion.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Options {
    /// The dialect of files whose text and ending name none.
    pub family: Option<Family>,
    /// Whether unknown code may use the top level of a file that is not a module.
    pub top_level_escapes: bool,
}

/// A file that another one names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Target {
    pub file: FileId,
    /// It is loaded or included, so its forms are part of the naming file's own program.
    pub is_spliced: bool,
}

/// A host with no files at all.
pub(super) struct Nowhere;

impl Host for Nowhere {
    fn path(&self, _: FileId) -> Option<PathBuf> {
        None
    }

    fn library_paths(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    fn find(&self, _: &Path) -> Option<FileId> {
        None
    }

    fn parsed(&self, _: FileId) -> Option<Arc<Parsed>> {
        None
    }

    fn module(&self, _: FileId) -> Result<Arc<Module>, Unavailable> {
        Err(Unavailable::Unreadable)
    }
}
