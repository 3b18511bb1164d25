//! The product's own files: each is written whole or not at all, and read within a limit.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{self, Path};

use anyhow::{Context, Result};

/// A kill can leave a temporary file behind, and this says whose it is.
const TEMPORARY_PREFIX: &str = ".plugstation-";

/// Writes to a temporary file beside `path`, syncs it and renames it.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, bytes).with_context(|| format!("cannot write {}", path.display()))
}

/// Reads a regular file of at most `limit` bytes. Opening a pipe would wait for a writer.
pub fn read(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    } else if metadata.len() > limit {
        return Err(io::Error::other(format!("it is larger than {} MiB", limit >> 20)));
    }
    let mut bytes = Vec::new();
    File::open(path)?.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Makes the folder that `path` is to be written in.
pub fn make_folder_for(path: &Path) -> io::Result<()> {
    path::absolute(path)?.parent().map_or(Ok(()), fs::create_dir_all)
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    // /dev/stdout may lead to a file, which is still to be written as a stream.
    let is_stream = path.starts_with("/dev/fd") || path.parent() == Some(Path::new("/dev"));
    if is_stream || old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, bytes);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    // A link stays a link, and what it leads to is replaced.
    let path = path.canonicalize().or_else(|_| path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    fs::create_dir_all(folder)?;
    let (mut file, name) = tempfile::Builder::new()
        .prefix(TEMPORARY_PREFIX)
        .make_in(folder, |name| File::create_new(name))?
        .into_parts();
    if let Some(old) = old {
        // Some file systems have no permissions to keep.
        file.set_permissions(old.permissions()).ok();
    }
    file.write_all(bytes)?;
    file.sync_all()?;
    name.persist(&path)?;
    // Not every system can sync a folder; the file is whole either way.
    File::open(folder).and_then(|folder| folder.sync_all()).ok();
    Ok(())
}

/// The first of `FOLDER/NAME-001.EXTENSION` and so on that names no file.
pub fn unused_path(folder: &Path, name: &str, extension: &str) -> Result<path::PathBuf> {
    let mut paths =
        (1..1_000_000).map(|number| folder.join(format!("{name}-{number:03}.{extension}")));
    paths.find(|path| !path.exists()).with_context(|| format!("{} is full", folder.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_regular_file_within_the_limit_is_read() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        write(&path, &vec![7; 2 << 20]).unwrap();
        assert_eq!(read(&path, 2 << 20).unwrap().len(), 2 << 20);
        assert_eq!(read(&path, 1 << 20).unwrap_err().to_string(), "it is larger than 1 MiB");
        assert_eq!(
            read(folder.path(), 1 << 20).unwrap_err().to_string(),
            "it is not a regular file"
        );
    }
}
