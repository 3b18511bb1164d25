//! What the user can ask for, by any device.

use std::path::{self, PathBuf};

use anyhow::{Context, Result, ensure};
use config::{Hotkey, Layer, Value};

use super::App;
use crate::store;
use crate::window::emulation::{Boot, Command};
use crate::window::input::Nav;
use crate::window::library::Source;
use crate::window::menus::{Menu, Reply};
use crate::window::notices::Notice;
use crate::window::preferences::{Target, items};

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
    Set(Target, Option<Value>),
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

impl App {
    pub fn perform(&mut self, action: Action) {
        if let Err(error) = self.attempt(action) {
            self.notices.add(Notice::failure(&error));
        }
        self.settle();
    }

    fn attempt(&mut self, action: Action) -> Result<()> {
        match action {
            Action::Nav(nav) => {
                return self.navigate(nav).map_or(Ok(()), |next| self.attempt(next));
            }
            Action::Point(index) => match self.menus.last_mut() {
                Some(shown) => shown.cursor = index,
                None => self.shelf.cursor = index,
            },
            Action::Open(menu) => self.show(menu),
            Action::Replace(menu) => {
                self.menus.pop();
                self.show(menu);
            }
            Action::Back => drop(self.menus.pop()),
            Action::Resume => self.menus.clear(),
            Action::Set(target, value) => self.set(&target, value.as_ref())?,
            Action::Play(source, boot) => self.play(source, boot)?,
            Action::CloseGame { save } => {
                self.ends_with_game = self.is_batch;
                self.send(Command::Close { save });
            }
            Action::Game(command) => {
                // A request sees the settings that were made before it.
                self.settle();
                self.send(command);
            }
            Action::Hotkey(hotkey) => self.obey(hotkey),
            Action::UseSlot(slot) => self.game.iter_mut().for_each(|game| game.slot = slot),
            Action::AddToLibrary(paths) => self.add_to_library(&paths)?,
            Action::Rescan => self.scan(true),
            Action::Copy(text) => {
                self.context.copy_text(text);
                self.notices.add(Notice::plain("copied"));
            }
            Action::SaveReport(name, report) => {
                let folder = self.preferences.host.folders.reports();
                let path = store::unused_path(&folder, &name, "json")?;
                store::write(&path, report.as_bytes())?;
                self.notices.add(Notice::plain(format!("saved {}", path.display())));
            }
            Action::Both(both) => both.into_iter().try_for_each(|each| self.attempt(each))?,
        }
        Ok(())
    }

    /// Moves the cursor, or gives what the move stands for.
    fn navigate(&mut self, nav: Nav) -> Option<Action> {
        let Some(shown) = self.menus.last() else { return self.navigate_library(nav) };
        match shown.menu.page(self).answer(shown.cursor, nav)? {
            Reply::Do(action) => return Some(action),
            Reply::Move(cursor) => {
                let shown = self.menus.last_mut()?;
                (shown.cursor, shown.has_moved) = (cursor, true);
            }
        }
        None
    }

    fn navigate_library(&mut self, nav: Nav) -> Option<Action> {
        if !self.shows_library() {
            return None;
        }
        match nav {
            Nav::Back if self.shelf.search.is_empty() => return Some(Action::Open(Menu::Main)),
            Nav::Back => self.shelf.search.clear(),
            Nav::Accept => {
                let entry = self.shelf.selected(&self.library)?;
                let was_saved = self.library.played(&entry.profile).is_some_and(|it| it.resumable);
                // The setting resumes by itself, and starts afresh if the state is unusable.
                let boot = if was_saved && !self.settings.states.resume {
                    Boot::Resume
                } else {
                    Boot::Usual
                };
                return Some(Action::Play(entry.source.clone(), boot));
            }
            Nav::More => {
                let entry = self.shelf.selected(&self.library)?.clone();
                return Some(Action::Open(Menu::Game(Box::new(entry))));
            }
            _ => self.shelf.step(&self.library, nav),
        }
        None
    }

    fn set(&mut self, Target { scope, key }: &Target, value: Option<&Value>) -> Result<()> {
        let layer = self.preferences.sheet(scope).layers.origin(key).layer;
        ensure!(layer != Layer::CommandLine, "`{key}` is set by the command line for this run");
        self.preferences.write(scope, key, value)?;
        if let Some(game) = &mut self.game {
            game.tweaks.remove(&**key);
        }
        self.reread_settings();
        Ok(())
    }

    fn add_to_library(&mut self, added: &[PathBuf]) -> Result<()> {
        self.preferences.forget();
        let (target, sheet) = (Target::new(&None, "library.paths"), self.preferences.sheet(&None));
        let mut paths =
            sheet.row(&target.key).map(|row| items(&row.value).to_vec()).unwrap_or_default();
        for path in added {
            ensure!(path.exists(), "there is no {}", path.display());
            let text = path::absolute(path)?.into_os_string().into_string().ok();
            let text = text.with_context(|| {
                format!("{} cannot be added, since its name is not UTF-8", path.display())
            })?;
            if !paths.contains(&text) {
                paths.push(text);
            }
        }
        self.set(&target, Some(&Value::List(paths)))?;
        let what = match added {
            [path] => path.display().to_string(),
            _ => format!("{} items", added.len()),
        };
        self.notices.add(Notice::plain(format!("added {what} to the library")));
        Ok(())
    }
}
