//! Starts games, and handles their events and their end.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use config::{Hotkey, Value};
use session::{Ended, Options, describe_error};

use super::App;
use crate::emulation::{Boot, Command, Emulation, GameEvent, Launch, Outcome};
use crate::menus::{Action, Failure, Menu};
use crate::notices::Notice;
use crate::preferences::ScopedKey;
use crate::running_game::{RunningGame, SlotContent};
use crate::source::{self, Source};

impl App {
    pub(super) fn start(&mut self, source: Source, launch: Launch) -> Result<()> {
        let host = self.model.preferences.host.with_own_warnings();
        let (callbacks, events) = ((self.options.callbacks)(), self.game_events.clone());
        let emulation = Emulation::start(host, source.clone(), launch, callbacks, events)?;
        self.model.game = Some(RunningGame::new(source, emulation));
        self.menus.clear();
        Ok(())
    }

    /// Starts a game, after closing the one that runs.
    pub(super) fn play(&mut self, source: Source, boot: Boot) -> Result<()> {
        if self.model.game.is_some() {
            self.next_game = Some((source, boot));
            self.send(Command::Close { save: false });
            return Ok(());
        }
        let options = Box::new(Options { stop: Arc::clone(&self.stop), ..Options::default() });
        self.start(source, Launch::Chosen { options, boot })
    }

    /// One game is played. A folder or several games go into the library.
    pub fn take_dropped(&mut self, paths: Vec<PathBuf>) {
        let action = match &paths[..] {
            [path] if path.is_dir() && !source::is_disc_folder(path) => Action::AddToLibrary(paths),
            [path] if self.model.game.is_none() => {
                Action::Play(Source::File(path.clone()), Boot::Usual)
            }
            [path] if session::is_state(path) => Action::Game(Command::LoadFile(path.clone())),
            [path] => Action::Open(Menu::Dropped(path.clone())),
            _ => Action::AddToLibrary(paths),
        };
        self.perform(action);
    }

    pub(super) fn handle_game_event(&mut self, event: GameEvent) {
        let Some(game) = &mut self.model.game else { return };
        match event {
            GameEvent::Identified(info) => {
                game.info = Some(info);
                self.model.preferences.forget();
                self.apply_settings();
                if let Some(binding) =
                    self.model.binding_of(Hotkey::Menu).filter(|_| !self.is_scripted)
                {
                    self.notices.add(Notice::plain(format!("{binding} opens the menu")));
                }
            }
            // The surface takes it from the queue.
            GameEvent::Picture => {}
            GameEvent::Status(status) => game.status = Some(status),
            GameEvent::Measurement(measurement) => game.measurement = Some(measurement),
            GameEvent::Notice(notice) => self.notices.add(notice),
            GameEvent::Slots(slots) => {
                let content = |(slot, found)| (slot, SlotContent::new(&self.context, found));
                game.slots = Some(slots.into_iter().map(content).collect());
            }
            GameEvent::PatchesEnabled(names) => {
                let target = ScopedKey::new(&self.model.scope(), "patches.enabled");
                self.perform(Action::Set(target, Some(Value::Text(names.into()))));
            }
            GameEvent::Finished(outcome) => self.handle_game_end(outcome),
        }
    }

    fn handle_game_end(&mut self, Outcome { ended, report, played }: Outcome) {
        let profile = self.model.scope();
        let Some(game) = self.model.game.take() else { return };
        self.menus.clear();
        self.notices.clear_plain();
        if let Some((key, played)) = played {
            self.model.library.record(key, played);
        }
        let title = game.source.title();
        match ended {
            Err(error) if self.quitting_since.is_some() => return self.fail(error),
            Err(error) if self.ends_with_game && self.is_scripted => return self.fail(error),
            Err(error) => {
                let what = if game.status.is_some() { "has stopped" } else { "cannot be started" };
                let failure = Failure::new(format!("{title} {what}"), describe_error(&error));
                self.show(Menu::Failure(Failure { report, profile, ..failure }));
                if self.ends_with_game {
                    self.result = Err(error);
                } else {
                    tracing::warn!("{}", describe_error(&error));
                }
                self.next_game = None;
            }
            Ok(Ended::Exit(code)) => {
                self.notices.add(Notice::plain(format!("the game has ended, with code {code}")));
            }
            Ok(Ended::Frames | Ended::Closed) => {}
        }
        if let Some((source, boot)) =
            self.next_game.take().filter(|_| self.quitting_since.is_none())
        {
            self.perform(Action::Play(source, boot));
        }
        self.apply_settings();
    }
}
