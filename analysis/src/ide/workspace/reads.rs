//! Parsing files, and recording what a piece of work learnt from the workspace.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Settings, Snapshot, Text};
use crate::expand::{Host, Module, Unavailable};
use crate::ir::Family;
use crate::limits::Limits;
use crate::syntax::{self, FileId, Notation, Parsed};

/// A text and the data that it stands for.
pub(crate) struct Source {
    pub text: Arc<Text>,
    pub parsed: Arc<Parsed>,
    notation: Notation,
}

/// The questions that some work asked about files, with their answers. The same work would give the
/// same result in any snapshot for which they [`Reads::hold`].
pub(super) struct Reads {
    settings: Arc<Settings>,
    fingerprints: Vec<(FileId, Option<u64>)>,
    lookups: Vec<(PathBuf, Option<FileId>)>,
}

/// The expander's view of a snapshot.
pub(super) struct Recorder<'a> {
    snapshot: &'a Snapshot,
    import: &'a dyn Fn(FileId) -> Result<Arc<Module>, Unavailable>,
    reads: RefCell<Reads>,
    sources: RefCell<Vec<Arc<Source>>>,
}

impl Snapshot {
    /// A file's text and data. A file that cannot be read counts as empty.
    pub(crate) fn source(&self, file: FileId) -> Arc<Source> {
        let empty = |_| Arc::new(Text::new(file, self.path(file), String::new()));
        let text = self.text(file).unwrap_or_else(empty);
        let notation = match self.settings.dialect.map(|dialect| dialect.0) {
            Some(Family::Racket) => Notation::Racket,
            family => match Notation::of_path(&text.path().to_string_lossy()) {
                Notation::Scheme if family == Some(Family::Guile) => Notation::Guile,
                notation => notation,
            },
        };
        let limits = Limits::default();
        let parsed = match self.caches.sources.get(file).filter(|old| old.notation == notation) {
            Some(old) if old.text.fingerprint() == text.fingerprint() => return old,
            Some(old) => old.parsed.reread(text.as_str(), &limits),
            None => syntax::read_as(file, text.as_str(), notation, &limits),
        };
        let parsed = if self.buffers.contains_key(&file) { parsed } else { parsed.without_tree() };
        let source = Arc::new(Source { text, parsed: Arc::new(parsed), notation });
        self.keep(&self.caches.sources, file, &source, source.text.as_str().len());
        source
    }

    /// The fingerprint of a file's text, if it has one.
    pub(super) fn fingerprint(&self, file: FileId) -> Option<u64> {
        let buffer = self.buffers.get(&file);
        buffer.map_or_else(|| self.disk.fingerprint(file).ok(), |text| Some(text.fingerprint()))
    }

    fn find(&self, path: &Path) -> Option<FileId> {
        Some(self.file(path)).filter(|file| self.buffers.contains_key(file) || self.disk.has(*file))
    }
}

impl Reads {
    pub fn hold(&self, snapshot: &Snapshot) -> bool {
        self.settings.expands_as(&snapshot.settings)
            && self.fingerprints.iter().all(|&(file, it)| snapshot.fingerprint(file) == it)
            && self.lookups.iter().all(|(path, found)| snapshot.find(path) == *found)
    }
}

impl<'a> Recorder<'a> {
    pub fn new(
        snapshot: &'a Snapshot,
        import: &'a dyn Fn(FileId) -> Result<Arc<Module>, Unavailable>,
    ) -> Self {
        let settings = snapshot.settings.clone();
        let reads = RefCell::new(Reads { settings, fingerprints: Vec::new(), lookups: Vec::new() });
        Recorder { snapshot, import, reads, sources: RefCell::default() }
    }

    pub fn source(&self, file: FileId) -> Arc<Source> {
        let mut sources = self.sources.borrow_mut();
        if let Some(source) = sources.iter().find(|source| source.text.file() == file) {
            return source.clone();
        }
        let source = self.snapshot.source(file);
        let fingerprint = self.snapshot.fingerprint(file).map(|_| source.text.fingerprint());
        self.reads.borrow_mut().fingerprints.push((file, fingerprint));
        sources.push(source.clone());
        source
    }

    /// What was asked, and the files that were parsed.
    pub fn finish(self) -> (Reads, Vec<Arc<Source>>) {
        (self.reads.into_inner(), self.sources.into_inner())
    }
}

impl Host for Recorder<'_> {
    fn path(&self, file: FileId) -> Option<PathBuf> {
        Some(self.snapshot.path(file).to_path_buf()).filter(|path| path.has_root())
    }

    fn library_paths(&self) -> Vec<PathBuf> {
        self.snapshot.settings.library_paths.clone()
    }

    fn find(&self, path: &Path) -> Option<FileId> {
        let found = self.snapshot.find(path);
        self.reads.borrow_mut().lookups.push((path.to_owned(), found));
        found
    }

    fn parsed(&self, file: FileId) -> Option<Arc<Parsed>> {
        let source = self.source(file);
        let is_read = self.snapshot.is_readable(file) && !source.parsed.is_too_large();
        is_read.then(|| source.parsed.clone())
    }

    fn module(&self, file: FileId) -> Result<Arc<Module>, Unavailable> {
        (self.import)(file)
    }
}
