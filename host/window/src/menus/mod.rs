//! What each menu holds. A menu makes its page afresh whenever it is drawn or worked, so what it
//! shows is never out of date.

mod action;
mod browser;
mod capture;
mod cards;
mod failure;
mod home;
mod page;
mod pause;
mod prompt;
mod rows;
mod settings;
mod slider;
mod states;
pub mod words;

use std::path::PathBuf;

pub use action::Action;
pub use browser::{Browser, Purpose};
pub use capture::Capture;
pub use failure::Failure;
pub use page::{Control, Item, Page, PageLayout, Reply};
pub use settings::Tab;
pub use slider::Slider;

use crate::library::Entry;
use crate::model::Model;
use crate::preferences::{Scope, ScopedKey};
use crate::task::Task;
use prompt::Prompt;

pub enum Menu {
    /// The library's.
    Main,
    /// A game's, in the library.
    Game(Box<Entry>),
    Pause,
    SaveState,
    LoadState,
    Patches,
    Disc,
    Closing,
    /// A file was dropped on a running game.
    Dropped(PathBuf),
    Settings(Scope, Tab),
    /// The values of one setting.
    Choice(ScopedKey),
    /// The cards that could go in a slot.
    Cards(ScopedKey, Task<Vec<String>>),
    /// What is on a card.
    Saves(PathBuf, Task<Result<cards::Contents, String>>),
    Capture(Capture),
    Prompt(Prompt),
    Browser(Browser),
    Failure(Failure),
}

/// A menu that is open.
pub struct OpenMenu {
    pub menu: Menu,
    pub cursor: usize,
    /// Whether the view has yet to scroll to the cursor.
    pub has_moved: bool,
}

impl Menu {
    pub fn page(&self, model: &Model) -> Page {
        match self {
            Self::Main => home::main(model),
            Self::Game(entry) => home::game(model, entry),
            Self::Pause => pause::pause(model),
            Self::SaveState => states::save(model),
            Self::LoadState => states::load(model),
            Self::Patches => pause::patches(model),
            Self::Disc => pause::disc(model),
            Self::Closing => pause::closing(),
            Self::Dropped(path) => pause::dropped(path),
            Self::Settings(scope, tab) => settings::page(model, scope, *tab),
            Self::Choice(target) => rows::choices(model, target),
            Self::Cards(target, files) => cards::picker(model, target, files),
            Self::Saves(path, contents) => cards::saves(model, path, contents),
            Self::Capture(capture) => capture.page(),
            Self::Prompt(prompt) => prompt.page(),
            Self::Browser(browser) => browser.page(model),
            Self::Failure(failure) => failure.page(),
        }
    }

    /// For the window's title.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Main | Self::Game(_) | Self::Pause | Self::Closing | Self::Dropped(_) => "Menu",
            Self::SaveState => "Save state",
            Self::LoadState => "Load state",
            Self::Patches => "Patches",
            Self::Disc => "Disc",
            Self::Settings(..) | Self::Choice(_) | Self::Capture(_) | Self::Prompt(_) => "Settings",
            Self::Cards(..) | Self::Saves(..) => "Memory cards",
            Self::Browser(_) => "Files",
            Self::Failure(_) => "Error",
        }
    }
}
