//! Performs the actions that menus, hotkeys and the mouse ask for.

use std::path::{self, PathBuf};

use anyhow::{Context, Result, ensure};
use config::{Layer, Value};
use session::store;

use super::App;
use crate::emulation::{Boot, Command};
use crate::input::Nav;
use crate::menus::{Action, Menu, Reply};
use crate::notices::Notice;
use crate::preferences::{ScopedKey, items};

impl App {
    pub fn perform(&mut self, action: Action) {
        if let Err(error) = self.try_perform(action) {
            self.notices.add(Notice::failure(&error));
        }
        self.sync();
    }

    fn try_perform(&mut self, action: Action) -> Result<()> {
        match action {
            Action::Nav(nav) => {
                return self.navigate(nav).map_or(Ok(()), |next| self.try_perform(next));
            }
            Action::Point(index) => match self.menus.last_mut() {
                Some(shown) => shown.cursor = index,
                None => self.model.game_list.cursor = index,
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
                self.ends_with_game = self.options.batch;
                self.send(Command::Close { save });
            }
            Action::Game(command) => {
                // A request sees the settings that were made before it.
                self.sync();
                self.send(command);
            }
            Action::Hotkey(hotkey) => self.handle_hotkey(hotkey),
            Action::UseSlot(slot) => self.model.game.iter_mut().for_each(|game| game.slot = slot),
            Action::AddToLibrary(paths) => self.add_to_library(&paths)?,
            Action::Rescan => self.scan(true),
            Action::Copy(text) => {
                self.context.copy_text(text);
                self.notices.add(Notice::plain("copied"));
            }
            Action::SaveReport(name, report) => {
                let folder = self.model.preferences.host.folders.reports();
                let path = store::unused_path(&folder, &name, "json")?;
                store::write(&path, report.as_bytes())?;
                self.notices.add(Notice::plain(format!("saved {}", path.display())));
            }
            Action::Both(both) => both.into_iter().try_for_each(|each| self.try_perform(each))?,
        }
        Ok(())
    }

    /// Moves the cursor, or gives what the move stands for.
    fn navigate(&mut self, nav: Nav) -> Option<Action> {
        let Some(shown) = self.menus.last() else { return self.navigate_library(nav) };
        match shown.menu.page(&self.model).answer(shown.cursor, nav)? {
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
            Nav::Back if self.model.game_list.search.is_empty() => {
                return Some(Action::Open(Menu::Main));
            }
            Nav::Back => self.model.game_list.search.clear(),
            Nav::Accept => {
                let entry = self.model.game_list.selected(&self.model.library)?;
                let was_saved =
                    self.model.library.played(&entry.profile).is_some_and(|it| it.resumable);
                // The setting resumes by itself, and starts afresh if the state is unusable.
                let boot = if was_saved && !self.model.settings.states.resume {
                    Boot::Resume
                } else {
                    Boot::Usual
                };
                return Some(Action::Play(entry.source.clone(), boot));
            }
            Nav::More => {
                let entry = self.model.game_list.selected(&self.model.library)?.clone();
                return Some(Action::Open(Menu::Game(Box::new(entry))));
            }
            _ => self.model.game_list.step(&self.model.library, nav),
        }
        None
    }

    fn set(&mut self, ScopedKey { scope, key }: &ScopedKey, value: Option<&Value>) -> Result<()> {
        let layer = self.model.preferences.in_scope(scope).layers.origin(key).layer;
        ensure!(layer != Layer::CommandLine, "`{key}` is set by the command line for this run");
        self.model.preferences.write(scope, key, value)?;
        if let Some(game) = &mut self.model.game {
            game.hotkey_overrides.remove(&**key);
        }
        self.reread_settings();
        Ok(())
    }

    fn add_to_library(&mut self, added: &[PathBuf]) -> Result<()> {
        self.model.preferences.forget();
        let (target, scoped) =
            (ScopedKey::new(&None, "library.paths"), self.model.preferences.in_scope(&None));
        let mut paths =
            scoped.row(&target.key).map(|row| items(&row.value).to_vec()).unwrap_or_default();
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
