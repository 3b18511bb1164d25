//! A card's file: read whole, locked for writing and replaced in one step.

use crate::error::{Fault, FsError};
use crate::flash::{Flash, Shape};
use crate::replace::{beside, folder_of, replace};
use crate::volume::Volume;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;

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

/// Replaces a card's file. The caller holds the lock.
pub fn save(path: &Path, flash: &Flash) -> io::Result<()> {
    replace(path, |file| flash.save(file))
}
