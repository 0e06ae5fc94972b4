//! Finding the source files under a folder.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use ignore::WalkBuilder;
use rustc_hash::FxHashSet;

pub(crate) const SOURCE_EXTENSIONS: [&str; 7] = ["scm", "ss", "sld", "sls", "sps", "rkt", "rktl"];

pub(crate) fn is_source(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    SOURCE_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// The regular source files under a folder, in order, and the errors met on the way. Hidden and
/// ignored files are left out. Links are followed, but no folder is entered twice.
pub(crate) fn sources_under(
    folder: &Path,
) -> impl Iterator<Item = Result<PathBuf, ignore::Error>> + use<> {
    let root = dunce::canonicalize(folder).unwrap_or_else(|_| folder.to_owned());
    let entered = Mutex::new(FxHashSet::default());
    let is_new = move |entry: &ignore::DirEntry| {
        if !entry.path_is_symlink() {
            return true;
        }
        // A link into the tree leads to what the walk finds anyway, and one above it leads astray.
        dunce::canonicalize(entry.path()).is_ok_and(|target| {
            !target.starts_with(&root)
                && !root.starts_with(&target)
                && entered.lock().is_ok_and(|mut entered| entered.insert(target))
        })
    };
    let mut walk = WalkBuilder::new(folder);
    walk.follow_links(true).require_git(false).filter_entry(is_new).sort_by_file_name(Ord::cmp);
    walk.build().filter_map(|entry| match entry {
        Ok(entry) => {
            let is_file = entry.file_type().is_some_and(|kind| kind.is_file());
            (is_file && is_source(entry.path())).then(|| Ok(entry.into_path()))
        }
        // Loops and dangling links hide no source, but a folder that may not be read does.
        Err(error) => {
            let kind = error.io_error()?.kind();
            (kind == std::io::ErrorKind::PermissionDenied).then_some(Err(error))
        }
    })
}
