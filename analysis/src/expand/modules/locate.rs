//! Where the file for an import may be.
//!
//! A library is looked for from the importing file's folder upward, as a project's root is one of
//! those folders, and then in the configured paths.

use std::path::{Component, Path, PathBuf};

use crate::expand::host::Host;
use crate::expand::top_level::forms_of;
use crate::syntax::FileId;

/// How many folders above a file may be its project's root.
const LEVELS_UP: usize = 6;

#[derive(Clone, Copy)]
pub(super) struct Locator<'h> {
    pub host: &'h dyn Host,
    /// The file that names the other.
    pub file: FileId,
}

impl Locator<'_> {
    /// The file of a library such as `(shapes area)`. That of `(srfi :1)` is named `%3a1`.
    pub fn library(self, name: &[String]) -> Option<FileId> {
        let stem = name.join("/").replace(':', "%3a");
        let paths = ["sld", "sls", "scm", "ss"].map(|ending| format!("{stem}.{ending}"));
        self.under(self.folders(), &paths, Some(self.file))
    }

    /// The file of a Racket module such as `shapes/area`.
    pub fn collection(self, name: &str) -> Option<FileId> {
        let main = if name.contains('/') { "" } else { "/main" };
        let path = format!("{name}{main}.rkt");
        let mut folders = self.folders();
        // A folder with an `info.rkt` is a collection, so no folder in it holds collections.
        let infos = folders.iter().enumerate().rev();
        let outermost = infos.filter_map(|(at, it)| Some((at, self.collection_name(it)?))).next();
        if let Some((at, collection)) = outermost {
            if let Some(inside) = path.strip_prefix(&format!("{collection}/")) {
                return self.find(&folders[at].join(inside)).filter(|&file| file != self.file);
            }
            folders.drain(..=at);
        }
        self.under(folders, &[path], Some(self.file))
    }

    /// The file of a Racket module such as `"area.rkt"`. Racket takes `.ss` and `.rkt` as one.
    pub fn relative(self, path: &str) -> Option<FileId> {
        let path = self.folder().unwrap_or_default().join(path);
        let other = path.extension().and_then(|ending| match ending.to_str()? {
            "ss" => Some(path.with_extension("rkt")),
            "rkt" => Some(path.with_extension("ss")),
            _ => None,
        });
        self.find(&path).or_else(|| self.find(&other?))
    }

    /// The file that `load` or `include` names. Systems differ in where they start, so all are tried.
    pub fn spliced(self, path: &str) -> Option<FileId> {
        self.under(self.folders(), &[path.to_owned(), format!("{path}.scm")], None)
    }

    /// Whether relative paths mean anything. In a buffer that was never saved, they do not.
    pub fn has_folder(self) -> bool {
        self.folder().is_some()
    }

    fn folder(self) -> Option<PathBuf> {
        Some(self.host.path(self.file)?.parent()?.to_owned())
    }

    /// The file's folder, then those above it.
    fn folders(self) -> Vec<PathBuf> {
        let folder = self.folder();
        let above = folder.iter().flat_map(|folder| folder.ancestors().take(LEVELS_UP + 1));
        above.map(Path::to_owned).collect()
    }

    /// The name of the collection that a folder is, by its `info.rkt`.
    fn collection_name(self, folder: &Path) -> Option<String> {
        let info = self.host.parsed(self.find(&folder.join("info.rkt"))?)?;
        let declared = forms_of(&info).into_iter().find_map(|form| match form.clause()? {
            ("define", [key, value]) if key.name() == Some("collection") => Some(value.clone()),
            _ => None,
        });
        match declared {
            // Anything but a string is `'multi`, for a folder of collections.
            Some(value) => value.string().map(str::to_owned),
            None => Some(folder.file_name()?.to_str()?.to_owned()),
        }
    }

    /// A file that seems to import itself by name means another library, so it is `excluded`.
    fn under(
        self,
        folders: Vec<PathBuf>,
        paths: &[String],
        excluded: Option<FileId>,
    ) -> Option<FileId> {
        let mut roots = folders.into_iter().chain(self.host.library_paths());
        roots.find_map(|root| {
            paths
                .iter()
                .find_map(|path| self.find(&root.join(path)).filter(|&it| Some(it) != excluded))
        })
    }

    fn find(self, path: &Path) -> Option<FileId> {
        let mut normal = PathBuf::new();
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir => drop(normal.pop()),
                _ => normal.push(component),
            }
        }
        normal.has_root().then(|| self.host.find(&normal)).flatten()
    }
}
