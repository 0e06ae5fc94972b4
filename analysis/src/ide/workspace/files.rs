//! The way to the disk, and what has been read from it.

use std::fmt;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Text, lock};
use crate::limits::Limits;
use crate::syntax::FileId;

/// All the IO that the analysis needs. Every path given to it is absolute.
pub trait FileSystem: Send + Sync {
    /// The decoded text of a regular file that has at most `most_bytes` bytes.
    fn read(&self, path: &Path, most_bytes: usize) -> Result<String, Unreadable>;

    /// The one name of a file that links may give several. The file need not exist.
    fn canonical(&self, path: &Path) -> PathBuf;

    /// The source files directly in a folder.
    fn sources_in(&self, folder: &Path) -> Vec<PathBuf>;
}

/// Why a file has no text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unreadable {
    /// There is no such file.
    Missing,
    /// There is one, and this is what is wrong with it.
    Because(String),
}

impl fmt::Display for Unreadable {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Unreadable::Missing => "there is no such file",
            Unreadable::Because(reason) => reason,
        })
    }
}

impl std::error::Error for Unreadable {}

/// The disk between two reports of change. Each question is put to the file system once.
pub(super) struct Disk {
    file_system: Arc<dyn FileSystem>,
    /// The path of each [`FileId`]. All versions of the disk share it.
    paths: Arc<Mutex<IndexSet<Arc<Path>, FxBuildHasher>>>,
    files: Mutex<FxHashMap<PathBuf, FileId>>,
    contents: Mutex<FxHashMap<FileId, Result<Content, Unreadable>>>,
    listings: Mutex<FxHashMap<PathBuf, Arc<[FileId]>>>,
}

/// A text stays in memory only while some result holds it.
#[derive(Clone)]
struct Content {
    fingerprint: u64,
    text: Weak<Text>,
}

impl Disk {
    pub fn new(file_system: Arc<dyn FileSystem>) -> Disk {
        let (paths, files, contents, listings) = Default::default();
        Disk { file_system, paths, files, contents, listings }
    }

    /// The disk after a change at or under some paths.
    pub fn without<'a>(&self, changed: impl IntoIterator<Item = &'a Path>) -> Disk {
        let changed: Vec<PathBuf> = changed.into_iter().map(|it| self.canonical(it)).collect();
        let is_changed = |path: &Path| changed.iter().any(|it| path.starts_with(it));
        let mut contents = lock(&self.contents).clone();
        contents.retain(|&file, _| !is_changed(&self.path(file)));
        let mut listings = lock(&self.listings).clone();
        listings.retain(|folder, _| {
            !is_changed(folder) && !changed.iter().any(|it| it.parent() == Some(folder))
        });
        Disk {
            file_system: self.file_system.clone(),
            paths: self.paths.clone(),
            // Any of the changes may have been to a link.
            files: Mutex::default(),
            contents: Mutex::new(contents),
            listings: Mutex::new(listings),
        }
    }

    pub fn file(&self, path: &Path) -> FileId {
        if let Some(&file) = lock(&self.files).get(path) {
            return file;
        }
        let canonical = self.canonical(path);
        let file = FileId(lock(&self.paths).insert_full(canonical.into()).0 as u32);
        *lock(&self.files).entry(path.to_owned()).or_insert(file)
    }

    pub fn path(&self, file: FileId) -> Arc<Path> {
        let path = lock(&self.paths).get_index(file.0 as usize).cloned();
        path.unwrap_or_else(|| Path::new("the built-in library").into())
    }

    pub fn text(&self, file: FileId) -> Result<Arc<Text>, Unreadable> {
        if let Some(content) = lock(&self.contents).get(&file)
            && let Some(text) = content.as_ref().map_err(Clone::clone)?.text.upgrade()
        {
            return Ok(text);
        }
        let path = self.path(file);
        let read = match path.has_root() {
            true => self.file_system.read(&path, Limits::default().file_bytes),
            false => Err(Unreadable::Missing),
        };
        let text = read.map(|text| Arc::new(Text::new(file, path, text)));
        let content = (text.clone())
            .map(|text| Content { fingerprint: text.fingerprint(), text: Arc::downgrade(&text) });
        lock(&self.contents).insert(file, content);
        text
    }

    /// The fingerprint of a file's text, if it has one.
    pub fn fingerprint(&self, file: FileId) -> Option<u64> {
        if let Some(content) = lock(&self.contents).get(&file) {
            return content.as_ref().ok().map(|content| content.fingerprint);
        }
        self.text(file).ok().map(|text| text.fingerprint())
    }

    pub fn sources_in(&self, folder: &Path) -> Arc<[FileId]> {
        if let Some(listing) = lock(&self.listings).get(folder) {
            return listing.clone();
        }
        let listing = self.file_system.sources_in(folder).iter().map(|it| self.file(it)).collect();
        lock(&self.listings).entry(folder.to_owned()).or_insert(listing).clone()
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        if !path.has_root() {
            return path.to_owned();
        }
        let mut plain = PathBuf::new();
        for component in self.file_system.canonical(path).components() {
            match component {
                Component::ParentDir => drop(plain.pop()),
                _ => plain.push(component),
            }
        }
        plain
    }
}
