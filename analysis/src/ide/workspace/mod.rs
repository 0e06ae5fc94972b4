//! The files of a project as they change, and what is known of each.
//!
//! A [`Workspace`] holds the inputs: open buffers, which overlay the disk, and the settings. All
//! else is worked out on demand from a [`Snapshot`] of them, and kept. A kept result records what it
//! read, and is used again only by a snapshot that would read the same. So nothing is ever
//! invalidated, snapshots of any age may work side by side, and an answer never depends on the
//! edits that led to a text.

mod analysis;
mod cache;
mod expansion;
mod files;
mod graph;
mod mentions;
mod reads;
mod settings;
mod snapshot;
#[cfg(test)]
mod tests;
mod text;

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use analysis::Analysis;
pub(crate) use expansion::Expansion;
pub use files::{FileSystem, Unreadable};
pub use settings::{Dialect, Settings};
pub use snapshot::Snapshot;
pub use text::{LineColumn, Text, Units};

use crate::syntax::FileId;

/// The one owner of the inputs. Every change to it is quick, and analyses nothing.
pub struct Workspace {
    current: Snapshot,
}

impl Workspace {
    /// A workspace with no buffers, no members and the default settings.
    pub fn new(file_system: Arc<dyn FileSystem>) -> Workspace {
        Workspace { current: Snapshot::empty(file_system) }
    }

    /// The inputs as they are now. Later changes do not show in it.
    pub fn snapshot(&self) -> Snapshot {
        self.current.clone()
    }

    /// Opens a buffer, or replaces its text. Until it is closed, it hides the file on disk.
    pub fn set_buffer(&mut self, file: FileId, text: String) {
        self.current.set_buffer(file, text);
    }

    /// Closes a buffer, so that the file on disk counts again.
    pub fn close_buffer(&mut self, file: FileId) {
        Arc::make_mut(&mut self.current.buffers).remove(&file);
        self.current.revision = Arc::default();
    }

    /// Notes that files or folders were made, changed or removed on disk.
    pub fn changed_on_disk<'a>(&mut self, paths: impl IntoIterator<Item = &'a Path>) {
        self.current.disk = Arc::new(self.current.disk.without(paths));
        self.current.members_by_mention = Arc::default();
        self.current.revision = Arc::default();
    }

    /// Notes that the search for members has begun. [`Workspace::set_members`] must follow.
    pub fn expect_members(&mut self) {
        self.current.awaited_members.get_or_insert_default();
    }

    /// Names the project's source files: those in which to look for a file's importers and loaders.
    pub fn set_members(&mut self, files: impl IntoIterator<Item = FileId>) {
        self.current.set_members(files.into_iter().collect());
    }

    /// Replaces the settings.
    pub fn set_settings(&mut self, settings: Settings) {
        self.current.settings = Arc::new(settings);
        self.current.revision = Arc::default();
    }
}

/// Locks a cache. Its entries are whole or absent, so a panic elsewhere leaves it fit for use.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
