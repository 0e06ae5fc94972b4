//! Tiny workspaces for tests.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::{Analysis, Cancellation, FileId, FileSystem, Snapshot, Span, Unreadable, Workspace};

/// Files in memory, with a cursor in one of them.
///
/// A line `;;; /path` starts a file; text before any such line is `/main.scm`. `$0` marks the
/// cursor, which is otherwise at the start of the first file.
pub(crate) struct Fixture {
    pub workspace: Workspace,
    pub disk: Arc<MemoryDisk>,
    pub file: FileId,
    pub offset: u32,
}

#[derive(Default)]
pub(crate) struct MemoryDisk(pub Mutex<BTreeMap<PathBuf, String>>);

impl Fixture {
    pub fn new(fixture: &str) -> Fixture {
        let mut files: Vec<(PathBuf, String)> = Vec::new();
        for line in fixture.split_inclusive('\n') {
            match (line.strip_prefix(";;; /"), files.last_mut()) {
                (Some(path), _) => files.push((Path::new("/").join(path.trim()), String::new())),
                (None, Some((_, text))) => text.push_str(line),
                (None, None) => files.push(("/main.scm".into(), line.to_owned())),
            }
        }
        if files.is_empty() {
            files.push(("/main.scm".into(), String::new()));
        }
        let mut cursor = (files[0].0.clone(), 0);
        for (path, text) in &mut files {
            if let Some(offset) = text.find("$0") {
                text.replace_range(offset..offset + 2, "");
                cursor = (path.clone(), offset as u32);
            }
        }
        let disk = Arc::new(MemoryDisk(Mutex::new(files.iter().cloned().collect())));
        let mut workspace = Workspace::new(disk.clone());
        let snapshot = workspace.snapshot();
        workspace.set_members(files.iter().map(|(path, _)| snapshot.file(path)));
        Fixture { file: workspace.snapshot().file(&cursor.0), workspace, disk, offset: cursor.1 }
    }

    pub fn snapshot(&self) -> Snapshot {
        self.workspace.snapshot()
    }

    /// The analysis of the file that holds the cursor.
    pub fn analysis(&self) -> Arc<Analysis> {
        self.snapshot().analyse(self.file, &Cancellation::default()).unwrap()
    }

    /// That analysis, with those of all its importers.
    pub fn survey(&self) -> super::Survey {
        self.snapshot().full_survey(self.file, &Cancellation::default()).unwrap()
    }

    /// The text from the start of each span to the end of its line.
    pub fn rests_of_lines(&self, spans: Vec<Span>) -> Vec<String> {
        let rest = |span: Span| {
            let text = self.snapshot().text(span.file).unwrap();
            text.as_str()[span.start as usize..text.line_range(text.line_of(span.start)).end]
                .to_owned()
        };
        spans.into_iter().map(rest).collect()
    }

    /// The text that a span covers.
    pub fn slice(&self, span: Span) -> String {
        self.snapshot().text(span.file).unwrap().as_str()[span.range()].to_owned()
    }
}

impl FileSystem for MemoryDisk {
    fn read(&self, path: &Path, _most_bytes: usize) -> Result<String, Unreadable> {
        self.0.lock().unwrap().get(path).cloned().ok_or(Unreadable::Missing)
    }

    fn sources_in(&self, folder: &Path) -> Vec<PathBuf> {
        let files = self.0.lock().unwrap();
        files.keys().filter(|path| path.parent() == Some(folder)).cloned().collect()
    }
}
