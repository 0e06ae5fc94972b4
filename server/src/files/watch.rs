//! Noticing changes on disk that no editor reports.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use rustc_hash::FxHashMap;
use schemeflow_analysis::ide::{FileSystem, Unreadable};

use super::{RealFiles, is_source};

/// The real file system, with a note of how each file and folder looked when it was read.
#[derive(Default)]
pub(crate) struct WatchedFiles {
    notes: Mutex<FxHashMap<PathBuf, Note>>,
}

#[derive(Clone, Default)]
struct Note {
    /// The time of the last change and the size, of what exists.
    stamp: Option<(SystemTime, u64)>,
    /// The source files and the folders in a folder. Other files come and go to no effect.
    entries: Option<BTreeSet<PathBuf>>,
}

impl WatchedFiles {
    /// What was made, changed or removed at or in the wanted paths, since the last look.
    pub fn changes(&self, is_wanted: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
        let known: Vec<_> = (self.notes().iter())
            .filter(|(path, _)| is_wanted(path))
            .map(|(path, note)| (path.clone(), note.stamp))
            .collect();
        let mut changed = Vec::new();
        for (path, _) in known.into_iter().filter(|(path, then)| stamp(path) != *then) {
            let now = Note::of(&path);
            let then = self.notes().insert(path.clone(), now.clone()).unwrap_or_default();
            match (then.entries, now.entries) {
                (Some(then), Some(now)) => changed.extend(then.symmetric_difference(&now).cloned()),
                _ => changed.push(path),
            }
        }
        changed
    }

    /// Starts to watch a path. An older note stays, since a change after it is yet to be reported.
    pub fn note(&self, path: &Path) {
        if !self.knows(path) {
            let note = Note::of(path);
            self.notes().entry(path.to_owned()).or_insert(note);
        }
    }

    /// Whether anything has depended on a path.
    pub fn knows(&self, path: &Path) -> bool {
        self.notes().contains_key(path)
    }

    fn notes(&self) -> MutexGuard<'_, FxHashMap<PathBuf, Note>> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl FileSystem for WatchedFiles {
    fn read(&self, path: &Path, most_bytes: usize) -> Result<String, Unreadable> {
        self.note(path);
        RealFiles.read(path, most_bytes)
    }

    fn link_target(&self, path: &Path) -> Option<PathBuf> {
        RealFiles.link_target(path)
    }

    fn sources_in(&self, folder: &Path) -> Vec<PathBuf> {
        self.note(folder);
        RealFiles.sources_in(folder)
    }
}

impl Note {
    fn of(path: &Path) -> Note {
        let stamp = stamp(path);
        let entries = path.read_dir().ok().map(|entries| {
            let entries = entries.flatten().map(|entry| (entry.path(), entry.file_type()));
            (entries.filter(|(path, kind)| {
                is_source(path) || kind.as_ref().is_ok_and(|it| it.is_dir())
            }))
            .map(|(path, _)| path)
            .collect()
        });
        Note { stamp, entries }
    }
}

fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
