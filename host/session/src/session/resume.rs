//! The states at the two ends of a run: those that the options name, and the one to resume from.

use std::fs;

use anyhow::Result;

use super::Session;
use super::states::backup_of;
use crate::ended::Ended;
use crate::error::describe_error;
use crate::slots::Slot;

impl Session {
    /// A run that has to repeat exactly, or that a developer starts, begins at the beginning.
    fn resumes(&self) -> bool {
        let options = &self.options;
        let is_for_developer = options.gdb.is_some() || options.watch;
        self.layers().settings().states.resume && !options.is_scripted() && !is_for_developer
    }

    /// Loads the state that the options name, or else resumes.
    pub(super) fn load_at_start(&mut self) -> Result<()> {
        if let Some(path) = self.options.load_state.clone() {
            return self.load_file(&path);
        }
        if let Some(number) = self.options.load_slot {
            return self.load_file(&self.existing_slot_path(Slot::Numbered(number))?);
        }
        let path = self.slots().path(Slot::Resume);
        if self.resumes() && !self.options.no_resume && path.exists() {
            match self.load_state(&path) {
                Ok(()) => self.notices.inform("resumed from where the game was closed".to_owned()),
                Err(error) => {
                    self.notices.warn(format!("{}; starting afresh", describe_error(&error)))
                }
            }
        }
        Ok(())
    }

    /// Writes the state that the options name, and the one to resume from.
    pub(super) fn save_at_end(&mut self, ended: Ended) -> Result<()> {
        if let Some(path) = self.options.save_state.clone() {
            self.save_state(&path)?;
        }
        if self.resumes() && self.engine.machine().is_ok() {
            let path = self.slots().path(Slot::Resume);
            match ended {
                Ended::Closed => self.pending_state()?.write_keeping_backup(&path)?,
                // A game that has ended has nowhere to go on from.
                Ended::Exit(_) => _ = fs::rename(&path, backup_of(&path)),
                Ended::Frames => {}
            }
        }
        Ok(())
    }
}
