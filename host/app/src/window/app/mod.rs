//! All that the window knows and does, apart from drawing. It needs no window system.

mod actions;
mod games;
mod hotkeys;
mod keys;
mod playing;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Error, Result, anyhow};
use config::{Hotkey, Settings, Value};

pub use actions::Action;
pub use keys::Press;
pub use playing::{Playing, SlotContent};

use super::emulation::{Boot, Command, Order, Pace};
use super::input::{Device, Hotkeys, Repeater};
use super::library::{Library, Shelf, Source};
use super::menus::{Failure, Menu, Shown};
use super::notices::{Notice, Notices};
use super::preferences::{Preferences, Scope};
use super::{Event, Post};
use crate::cli::RunOptions;
use crate::host::Host;

/// A game that takes longer than this to close is left behind by a second request to quit.
const TIME_TO_CLOSE: Duration = Duration::from_secs(5);

pub struct App {
    pub context: egui::Context,
    pub post: Post,
    pub preferences: Preferences,
    /// Those in force: the running game's with its hotkeys' changes, or else everyone's.
    pub settings: Settings,
    pub library: Library,
    pub shelf: Shelf,
    pub game: Option<Playing>,
    /// The last is on top.
    pub menus: Vec<Shown>,
    pub notices: Notices,
    /// What was last pressed, so that hints can name its buttons.
    pub device: Device,
    pub is_fullscreen: bool,
    hotkeys: Hotkeys,
    repeater: Repeater,
    /// The gamepad's control that last worked a menu. The game would see it, so it waits.
    awaited_release: Option<String>,
    is_focused: bool,
    /// To start once the running game has closed.
    next_game: Option<(Source, Boot)>,
    /// Whether the window closes when no game and no menu is left, instead of showing the library.
    ends_with_game: bool,
    /// A front end has its own library.
    is_batch: bool,
    /// Nobody may be there to dismiss an error.
    is_scripted: bool,
    quitting_since: Option<Instant>,
    stop: Arc<AtomicBool>,
    result: Result<()>,
}

impl App {
    pub fn new(host: Host, options: &RunOptions, stop: Arc<AtomicBool>, post: Post) -> Self {
        Self {
            context: egui::Context::default(),
            library: Library::new(&host, post.clone()),
            preferences: Preferences::new(host, options.overrides.clone()),
            post,
            settings: Settings::default(),
            shelf: Shelf::default(),
            game: None,
            menus: Vec::new(),
            notices: Notices::default(),
            device: Device::default(),
            is_fullscreen: false,
            hotkeys: Hotkeys::default(),
            repeater: Repeater::default(),
            awaited_release: None,
            is_focused: true,
            next_game: None,
            ends_with_game: false,
            is_batch: options.batch,
            is_scripted: options.batch || options.frames.is_some() || options.report.is_some(),
            quitting_since: None,
            stop,
            result: Ok(()),
        }
    }

    /// Shows the library, or starts the command line's game.
    pub fn begin(&mut self, first_game: Option<(Source, Order)>) {
        if let Some((source, order)) = first_game {
            self.ends_with_game = self.is_batch || matches!(order, Order::Planned(_));
            if let Err(error) = self.start(source, order) {
                return self.fail(error);
            }
        } else if let Some(problem) = &self.preferences.sheet(&None).problem {
            tracing::warn!("{problem}");
            self.show(Menu::Failure(Failure::new("The settings cannot be used", problem.clone())));
        }
        self.follow_settings();
        self.settle();
    }

    pub fn receive(&mut self, event: Event) {
        match event {
            Event::Picture | Event::Redraw => return,
            Event::Notice(notice) => self.notices.add(notice),
            Event::Library(finding) => self.library.learn(&self.context, finding),
            Event::Game(news) => self.hear(news),
            Event::Gamepad(name, false) => self.release(&name, Device::Gamepad),
            // Gamepads report to every program, whichever has the keyboard.
            Event::Gamepad(_, true) if !self.is_focused => {}
            Event::Gamepad(name, true) => {
                self.press(Press {
                    name,
                    device: Device::Gamepad,
                    is_repeat: false,
                    is_text: false,
                });
            }
        }
        self.settle();
    }

    /// Does what is due, and says whether anything changed.
    pub fn pass_time(&mut self, now: Instant) -> bool {
        if self.stop.load(Ordering::Relaxed) && self.quitting_since.is_none() {
            self.quit();
        }
        let repeated = self.repeater.take(now).map(Action::Nav);
        let has_lapsed = self.capture_end().is_some_and(|end| end <= now);
        let due = repeated.or(has_lapsed.then_some(Action::Back));
        let has_changed = self.notices.expire(now) || due.is_some();
        due.into_iter().for_each(|action| self.perform(action));
        has_changed
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        [self.repeater.next(), self.notices.next_end(), self.capture_end()]
            .into_iter()
            .flatten()
            .min()
    }

    /// Closes the game, and then the window.
    pub fn quit(&mut self) {
        let since = *self.quitting_since.get_or_insert_with(Instant::now);
        if since.elapsed() > TIME_TO_CLOSE && self.game.take().is_some() {
            self.result = Err(anyhow!("the game did not close, so its last changes may be lost"));
        }
        self.send(Command::Close { save: false });
    }

    /// Quits with an error.
    pub fn fail(&mut self, error: Error) {
        if self.result.is_ok() {
            self.result = Err(error);
        }
        self.quit();
    }

    pub fn is_over(&self) -> bool {
        let has_nothing_left = self.ends_with_game && self.menus.is_empty();
        self.game.is_none() && (self.quitting_since.is_some() || has_nothing_left)
    }

    /// Waits for a game that outlived the event loop to store what it leaves.
    pub fn finish(self) -> Result<()> {
        self.game.into_iter().for_each(Playing::wait);
        self.result
    }

    pub fn title(&self) -> String {
        let menu = self.menus.last().map(|shown| shown.menu.name().to_owned());
        let game = self.game.iter().flat_map(Playing::title_parts);
        let parts: Vec<String> =
            menu.into_iter().chain(game).chain(["plugstation".into()]).collect();
        parts.join(" | ")
    }

    pub fn shows_library(&self) -> bool {
        self.game.is_none() && !self.ends_with_game
    }

    pub fn shows_overlay(&self) -> bool {
        self.settings.frontend.window.overlay && self.game.is_some() && self.menus.is_empty()
    }

    /// Whether pictures are coming at a game's rate.
    pub fn is_moving(&self) -> bool {
        self.game.as_ref().is_some_and(|game| matches!(game.pace(), Pace::Forward(_)))
    }

    /// Whose settings are in force.
    pub fn scope(&self) -> Scope {
        Some(self.game.as_ref()?.about.as_ref()?.profile.clone())
    }

    fn send(&self, command: Command) {
        if let Some(game) = &self.game {
            game.send(command);
        }
    }

    fn show(&mut self, menu: Menu) {
        self.hotkeys.end_all();
        self.send(Command::ReleaseKeys);
        match &menu {
            Menu::Settings(..) => self.reread_settings(),
            Menu::SaveState | Menu::LoadState => self.game.iter_mut().for_each(Playing::list_slots),
            _ => {}
        }
        let cursor = menu.page(self).first_choice();
        self.menus.push(Shown { menu, cursor, has_moved: true });
    }

    /// After a write, or in case an editor has changed the files.
    fn reread_settings(&mut self) {
        self.preferences.forget();
        self.game.iter_mut().for_each(|game| game.has_new_settings = true);
        self.follow_settings();
    }

    fn follow_settings(&mut self) {
        let sheet = self.preferences.sheet(&self.scope());
        let mut layers = sheet.layers.clone();
        for (key, value) in self.game.iter().flat_map(|game| &game.tweaks) {
            layers.set(key, value).ok();
        }
        if layers.settings().video.fullscreen != self.settings.video.fullscreen {
            self.is_fullscreen = layers.settings().video.fullscreen;
        }
        self.settings = layers.settings().clone();
        for complaint in self.hotkeys.bind(&layers, &sheet.pad_bindings()) {
            self.notices.add(Notice::warning(complaint));
        }
        self.scan(false);
    }

    fn scan(&mut self, afresh: bool) {
        if !self.shows_library() {
            return;
        }
        let origin = self.preferences.sheet(&None).layers.origin("library.paths");
        let anchored =
            |path: &String| PathBuf::from(origin.anchor(Value::Text(path.into())).text());
        let paths = self.settings.frontend.library.paths.iter().map(anchored).collect();
        self.library.scan(&self.preferences.host, &self.preferences.overrides, paths, afresh);
    }

    /// Brings the shelf and the game into line with everything else, after any change.
    fn settle(&mut self) {
        self.shelf.follow(&self.library, self.settings.frontend.library.order);
        let (scope, frontend) = (self.scope(), &self.settings.frontend);
        let Some(game) = self.game.as_mut().filter(|game| game.about.is_some()) else { return };

        // Some settings take a new machine, so they are sent once the user has made them all.
        let is_editing = self.menus.iter().any(|shown| matches!(shown.menu, Menu::Settings(..)));
        if !is_editing && std::mem::take(&mut game.has_new_settings) {
            let sheet = self.preferences.sheet(&scope);
            if sheet.is_read {
                game.send(Command::Settings(Box::new(sheet.layers.clone())));
            }
        }
        game.is_hurrying = game.is_fast != self.hotkeys.is_held(Hotkey::FastForward);
        let is_away = !self.is_focused && frontend.window.pause_unfocused;
        let pace = if !self.menus.is_empty() || self.awaited_release.is_some() || is_away {
            Pace::Paused
        } else if self.hotkeys.is_held(Hotkey::Rewind) && self.settings.states.rewind {
            Pace::Backward
        } else if game.is_paused {
            Pace::Paused
        } else if game.is_hurrying {
            Pace::Forward(frontend.speed.fast_forward)
        } else {
            Pace::Forward(frontend.speed.normal)
        };
        game.follow(pace, &self.settings);
    }
}
