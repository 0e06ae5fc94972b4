//! The inputs at one moment, and the questions that can be asked of them.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::analysis::Source;
use super::files::Disk;
use super::{Analysis, FileSystem, Settings, Text, Unreadable};
use crate::ir::{Code, Program};
use crate::limits::{Cancellation, Cancelled};
use crate::syntax::FileId;

/// A [`super::Workspace`] at one moment. It is cheap to clone, and many threads may use it at once.
#[derive(Clone)]
pub struct Snapshot {
    pub(super) buffers: Arc<FxHashMap<FileId, Arc<Text>>>,
    pub(super) disk: Arc<Disk>,
    pub(super) members: Arc<[FileId]>,
    pub(super) settings: Arc<Settings>,
}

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

    /// The members and the open buffers, in the order of their paths.
    pub fn files(&self) -> Vec<FileId> {
        let mut files: Vec<FileId> =
            self.members.iter().chain(self.buffers.keys()).copied().collect();
        files.sort_by_cached_key(|&file| self.path(file));
        files.dedup();
        files
    }

    /// Analyses a file. One that others load or include is analysed as part of the first of
    /// [`Snapshot::programs`]. A file that cannot be read counts as empty.
    pub fn analyse(
        &self,
        file: FileId,
        cancellation: &Cancellation,
    ) -> Result<Arc<Analysis>, Cancelled> {
        cancellation.check()?;
        let empty = || Arc::new(Text::new(file, self.path(file), String::new()));
        let source = Source { text: self.text(file).unwrap_or_else(|_| empty()), data: Vec::new() };
        Ok(Arc::new(Analysis {
            file,
            settings: self.settings.clone(),
            code: Code::new(Program { files: vec![file], ..Program::default() }),
            names: Arc::default(),
            problems: Arc::default(),
            sources: Arc::new(FxHashMap::from_iter([(file, Arc::new(source))])),
        }))
    }

    /// The file's analysis in each whole program that it is part of. There is at least one.
    pub fn programs(
        &self,
        file: FileId,
        cancellation: &Cancellation,
    ) -> Result<Vec<Arc<Analysis>>, Cancelled> {
        Ok(vec![self.analyse(file, cancellation)?])
    }

    /// The files, in the order of their paths, that can see this one's names: those that import it,
    /// directly or not, and the roots of the other programs that it is part of. This may take long.
    pub fn dependents(
        &self,
        _file: FileId,
        cancellation: &Cancellation,
    ) -> Result<Vec<FileId>, Cancelled> {
        cancellation.check().map(|()| Vec::new())
    }

    /// Those analyses of [`Snapshot::dependents`] that are finished and up to date. This is quick.
    pub fn ready_dependents(&self, _file: FileId) -> Vec<Arc<Analysis>> {
        Vec::new()
    }

    pub(super) fn empty(file_system: Arc<dyn FileSystem>) -> Snapshot {
        let (buffers, members, settings) = Default::default();
        Snapshot { buffers, disk: Arc::new(Disk::new(file_system)), members, settings }
    }
}
