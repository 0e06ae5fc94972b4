//! The inputs at one moment.

use std::hash::Hash;
use std::path::Path;
use std::sync::{Arc, Condvar, Mutex, OnceLock, Weak};
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cache::Cache;
use super::files::{ByMention, Disk};
use super::graph::Links;
use super::reads::Source;
use super::{Analysis, Expansion, FileSystem, Settings, Text, Unreadable};
use crate::limits::{Cancellation, Cancelled};
use crate::syntax::FileId;

/// A [`super::Workspace`] at one moment. It is cheap to clone, and many threads may use it at once.
#[derive(Clone)]
pub struct Snapshot {
    pub(super) buffers: Arc<FxHashMap<FileId, Arc<Text>>>,
    pub(super) disk: Arc<Disk>,
    pub(super) members: Arc<[FileId]>,
    /// Where the members will be put, while the search for them goes on.
    pub(super) awaited_members: Option<Arc<OnceLock<Arc<[FileId]>>>>,
    pub(super) members_by_mention: Arc<OnceLock<ByMention>>,
    pub(super) settings: Arc<Settings>,
    pub(super) revision: Arc<Revision>,
    pub(super) caches: Arc<Caches>,
    /// It holds a text that the user never had, so its results are not worth keeping.
    is_hypothetical: bool,
}

/// What has been found to hold for one set of texts and settings, and need not be checked again.
#[derive(Default)]
pub(super) struct Revision {
    pub links: Mutex<FxHashMap<FileId, Arc<Links>>>,
    /// For each file, the one that stands for all that share a cycle with it.
    pub components: Mutex<FxHashMap<FileId, FileId>>,
    pub expansions: Mutex<FxHashMap<FileId, Weak<Expansion>>>,
    pub busy_roots: Mutex<FxHashSet<FileId>>,
    pub root_is_free: Condvar,
}

/// The results that all snapshots of a workspace share.
pub(super) struct Caches {
    pub sources: Cache<FileId, Source>,
    pub links: Mutex<FxHashMap<FileId, Arc<Links>>>,
    pub expansions: Cache<FileId, Expansion>,
    /// By root and file.
    pub analyses: Cache<(FileId, FileId), Analysis>,
}

/// The bytes of text whose readings and expansions are kept though nobody holds them.
const KEPT_MODULE_BYTES: usize = 2 << 20;
/// The same for analyses, which are much larger.
const KEPT_ANALYSIS_BYTES: usize = 256 << 10;
/// What a result costs however short its text is, in bytes of text.
const LEAST_WEIGHT: usize = 1 << 10;

impl Snapshot {
    /// The id of an absolute path, or of an unsaved buffer's name.
    pub fn file(&self, path: &Path) -> FileId {
        self.disk.file(path)
    }

    /// The path of a file, with links resolved.
    pub fn path(&self, file: FileId) -> Arc<Path> {
        self.disk.path(file)
    }

    /// The text of a file's open buffer, or else of the file on disk.
    pub fn text(&self, file: FileId) -> Result<Arc<Text>, Unreadable> {
        self.buffers.get(&file).map_or_else(|| self.disk.text(file), |text| Ok(text.clone()))
    }

    /// Whether a file has a text. This reads it, but keeps only a summary.
    pub fn is_readable(&self, file: FileId) -> bool {
        self.fingerprint(file).is_some()
    }

    /// The members and the open buffers, in the order of their paths.
    pub fn files(&self) -> Vec<FileId> {
        self.in_order(self.members.iter().chain(self.buffers.keys()).copied())
    }

    /// The same texts, once the members are known. Until then a file's loaders may be missed.
    pub fn complete(&self, cancellation: &Cancellation) -> Result<Snapshot, Cancelled> {
        let mut snapshot = self.clone();
        while let Some(awaited) = &snapshot.awaited_members {
            match awaited.get() {
                Some(members) => snapshot.set_members(members.clone()),
                None => {
                    cancellation.check()?;
                    std::thread::sleep(Duration::from_millis(5));
                }
            }
        }
        Ok(snapshot)
    }

    /// Whether the members are known, and with them all that loads any file.
    pub fn loads_are_known(&self) -> bool {
        self.awaited_members.is_none()
    }

    /// The workspace as it would be after an edit.
    pub(crate) fn with_text(&self, file: FileId, text: String) -> Snapshot {
        let mut snapshot = Snapshot { is_hypothetical: true, ..self.clone() };
        snapshot.set_buffer(file, text);
        snapshot
    }

    pub(super) fn empty(file_system: Arc<dyn FileSystem>) -> Snapshot {
        Snapshot {
            buffers: Arc::default(),
            disk: Arc::new(Disk::new(file_system)),
            members: Arc::default(),
            awaited_members: None,
            members_by_mention: Arc::default(),
            settings: Arc::default(),
            revision: Arc::default(),
            caches: Arc::new(Caches {
                sources: Cache::new(KEPT_MODULE_BYTES),
                links: Mutex::default(),
                expansions: Cache::new(KEPT_MODULE_BYTES),
                analyses: Cache::new(KEPT_ANALYSIS_BYTES),
            }),
            is_hypothetical: false,
        }
    }

    pub(super) fn set_buffer(&mut self, file: FileId, text: String) {
        let text = Text::new(file, self.path(file), text);
        Arc::make_mut(&mut self.buffers).insert(file, Arc::new(text));
        self.revision = Arc::default();
    }

    pub(super) fn set_members(&mut self, members: Arc<[FileId]>) {
        if let Some(awaited) = self.awaited_members.take() {
            awaited.get_or_init(|| members.clone());
        }
        self.members = members;
        self.members_by_mention = Arc::default();
    }

    /// Stores a result that was made from so many bytes of text.
    pub(super) fn keep<K: Copy + Eq + Hash, V>(
        &self,
        cache: &Cache<K, V>,
        key: K,
        value: &Arc<V>,
        bytes: usize,
    ) {
        if !self.is_hypothetical {
            cache.put(key, value, LEAST_WEIGHT + bytes);
        }
    }

    /// Ids depend on the order in which files were met, and paths do not.
    pub(super) fn in_order(&self, files: impl IntoIterator<Item = FileId>) -> Vec<FileId> {
        let mut files: Vec<FileId> = files.into_iter().collect();
        files.sort_by_cached_key(|&file| self.path(file));
        files.dedup();
        files
    }
}
