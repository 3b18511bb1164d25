//! What the menus show: the settings, the library and the running game.

use config::{Hotkey, Settings};

use crate::input::{Device, caption};
use crate::library::{GameList, Library};
use crate::preferences::{Preferences, Scope};
use crate::running_game::RunningGame;
use crate::sender::EventSender;

/// Menus only read it. They ask for changes by actions, which the app performs.
pub struct Model {
    pub preferences: Preferences,
    /// Those in force: the running game's with its hotkeys' changes, or else everyone's.
    pub settings: Settings,
    pub library: Library,
    pub game_list: GameList,
    pub game: Option<RunningGame>,
    /// What was last pressed, so that hints can name its buttons.
    pub device: Device,
    /// For a menu's background task to say that it has its result.
    pub redraw: EventSender<()>,
}

impl Model {
    pub fn new(preferences: Preferences, library: Library, redraw: EventSender<()>) -> Self {
        Self {
            preferences,
            settings: Settings::default(),
            library,
            game_list: GameList::default(),
            game: None,
            device: Device::default(),
            redraw,
        }
    }

    /// Whose settings are in force.
    pub fn scope(&self) -> Scope {
        Some(self.game.as_ref()?.info.as_ref()?.profile.clone())
    }

    /// What to press for a hotkey, on the device last used.
    pub fn binding_of(&self, hotkey: Hotkey) -> Option<String> {
        let bindings = self.settings.frontend.hotkeys.of(hotkey);
        bindings.iter().find(|binding| Device::of(binding) == self.device).map(|it| caption(it))
    }
}
