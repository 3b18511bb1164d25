//! Memory cards: their files, their flash, their file system and their save formats.

mod check;
mod ecc;
mod entry;
mod error;
mod fat;
mod flash;
mod psu;
mod replace;
mod store;
mod superblock;
mod volume;

pub use check::check;
pub use ecc::spare as page_ecc;
pub use entry::{Entry, Location, Mode, NAME_BYTES};
pub use error::{CardError, Fault, FsError};
pub use fat::CLUSTER_BYTES;
pub use flash::{BLOCK_PAGES, Flash, PAGE_BYTES, SPARE_BYTES, Shape};
pub use psu::{PsuError, Save};
pub use replace::replace;
pub use superblock::{CARD_FLAGS, format};
pub use volume::Volume;

use clock::DateTime;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

/// Frames without a write after which a card is saved. A game's save is many writes, and the
/// file should not show half of one.
const QUIET_FRAMES: u32 = 30;

/// A card in memory, and the file that it is saved to.
pub struct Card {
    flash: Flash,
    /// `None` for a card that is never saved.
    path: Option<PathBuf>,
    /// Whether the file was missing or empty when opened.
    is_new: bool,
    lock: Option<File>,
    /// Frames since the last change, while there is one to save.
    unsaved_for: Option<u32>,
    saving: Option<JoinHandle<io::Result<()>>>,
    /// Whether [`Self::save`] has already told its caller that these contents are not saved.
    has_failed: bool,
}

impl Card {
    /// Opens a card's file. A missing or empty one gives a formatted 8 MiB card, which is stored
    /// once it is used.
    pub fn open(path: &Path) -> Result<Self, CardError> {
        let stored = store::load(path).map_err(|fault| CardError { path: path.into(), fault })?;
        let is_new = stored.is_none();
        // Saving renames over the file, which must not cut a link to it.
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        Ok(Self::new(stored.unwrap_or_else(new_flash), Some(path), is_new))
    }

    /// A formatted card with no file.
    pub fn in_memory() -> Self {
        Self::new(new_flash(), None, false)
    }

    fn new(flash: Flash, path: Option<PathBuf>, is_new: bool) -> Self {
        Self { flash, path, is_new, lock: None, unsaved_for: None, saving: None, has_failed: false }
    }

    /// Whether the card has no file yet.
    pub fn is_new(&self) -> bool {
        self.is_new
    }

    /// The contents.
    pub fn flash(&self) -> &Flash {
        &self.flash
    }

    /// The contents, to change. The first call locks the card against other instances, and fails
    /// if one of them has it or has changed it.
    pub fn flash_mut(&mut self) -> Result<&mut Flash, CardError> {
        if let (Some(path), None) = (&self.path, &self.lock) {
            let lock = store::lock(path).map_err(|fault| self.error(fault))?;
            let stored = store::load(path).map_err(|fault| self.error(fault))?;
            if stored.is_some_and(|stored| stored != self.flash) {
                return Err(self.error(Fault::Changed));
            }
            self.lock = Some(lock);
        }
        (self.is_new, self.has_failed) = (false, false);
        self.unsaved_for = Some(0);
        Ok(&mut self.flash)
    }

    /// Saves any change now.
    pub fn save(&mut self) -> Result<(), CardError> {
        // A failure in the background leaves the card unsaved, so it is tried again here.
        self.finish_saving().ok();
        if let (Some(path), Some(_)) = (&self.path, self.unsaved_for) {
            let saved = store::save(path, &self.flash);
            self.has_failed = saved.is_err();
            saved.map_err(|error| self.error(Fault::Write(error)))?;
        }
        self.unsaved_for = None;
        Ok(())
    }

    /// Counts a frame, and saves in the background once writing has paused. A save that fails is
    /// reported and tried again later.
    pub fn end_frame(&mut self) -> Result<(), CardError> {
        if self.saving.as_ref().is_some_and(JoinHandle::is_finished) {
            self.finish_saving()?;
        }
        let (Some(path), Some(frames)) = (&self.path, &mut self.unsaved_for) else { return Ok(()) };
        *frames += 1;
        if *frames >= QUIET_FRAMES && self.saving.is_none() {
            let (path, flash) = (path.clone(), self.flash.clone());
            let saver = thread::Builder::new()
                .name("card".into())
                .spawn(move || store::save(&path, &flash));
            self.saving = Some(saver.map_err(|error| self.error(Fault::Write(error)))?);
            self.unsaved_for = None;
        }
        Ok(())
    }

    fn finish_saving(&mut self) -> Result<(), CardError> {
        let Some(saver) = self.saving.take() else { return Ok(()) };
        let result =
            saver.join().unwrap_or_else(|_| Err(io::Error::other("the saving thread failed")));
        result.map_err(|error| {
            self.unsaved_for.get_or_insert(0);
            self.error(Fault::Write(error))
        })
    }

    fn error(&self, fault: Fault) -> CardError {
        CardError { path: self.path.clone().unwrap_or_default(), fault }
    }
}

impl Drop for Card {
    fn drop(&mut self) {
        let is_known = self.has_failed;
        if let (Err(error), false) = (self.save(), is_known) {
            tracing::error!("{error}");
        }
    }
}

/// A new card. Its date is fixed, so that runs with new cards are alike.
fn new_flash() -> Flash {
    let mut flash = Flash::erased(Shape::STANDARD);
    format(&mut flash, DateTime::EPOCH);
    flash
}
