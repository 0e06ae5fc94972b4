//! A project in memory, with no disk behind it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use schemeflow_analysis::ide::{FileId, FileSystem, Settings, Unreadable, Workspace};

/// The files of a project, in order. A line `;;;` in the fuzzer's text starts the next one.
const PATHS: [&str; 4] = ["/p/main.scm", "/p/a.scm", "/p/b.sld", "/p/c.rkt"];

#[derive(Clone, Debug)]
pub struct Project {
    pub texts: Vec<String>,
}

/// A workspace that has each file of a [`Project`] as an open buffer.
pub struct Opened {
    pub(crate) workspace: Workspace,
    pub(crate) files: Vec<FileId>,
}

impl Project {
    pub fn parse(text: &str) -> Project {
        Project { texts: text.splitn(PATHS.len(), "\n;;;\n").map(String::from).collect() }
    }

    pub fn open(&self) -> Opened {
        let mut workspace = Workspace::new(Arc::new(NoDisk));
        let mut settings = Settings::default();
        settings.may_fail = true;
        workspace.set_settings(settings);
        let files = PATHS.map(|path| workspace.snapshot().file(Path::new(path)));
        let mut opened = Opened { workspace, files: files[..self.texts.len()].to_vec() };
        self.texts.iter().enumerate().for_each(|(file, text)| opened.set_text(file, text));
        opened
    }
}

impl Opened {
    pub fn set_text(&mut self, file: usize, text: &str) {
        self.workspace.set_buffer(self.files[file], text.to_owned());
    }
}

struct NoDisk;

impl FileSystem for NoDisk {
    fn read(&self, _: &Path, _: usize) -> Result<String, Unreadable> {
        Err(Unreadable::Missing)
    }

    fn sources_in(&self, _: &Path) -> Vec<PathBuf> {
        Vec::new()
    }
}
