//! Starting games, hearing from them, and seeing them end.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use config::{Hotkey, Value};

use super::{Action, App, Playing, SlotContent};
use crate::cli::RunOptions;
use crate::logging;
use crate::session::{self, Ended};
use crate::window::emulation::{Boot, Command, Emulation, News, Order, Outcome};
use crate::window::library::{self, Source};
use crate::window::menus::{Failure, Menu};
use crate::window::notices::Notice;
use crate::window::preferences::Target;

impl App {
    pub(super) fn start(&mut self, source: Source, order: Order) -> Result<()> {
        let host = self.preferences.host.with_own_warnings();
        let emulation = Emulation::start(host, source.clone(), order, self.post.clone())?;
        self.game = Some(Playing::new(source, emulation));
        self.menus.clear();
        Ok(())
    }

    /// Starts a game, after closing the one that runs.
    pub(super) fn play(&mut self, source: Source, boot: Boot) -> Result<()> {
        if self.game.is_some() {
            self.next_game = Some((source, boot));
            self.send(Command::Close { save: false });
            return Ok(());
        }
        let overrides = self.preferences.overrides.clone();
        let options = Box::new(RunOptions { overrides, ..RunOptions::default() });
        self.start(source, Order::Chosen { options, boot, stop: Arc::clone(&self.stop) })
    }

    /// One game is played. A folder or several games go into the library.
    pub fn take_dropped(&mut self, paths: Vec<PathBuf>) {
        let action = match &paths[..] {
            [path] if path.is_dir() && !library::is_disc_folder(path) => {
                Action::AddToLibrary(paths)
            }
            [path] if self.game.is_none() => Action::Play(Source::File(path.clone()), Boot::Usual),
            [path] if session::is_state(path) => Action::Game(Command::LoadFile(path.clone())),
            [path] => Action::Open(Menu::Dropped(path.clone())),
            _ => Action::AddToLibrary(paths),
        };
        self.perform(action);
    }

    pub(super) fn hear(&mut self, news: News) {
        let Some(game) = &mut self.game else { return };
        match news {
            News::Identified(about) => {
                game.about = Some(about);
                self.preferences.forget();
                self.follow_settings();
                if let Some(binding) = self.binding_of(Hotkey::Menu).filter(|_| !self.is_scripted) {
                    self.notices.add(Notice::plain(format!("{binding} opens the menu")));
                }
            }
            News::Status(status) => game.status = Some(status),
            News::Reading(reading) => game.reading = Some(reading),
            News::Notice(notice) => self.notices.add(notice),
            News::Slots(slots) => {
                let content = |(slot, found)| (slot, SlotContent::new(&self.context, found));
                game.slots = Some(slots.into_iter().map(content).collect());
            }
            News::PatchesEnabled(names) => {
                let target = Target::new(&self.scope(), "patches.enabled");
                self.perform(Action::Set(target, Some(Value::Text(names.into()))));
            }
            News::Finished(outcome) => self.see_end(outcome),
        }
    }

    fn see_end(&mut self, Outcome { ended, report, played }: Outcome) {
        let profile = self.scope();
        let Some(game) = self.game.take() else { return };
        self.menus.clear();
        self.notices.clear_plain();
        if let Some((key, played)) = played {
            self.library.record(key, played);
        }
        let title = game.source.title();
        match ended {
            Err(error) if self.quitting_since.is_some() => return self.fail(error),
            Err(error) if self.ends_with_game && self.is_scripted => return self.fail(error),
            Err(error) => {
                let what = if game.status.is_some() { "has stopped" } else { "cannot be started" };
                let failure = Failure::new(format!("{title} {what}"), logging::describe(&error));
                self.show(Menu::Failure(Failure { report, profile, ..failure }));
                if self.ends_with_game {
                    self.result = Err(error);
                } else {
                    tracing::warn!("{}", logging::describe(&error));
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
        self.follow_settings();
    }
}
