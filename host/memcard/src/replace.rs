//! Replaces a file in one step.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Replaces a file with what `fill` writes, so that a kill or a power cut at any moment leaves the
/// old one or the new. The temporary name is fixed, so kills leave no pile of them.
pub fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let temporary = beside(path, "new");
    let write = || {
        let mut writer = BufWriter::with_capacity(1 << 18, File::create(&temporary)?);
        fill(&mut writer)?;
        let file = writer.into_inner()?;
        if let Ok(old) = fs::metadata(path) {
            // Some file systems have no permissions to keep.
            file.set_permissions(old.permissions()).ok();
        }
        file.sync_all()?;
        fs::rename(&temporary, path)
    };
    write().inspect_err(|_| drop(fs::remove_file(&temporary)))?;
    // Not every system can sync a folder; the file is whole either way.
    File::open(folder_of(path)).and_then(|folder| folder.sync_all()).ok();
    Ok(())
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The path of a hidden file beside `path`.
pub fn beside(path: &Path, extension: &str) -> PathBuf {
    let mut name = OsString::from(".");
    name.push(path.file_name().unwrap_or_default());
    path.with_file_name(name).with_added_extension(extension)
}
