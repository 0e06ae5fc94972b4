//! The way to the disk, and what has been read from it.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Text, lock, mentions};
use crate::limits::{Limits, with_stack};
use crate::syntax::FileId;

/// All the IO that the analysis needs. Every path given to it is absolute.
pub trait FileSystem: Send + Sync {
    /// The decoded text of a regular file that has at most `most_bytes` bytes.
    fn read(&self, path: &Path, most_bytes: usize) -> Result<String, Unreadable>;

    /// Where a path leads in the end, if its last part is a link. No other part is one.
    fn link_target(&self, _path: &Path) -> Option<PathBuf> {
        None
    }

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
    listings: Mutex<FxHashMap<PathBuf, Arc<ByMention>>>,
}

/// Some files, by the names of those that they may load or include.
pub(super) type ByMention = FxHashMap<mentions::Key, Vec<FileId>>;

/// A text stays in memory only while some result holds it.
#[derive(Clone)]
struct Content {
    fingerprint: u64,
    mentions: Arc<[mentions::Key]>,
    text: Weak<Text>,
}

impl Content {
    fn of(text: &Arc<Text>) -> Content {
        let (fingerprint, mentions) = (text.fingerprint(), text.mentions().clone());
        Content { fingerprint, mentions, text: Arc::downgrade(text) }
    }
}

impl Disk {
    pub fn new(file_system: Arc<dyn FileSystem>) -> Disk {
        let (paths, files, contents, listings) = Default::default();
        Disk { file_system, paths, files, contents, listings }
    }

    /// The disk after a change at or under some paths.
    pub fn without<'a>(&self, changed: impl IntoIterator<Item = &'a Path>) -> Disk {
        let changed: FxHashSet<Arc<Path>> =
            changed.into_iter().flat_map(|it| self.names(it)).collect();
        let parents: FxHashSet<&Path> = changed.iter().filter_map(|path| path.parent()).collect();
        let is_changed = |path: &Path| path.ancestors().any(|it| changed.contains(it));
        let mut contents = lock(&self.contents).clone();
        contents.retain(|&file, _| !is_changed(&self.path(file)));
        let mut listings = lock(&self.listings).clone();
        listings.retain(|folder, _| !is_changed(folder) && !parents.contains(&**folder));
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
        let content = text.as_ref().map(Content::of).map_err(Clone::clone);
        lock(&self.contents).insert(file, content);
        text
    }

    pub fn fingerprint(&self, file: FileId) -> Result<u64, Unreadable> {
        self.content(file, |content| content.fingerprint)
    }

    /// Whether there is such a file, even if it cannot be read.
    pub fn has(&self, file: FileId) -> bool {
        self.fingerprint(file) != Err(Unreadable::Missing)
    }

    pub fn by_mention(&self, files: &[FileId]) -> ByMention {
        let mut index = ByMention::default();
        for &file in files {
            let mentions = self.content(file, |content| content.mentions.clone());
            for &key in mentions.unwrap_or_default().iter() {
                index.entry(key).or_default().push(file);
            }
        }
        index
    }

    /// The source files directly in a folder.
    pub fn folder(&self, folder: &Path) -> Arc<ByMention> {
        if let Some(listing) = lock(&self.listings).get(folder) {
            return listing.clone();
        }
        let paths = self.file_system.sources_in(folder);
        let files: Vec<FileId> = paths.iter().map(|path| self.file(path)).collect();
        let listing = Arc::new(self.by_mention(&files));
        lock(&self.listings).entry(folder.to_owned()).or_insert(listing).clone()
    }

    fn content<T>(&self, file: FileId, part: impl Fn(&Content) -> T) -> Result<T, Unreadable> {
        if let Some(content) = lock(&self.contents).get(&file) {
            return content.as_ref().map(part).map_err(Clone::clone);
        }
        self.text(file).map(|text| part(&Content::of(&text)))
    }

    /// The one name of a file that links may give several. Most paths asked about do not exist, and
    /// share their folders, so each part is looked at only once.
    fn canonical(&self, path: &Path) -> PathBuf {
        let Some(parent) = path.parent().filter(|_| path.has_root()) else { return path.into() };
        let parent = with_stack(|| self.path(self.file(parent)));
        let Some(name) = path.file_name() else { return parent.parent().unwrap_or(&parent).into() };
        let path = parent.join(name);
        self.file_system.link_target(&path).unwrap_or(path)
    }

    /// What a path stood for so far, and what it stands for now.
    fn names(&self, path: &Path) -> [Arc<Path>; 2] {
        [self.path(self.file(path)), self.canonical(path).into()]
    }
}
