//! A card's file: read whole, locked for writing and replaced in one step.

use super::error::{Fault, FsError};
use super::flash::{Flash, Shape};
use super::volume::Volume;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};

const PLAYSTATION_CARD_BYTES: u64 = 128 << 10;

/// Reads a card, or nothing if its file is missing or empty.
pub fn load(path: &Path) -> Result<Option<Flash>, Fault> {
    let length = match fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => return Err(Fault::Folder),
        Ok(metadata) if !metadata.is_file() => return Err(Fault::Unrecognised),
        Ok(metadata) => metadata.len(),
        Err(error) if error.kind() == ErrorKind::NotFound => 0,
        Err(error) => return Err(Fault::Read(error)),
    };
    let shape = match length {
        0 => return Ok(None),
        PLAYSTATION_CARD_BYTES => return Err(Fault::PlayStation),
        _ => Shape::of_file(length).ok_or(Fault::WrongSize(length))?,
    };
    let flash =
        File::open(path).and_then(|mut file| Flash::load(shape, &mut file)).map_err(Fault::Read)?;
    match Volume::mount(&flash).err() {
        None => Ok(Some(flash)),
        Some(FsError::Unformatted) if flash.is_blank() => Ok(Some(flash)),
        Some(FsError::Unformatted) => Err(Fault::Unrecognised),
        Some(error) => Err(Fault::FileSystem(error)),
    }
}

/// Takes the sole right to write a card, until the result is dropped or the process dies. The
/// lock is on a file beside the card, because saving replaces the card's own.
pub fn lock(path: &Path) -> Result<File, Fault> {
    if fs::metadata(path).is_ok_and(|metadata| metadata.permissions().readonly()) {
        return Err(Fault::ReadOnly);
    }
    fs::create_dir_all(folder_of(path)).map_err(Fault::Write)?;
    let lock = File::options()
        .create(true)
        .append(true)
        .open(beside(path, "lock"))
        .map_err(Fault::Write)?;
    match lock.try_lock() {
        Ok(()) => Ok(lock),
        Err(TryLockError::WouldBlock) => Err(Fault::InUse),
        Err(TryLockError::Error(error)) => Err(Fault::Write(error)),
    }
}

/// Replaces a card's file, so that a kill at any moment leaves the old card or the new one. The
/// caller holds the lock, so the temporary name can be fixed, and kills leave no pile of them.
pub fn save(path: &Path, flash: &Flash) -> io::Result<()> {
    let temporary = beside(path, "new");
    let write = || {
        let mut writer = BufWriter::with_capacity(1 << 18, File::create(&temporary)?);
        flash.save(&mut writer)?;
        let file = writer.into_inner()?;
        if let Ok(old) = fs::metadata(path) {
            // Some file systems have no permissions to keep.
            file.set_permissions(old.permissions()).ok();
        }
        file.sync_all()?;
        fs::rename(&temporary, path)
    };
    write().inspect_err(|_| drop(fs::remove_file(&temporary)))?;
    // Not every system can sync a folder; the card is whole either way.
    File::open(folder_of(path)).and_then(|folder| folder.sync_all()).ok();
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A hidden file's path beside the card.
fn beside(path: &Path, extension: &str) -> PathBuf {
    let mut name = std::ffi::OsString::from(".");
    name.push(path.file_name().unwrap_or_default());
    path.with_file_name(name).with_added_extension(extension)
}
