//! What each menu holds. A menu makes its page afresh whenever it is drawn or worked, so what it
//! shows is never out of date.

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

pub use browser::{Browser, Purpose};
pub use capture::Capture;
pub use failure::Failure;
pub use page::{Control, Form, Item, Page, Reply};
pub use settings::Tab;
pub use slider::Slider;

use super::app::App;
use super::library::Entry;
use super::preferences::{Scope, Target};
use super::task::Task;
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
    Choice(Target),
    /// The cards that could go in a slot.
    Cards(Target, Task<Vec<String>>),
    /// What is on a card.
    Saves(PathBuf, Task<Result<cards::Contents, String>>),
    Capture(Capture),
    Prompt(Prompt),
    Browser(Browser),
    Failure(Failure),
}

/// A menu that is open.
pub struct Shown {
    pub menu: Menu,
    pub cursor: usize,
    /// Whether the view has yet to scroll to the cursor.
    pub has_moved: bool,
}

impl Menu {
    pub fn page(&self, app: &App) -> Page {
        match self {
            Self::Main => home::main(app),
            Self::Game(entry) => home::game(app, entry),
            Self::Pause => pause::pause(app),
            Self::SaveState => states::save(app),
            Self::LoadState => states::load(app),
            Self::Patches => pause::patches(app),
            Self::Disc => pause::disc(app),
            Self::Closing => pause::closing(),
            Self::Dropped(path) => pause::dropped(path),
            Self::Settings(scope, tab) => settings::page(app, scope, *tab),
            Self::Choice(target) => rows::choices(app, target),
            Self::Cards(target, files) => cards::picker(app, target, files),
            Self::Saves(path, contents) => cards::saves(app, path, contents),
            Self::Capture(capture) => capture.page(),
            Self::Prompt(prompt) => prompt.page(),
            Self::Browser(browser) => browser.page(app),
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
