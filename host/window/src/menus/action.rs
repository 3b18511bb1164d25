//! What the user can ask for, by any device.

use std::path::PathBuf;

use config::{Hotkey, Value};

use super::Menu;
use crate::emulation::{Boot, Command};
use crate::input::Nav;
use crate::preferences::ScopedKey;
use crate::source::Source;

pub enum Action {
    /// A move in the top menu, or else in the library.
    Nav(Nav),
    /// Put the cursor there on this item.
    Point(usize),
    Open(Menu),
    /// Put this in the top menu's place.
    Replace(Menu),
    Back,
    /// Close every menu. A game that a hotkey paused stays so.
    Resume,
    /// Write a setting, or with `None` take it out of its file.
    Set(ScopedKey, Option<Value>),
    Play(Source, Boot),
    CloseGame {
        save: bool,
    },
    Game(Command),
    Hotkey(Hotkey),
    UseSlot(u8),
    AddToLibrary(Vec<PathBuf>),
    Rescan,
    Copy(String),
    /// Store the report of a game that has ended, under this name.
    SaveReport(String, String),
    /// The second is not done if the first fails.
    Both(Box<[Action; 2]>),
}

impl Action {
    pub fn then(self, next: Self) -> Self {
        Self::Both(Box::new([self, next]))
    }
}
