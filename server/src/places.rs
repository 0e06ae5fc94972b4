//! Spans as LSP locations, and back. The command line's JSON uses the same ones.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use schemeflow_analysis::ide::{FileId, LineColumn, Snapshot, Span, Text, Units};
use tower_lsp::lsp_types::{Location, Position, Range, Url};

/// Converts places in one snapshot's texts. What lies in no readable text converts to `None`.
pub(crate) struct Places {
    snapshot: Snapshot,
    units: Units,
    spellings: Arc<Spellings>,
    /// The texts met so far, so that each is read and indexed once.
    texts: RefCell<FxHashMap<FileId, Option<Arc<Text>>>>,
}

/// How the client names files, which may be through links or with its own escapes.
#[derive(Clone, Default)]
pub(crate) struct Spellings {
    /// The URI and version of each open buffer.
    pub buffers: FxHashMap<FileId, (Url, i32)>,
    /// Each workspace folder with links resolved, and as the client named it.
    pub folders: Vec<(PathBuf, PathBuf)>,
}

impl Places {
    pub fn new(snapshot: Snapshot, units: Units, spellings: Arc<Spellings>) -> Places {
        Places { snapshot, units, spellings, texts: RefCell::default() }
    }

    pub fn file(&self, uri: &Url) -> FileId {
        let open = self.spellings.buffers.iter().find(|(_, (it, _))| it == uri);
        open.map_or_else(|| self.snapshot.file(&path_of(uri)), |(&file, _)| file)
    }

    pub fn uri(&self, file: FileId) -> Option<Url> {
        if let Some((uri, _)) = self.spellings.buffers.get(&file) {
            return Some(uri.clone());
        }
        let path = self.snapshot.path(file);
        let mut folders = self.spellings.folders.iter();
        let spelled =
            folders.find_map(|(real, named)| Some(named.join(path.strip_prefix(real).ok()?)));
        Url::from_file_path(spelled.as_deref().unwrap_or(&path)).ok()
    }

    /// The version of a file's buffer, if it is open.
    pub fn version(&self, file: FileId) -> Option<i32> {
        self.spellings.buffers.get(&file).map(|&(_, version)| version)
    }

    pub fn offset(&self, file: FileId, position: Position) -> Option<u32> {
        let place = LineColumn { line: position.line, column: position.character };
        Some(self.text(file)?.offset(place, self.units))
    }

    pub fn span(&self, file: FileId, range: Range) -> Option<Span> {
        let (start, end) = (self.offset(file, range.start)?, self.offset(file, range.end)?);
        Some(Span { file, start: start.min(end), end: start.max(end) })
    }

    pub fn position(&self, file: FileId, offset: u32) -> Option<Position> {
        let LineColumn { line, column } = self.text(file)?.line_column(offset, self.units);
        Some(Position::new(line, column))
    }

    pub fn range(&self, span: Span) -> Option<Range> {
        Some(Range::new(self.position(span.file, span.start)?, self.position(span.file, span.end)?))
    }

    pub fn location(&self, span: Span) -> Option<Location> {
        Some(Location::new(self.uri(span.file)?, self.range(span)?))
    }

    pub fn locations(&self, spans: Vec<Span>) -> Vec<Location> {
        spans.into_iter().filter_map(|span| self.location(span)).collect()
    }

    pub fn text(&self, file: FileId) -> Option<Arc<Text>> {
        self.texts.borrow_mut().entry(file).or_insert_with(|| self.snapshot.text(file).ok()).clone()
    }
}

/// The path that a URI names. One that names no file stands for itself, as a path with no root.
pub(crate) fn path_of(uri: &Url) -> PathBuf {
    let path = (uri.scheme() == "file").then(|| uri.to_file_path().ok()).flatten();
    path.unwrap_or_else(|| Path::new(uri.as_str()).to_owned())
}
