//! All that the window knows and does, apart from drawing. It needs no window system.

mod actions;
mod games;
mod hotkeys;
mod keys;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Error, Result, anyhow};
use config::{Hotkey, Value};
use session::{Host, Options};

pub use keys::Press;

use crate::emulation::{Boot, Command, GameEvent, Launch, Pace};
use crate::input::{Device, Hotkeys, Repeater};
use crate::library::{Library, LibraryEvent};
use crate::menus::{Action, Failure, Menu, OpenMenu};
use crate::model::Model;
use crate::notices::{Notice, Notices};
use crate::options::WindowOptions;
use crate::preferences::Preferences;
use crate::running_game::RunningGame;
use crate::sender::EventSender;
use crate::source::Source;

/// A game that takes longer than this to close is left behind by a second request to quit.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(5);

/// What other threads tell the window.
pub enum Event {
    /// A menu's background task has its result.
    Redraw,
    Library(LibraryEvent),
    Game(GameEvent),
    /// A gamepad's control went down or up.
    Gamepad(String, bool),
}

pub struct App {
    pub context: egui::Context,
    pub model: Model,
    /// The last is on top.
    pub menus: Vec<OpenMenu>,
    pub notices: Notices,
    pub is_fullscreen: bool,
    options: WindowOptions,
    game_events: EventSender<GameEvent>,
    hotkeys: Hotkeys,
    repeater: Repeater,
    /// The gamepad's control that last worked a menu. The game would see it, so it waits.
    awaited_release: Option<String>,
    is_focused: bool,
    /// To start once the running game has closed.
    next_game: Option<(Source, Boot)>,
    /// Whether the window closes when no game and no menu is left, instead of showing the library.
    ends_with_game: bool,
    /// Nobody may be there to dismiss an error.
    is_scripted: bool,
    quitting_since: Option<Instant>,
    stop: Arc<AtomicBool>,
    result: Result<()>,
}

impl App {
    /// `run` are the options of the first game. Its flag to stop also closes the window.
    pub fn new(
        host: Host,
        run: &Options,
        options: WindowOptions,
        events: EventSender<Event>,
    ) -> Self {
        let library = Library::new(&host, events.map(Event::Library));
        Self {
            context: egui::Context::default(),
            model: Model::new(Preferences::new(host), library, events.map(|()| Event::Redraw)),
            menus: Vec::new(),
            notices: Notices::default(),
            is_fullscreen: false,
            options,
            game_events: events.map(Event::Game),
            hotkeys: Hotkeys::default(),
            repeater: Repeater::default(),
            awaited_release: None,
            is_focused: true,
            next_game: None,
            ends_with_game: false,
            is_scripted: options.batch || run.frames.is_some() || run.report.is_some(),
            quitting_since: None,
            stop: Arc::clone(&run.stop),
            result: Ok(()),
        }
    }

    /// Shows the library, or starts the command line's game.
    pub fn begin(&mut self, first_game: Option<(Source, Launch)>) {
        if let Some((source, launch)) = first_game {
            self.ends_with_game = self.options.batch || matches!(launch, Launch::Planned(_));
            if let Err(error) = self.start(source, launch) {
                return self.fail(error);
            }
        } else if let Some(problem) = &self.model.preferences.in_scope(&None).problem {
            tracing::warn!("{problem}");
            self.show(Menu::Failure(Failure::new("The settings cannot be used", problem.clone())));
        }
        self.apply_settings();
        self.sync();
    }

    pub fn receive(&mut self, event: Event) {
        match event {
            Event::Redraw | Event::Game(GameEvent::Picture) => return,
            Event::Library(event) => {
                self.model.library.handle_event(&self.context, &mut self.notices, event)
            }
            Event::Game(event) => self.handle_game_event(event),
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
        self.sync();
    }

    /// Does what is due, and says whether anything changed.
    pub fn tick(&mut self, now: Instant) -> bool {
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
        if since.elapsed() > CLOSE_TIMEOUT && self.model.game.take().is_some() {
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
        self.model.game.is_none() && (self.quitting_since.is_some() || has_nothing_left)
    }

    /// Waits for a game that outlived the event loop to store what it leaves.
    pub fn finish(self) -> Result<()> {
        self.model.game.into_iter().for_each(RunningGame::wait);
        self.result
    }

    pub fn title(&self) -> String {
        let menu = self.menus.last().map(|shown| shown.menu.name().to_owned());
        let game = self.model.game.iter().flat_map(RunningGame::title_parts);
        let parts: Vec<String> =
            menu.into_iter().chain(game).chain(["plugstation".into()]).collect();
        parts.join(" | ")
    }

    pub fn shows_library(&self) -> bool {
        self.model.game.is_none() && !self.ends_with_game
    }

    pub fn shows_overlay(&self) -> bool {
        self.model.settings.frontend.window.overlay
            && self.model.game.is_some()
            && self.menus.is_empty()
    }

    /// Whether pictures are coming at a game's rate.
    pub fn is_moving(&self) -> bool {
        self.model.game.as_ref().is_some_and(|game| matches!(game.pace(), Pace::Forward(_)))
    }

    fn send(&self, command: Command) {
        if let Some(game) = &self.model.game {
            game.send(command);
        }
    }

    fn show(&mut self, menu: Menu) {
        self.hotkeys.end_all();
        self.send(Command::ReleaseKeys);
        match &menu {
            Menu::Settings(..) => self.reread_settings(),
            Menu::SaveState | Menu::LoadState => {
                self.model.game.iter_mut().for_each(RunningGame::list_slots)
            }
            _ => {}
        }
        let cursor = menu.page(&self.model).first_choice();
        self.menus.push(OpenMenu { menu, cursor, has_moved: true });
    }

    /// After a write, or in case an editor has changed the files.
    fn reread_settings(&mut self) {
        self.model.preferences.forget();
        self.model.game.iter_mut().for_each(|game| game.has_new_settings = true);
        self.apply_settings();
    }

    fn apply_settings(&mut self) {
        let scoped = self.model.preferences.in_scope(&self.model.scope());
        let mut layers = scoped.layers.clone();
        for (key, value) in self.model.game.iter().flat_map(|game| &game.hotkey_overrides) {
            layers.set(key, value).ok();
        }
        if layers.settings().video.fullscreen != self.model.settings.video.fullscreen {
            self.is_fullscreen = layers.settings().video.fullscreen;
        }
        self.model.settings = layers.settings().clone();
        for complaint in self.hotkeys.bind(&layers, &scoped.pad_bindings()) {
            self.notices.add(Notice::warning(complaint));
        }
        self.scan(false);
    }

    fn scan(&mut self, afresh: bool) {
        if !self.shows_library() {
            return;
        }
        let origin = self.model.preferences.in_scope(&None).layers.origin("library.paths");
        let anchored =
            |path: &String| PathBuf::from(origin.anchor(Value::Text(path.into())).text());
        let paths = self.model.settings.frontend.library.paths.iter().map(anchored).collect();
        self.model.library.scan(&self.model.preferences.host, paths, afresh);
    }

    /// Brings the game list and the game into line with everything else, after any change.
    fn sync(&mut self) {
        self.model
            .game_list
            .follow(&self.model.library, self.model.settings.frontend.library.order);
        let (scope, frontend) = (self.model.scope(), &self.model.settings.frontend);
        let Some(game) = self.model.game.as_mut().filter(|game| game.info.is_some()) else {
            return;
        };

        // Some settings take a new machine, so they are sent once the user has made them all.
        let is_editing = self.menus.iter().any(|shown| matches!(shown.menu, Menu::Settings(..)));
        if !is_editing && std::mem::take(&mut game.has_new_settings) {
            let scoped = self.model.preferences.in_scope(&scope);
            if scoped.is_read {
                game.send(Command::Settings(Box::new(scoped.layers.clone())));
            }
        }
        game.is_fast_forwarding =
            game.fast_forward_toggled != self.hotkeys.is_held(Hotkey::FastForward);
        let is_away = !self.is_focused && frontend.window.pause_unfocused;
        let pace = if !self.menus.is_empty() || self.awaited_release.is_some() || is_away {
            Pace::Paused
        } else if self.hotkeys.is_held(Hotkey::Rewind) && self.model.settings.states.rewind {
            Pace::Backward
        } else if game.is_paused {
            Pace::Paused
        } else if game.is_fast_forwarding {
            Pace::Forward(frontend.speed.fast_forward)
        } else {
            Pace::Forward(frontend.speed.normal)
        };
        game.follow(pace, &self.model.settings);
    }
}
