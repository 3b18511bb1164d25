//! What a game's settings and its record in the library are filed under.

use std::ffi::OsStr;

use session::Game;

use crate::source::Source;

/// The names under which a game's profiles may be kept.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Profile {
    /// Its file's stem.
    pub name: String,
    /// A GS dump has none.
    pub id: Option<String>,
    /// The demo's id changes from one release to the next, so it goes by its name.
    pub goes_by_name: bool,
}

impl Profile {
    pub fn of(source: &Source, game: &Game) -> Self {
        let id = game.identity.as_ref().map(|identity| identity.id.clone());
        Self { name: game.name.clone(), id, goes_by_name: *source == Source::Demo }
    }

    /// What a new profile, and the library's record of the game, are named by.
    pub fn key(&self) -> &str {
        self.id.as_ref().filter(|_| !self.goes_by_name).unwrap_or(&self.name)
    }

    /// In the order of their layers.
    pub fn names(&self) -> Vec<&OsStr> {
        self.id.iter().chain([&self.name]).map(OsStr::new).collect()
    }
}
