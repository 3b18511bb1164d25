//! Keeps snapshots of the recent past, and goes back through them.

use anyhow::{Result, ensure};
use state::History;

use super::Session;

/// Frames between two of the snapshots for rewinding.
const FRAMES_PER_SNAPSHOT: u64 = 15;

impl Session {
    /// Goes back to the latest snapshot before this frame, and says whether there was one.
    pub fn rewind(&mut self) -> Result<bool> {
        ensure!(
            self.layers().settings().states.rewind,
            "rewinding is off; the setting states.rewind turns it on"
        );
        self.finish_rewind_snapshot()?;
        let frame = self.engine.machine()?.frame();
        let Some(snapshot) = self.states.history.go_back_from(frame).cloned() else {
            return Ok(false);
        };
        self.restore(&snapshot).map(|()| true)
    }

    /// Takes a snapshot for rewinding, if one is due after this frame.
    pub(super) fn capture_for_rewind(&mut self) -> Result<()> {
        let frame = self.engine.machine()?.frame();
        if !self.layers().settings().states.rewind {
            (self.states.history, self.states.unfinished) = (History::default(), None);
        } else if frame.is_multiple_of(FRAMES_PER_SNAPSHOT) {
            self.finish_rewind_snapshot()?;
            let saving = self.engine.machine()?.save(self.states.history.latest())?;
            self.states.unfinished = Some((frame, saving));
        }
        Ok(())
    }

    fn finish_rewind_snapshot(&mut self) -> Result<()> {
        if let Some((frame, saving)) = self.states.unfinished.take() {
            let budget = (self.layers().settings().states.rewind_memory as usize) << 20;
            self.states.history.push(frame, saving.finish()?.0, budget);
        }
        Ok(())
    }
}
