//! Where a game's save states are kept.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::{Context, Result};
use config::Folders;
use state::Description;

use crate::game::Game;

/// A place for one state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// One that the user saves to.
    Numbered(u8),
    /// Where the game was last closed.
    Resume,
}

impl Slot {
    /// Those that menus offer. PINE and the command line may name others.
    pub const NUMBERS: RangeInclusive<u8> = 1..=10;
}

impl fmt::Display for Slot {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Numbered(number) => write!(out, "slot {number}"),
            Self::Resume => out.write_str("the resume state"),
        }
    }
}

/// The slots of one game.
#[derive(Clone, Debug)]
pub struct Slots {
    folder: PathBuf,
    /// What its states know it by.
    pub(crate) game: String,
}

impl Slots {
    /// The slots of `game`.
    ///
    /// Two versions of a game may share a serial, but cannot share states. The demo's states hold
    /// all of it, so they outlast a release that changes it.
    pub fn of(folders: &Folders, game: &Game) -> Self {
        let game = match game.identity.as_ref().filter(|_| game.path.is_some()) {
            Some(known) if known.serial.is_some() => format!("{}_{:08X}", known.id, known.crc),
            Some(known) => known.id.clone(),
            None => game.name.clone(),
        };
        Self { folder: folders.states(), game }
    }

    /// The file of a slot, which need not exist.
    pub fn path(&self, slot: Slot) -> PathBuf {
        self.folder.join(match slot {
            Slot::Numbered(number) => format!("{}.{number:02}.state", self.game),
            Slot::Resume => format!("{}.resume.state", self.game),
        })
    }

    /// What is in a slot, unless it is empty.
    pub fn describe(&self, slot: Slot) -> Option<Result<Description>> {
        let path = self.path(slot);
        let read = || state::file::describe(&path).with_context(|| path.display().to_string());
        path.exists().then(read)
    }
}
