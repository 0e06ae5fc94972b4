//! The real file system: reading, writing and finding source files.

mod encoding;
mod walk;
mod watch;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use schemeflow_analysis::ide::{FileSystem, Text, Unreadable};

pub(crate) use walk::{SOURCE_EXTENSIONS, is_source, sources_under};
pub(crate) use watch::WatchedFiles;

pub(crate) struct RealFiles;

impl FileSystem for RealFiles {
    fn read(&self, path: &Path, most_bytes: usize) -> Result<String, Unreadable> {
        let (text, _) = encoding::decode(read_bytes(path, most_bytes)?)?;
        Ok(text)
    }

    fn link_target(&self, path: &Path) -> Option<PathBuf> {
        path.is_symlink().then(|| dunce::canonicalize(path).ok()).flatten()
    }

    fn sources_in(&self, folder: &Path) -> Vec<PathBuf> {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        entries.map(|entry| entry.path()).filter(|path| is_source(path)).collect()
    }
}

/// Why a file's text may not be what its author wrote, if its encoding had to be guessed.
pub(crate) fn doubt_about(text: &Text) -> Option<String> {
    if text.as_str().is_ascii() {
        return None;
    }
    encoding::doubt(&read_bytes(text.path(), usize::MAX).ok()?)
}

/// Replaces a file's text, if it still is `old`. The file keeps its encoding and mode, a link to it
/// stays a link, and a failure leaves it whole.
pub(crate) fn replace_text(path: &Path, old: &str, new: &str) -> anyhow::Result<()> {
    let path = dunce::canonicalize(path)?;
    let saved = read_bytes(&path, usize::MAX)?;
    let (text, encoding) = encoding::decode(saved.clone())?;
    if text != old {
        bail!("the file has changed since it was analysed");
    }
    if encoding.encode(old).ok() != Some(saved) {
        bail!("the file is in no one encoding, so a write would change other lines too");
    }
    let metadata = fs::metadata(&path)?;
    if metadata.permissions().readonly() {
        bail!("the file is read-only");
    }
    let bytes = encoding.encode(new)?;
    let folder = path.parent().context("the file is in no folder")?;
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    draft.write_all(&bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away. For others the new file is theirs, as after any editor.
        fchown(draft.as_file(), Some(metadata.uid()), Some(metadata.gid())).ok();
    }
    draft.as_file().set_permissions(metadata.permissions())?;
    draft.as_file().sync_all()?;
    draft.persist(&path)?;
    Ok(())
}

fn read_bytes(path: &Path, most_bytes: usize) -> Result<Vec<u8>, Unreadable> {
    let unreadable = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Unreadable::Missing,
        _ => Unreadable::Because(error.to_string()),
    };
    // Opening a pipe would wait for a writer, so the kind of file is checked first.
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        let what = if metadata.is_dir() { "it is a folder" } else { "it is not a regular file" };
        return Err(Unreadable::Because(what.to_owned()));
    }
    if metadata.len() > most_bytes as u64 {
        let limit = most_bytes >> 20;
        return Err(Unreadable::Because(format!("it is larger than the limit of {limit} MiB")));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    // Files under /proc claim to be empty, and some of them never end.
    let mut file = File::open(path).map_err(unreadable)?.take(metadata.len());
    file.read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn a_write_keeps_the_encoding_the_mode_and_links() {
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("a.scm"), folder.path().join("link.scm"));
        fs::write(&file, b"\xE9\r\n").unwrap();
        fs::set_permissions(&file, PermissionsExt::from_mode(0o751)).unwrap();
        symlink(&file, &link).unwrap();
        replace_text(&link, "é\r\n", "èé\r\n").unwrap();
        assert_eq!(fs::read(&file).unwrap(), b"\xE8\xE9\r\n");
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o751);
        assert!(link.is_symlink());
    }

    #[test]
    fn a_failed_write_leaves_the_file_whole() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("a.scm");
        fs::write(&file, b"\xE9").unwrap();
        let error = |old, new| replace_text(&file, old, new).unwrap_err().to_string();
        assert_eq!(error("older", "new"), "the file has changed since it was analysed");
        assert_eq!(error("é", "λ"), "the file is in windows-1252, which cannot hold the new text");
        assert_eq!(fs::read(&file).unwrap(), b"\xE9");
        fs::write(&file, b"\xCE\xBB \xE9").unwrap();
        assert!(error("λ é", "λ è").starts_with("the file is in no one encoding"));
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
