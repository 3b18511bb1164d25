//! The window's requests that leave the game's pace alone. None that fails harms the game.

use anyhow::{Context, Result};
use plugin_api::Kind;
use session::{Slot, screenshot, store};

use super::game_loop::GameLoop;
use super::{Command, GameEvent};
use crate::notices::Notice;

impl GameLoop {
    pub(super) fn handle_request(&mut self, request: Command) -> Result<()> {
        let session = &mut self.session;
        let done = match request {
            Command::Screenshot => self.screenshot()?,
            Command::NextRenderer => self.next_renderer()?,
            Command::SaveReport => {
                let folder = session.host().folders.reports();
                let path = store::unused_path(&folder, &self.profile.name, "json")?;
                store::write(&path, session.report(None)?.as_bytes())?;
                format!("saved {}", path.display())
            }
            Command::Settings(layers) => {
                let waiting = session.apply_settings(*layers)?;
                if waiting.is_empty() {
                    return Ok(());
                }
                format!("applies when the game next starts: {}", waiting.join(", "))
            }
            // The session says so itself, once the file is written.
            Command::Save(slot) => return session.save_slot(slot),
            Command::Load(slot) => session.load_slot(slot).map(|()| format!("loaded {slot}"))?,
            Command::LoadFile(path) => {
                session.load_state(&path).map(|()| format!("loaded {}", path.display()))?
            }
            Command::UndoSave => session.undo_save().map(|()| "undid the last save".to_owned())?,
            Command::UndoLoad => session.undo_load().map(|()| "undid the last load".to_owned())?,
            Command::DescribeSlots => {
                session.wait_for_saves();
                let (slots, all) = (session.slots(), Slot::NUMBERS.map(Slot::Numbered));
                let described = |slot| Some((slot, slots.describe(slot)?));
                let filled = all.chain([Slot::Resume]).filter_map(described).collect();
                self.channels.send(GameEvent::Slots(filled));
                return Ok(());
            }
            Command::Reset => session.reset().map(|()| "reset the console".to_owned())?,
            Command::ChangeDisc(path) => {
                session.change_disc(path.as_deref())?;
                match path.as_ref().and_then(|path| path.file_name()) {
                    Some(name) => format!("put {} in the drive", name.display()),
                    None => "emptied the drive".to_owned(),
                }
            }
            Command::SwitchPatch(name, on) => {
                let enabled = session.switch_patch_group(&name, on);
                self.channels.send(GameEvent::PatchesEnabled(enabled));
                return Ok(());
            }
            Command::ReloadPatches => {
                session.reload_patches();
                "read the patches again".to_owned()
            }
            Command::Key(..)
            | Command::ReleaseKeys
            | Command::Pace(_)
            | Command::Advance
            | Command::Volume(_)
            | Command::Close { .. } => return Ok(()),
        };
        self.channels.send(GameEvent::Notice(Notice::plain(done)));
        Ok(())
    }

    pub(super) fn step_back(&mut self) -> Result<()> {
        if !self.session.rewind()? {
            self.channels.send(GameEvent::Notice(Notice::plain("this is as far back as it goes")));
        }
        Ok(())
    }

    fn screenshot(&mut self) -> Result<String> {
        let frame = self.session.last_frame().context("there is no picture yet")?;
        let folder = self.session.host().folders.screenshots();
        let path = store::unused_path(&folder, &self.profile.name, "png")?;
        screenshot::write(&path, &frame)?;
        Ok(format!("saved {}", path.display()))
    }

    /// Goes round the installed renderers. `null` is left out, since it would lose what is drawn.
    fn next_renderer(&mut self) -> Result<String> {
        let current = &self.session.plugin(Kind::Gs).info.name;
        let mut others = self.session.host().loader.entries().to_vec();
        others.retain(|entry| {
            entry.info.kind == Kind::Gs && !["null", current].contains(&&*entry.info.name)
        });
        let next = others.iter().find(|entry| entry.info.name > *current).or(others.first());
        self.session.swap_gs(next.context("no other renderer is installed")?)?;
        Ok(format!("renderer: {}", self.session.plugin(Kind::Gs).info.name))
    }
}
