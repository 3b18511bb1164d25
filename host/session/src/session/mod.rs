//! One run of one game. This file has the frame loop; each of the others adds one concern to
//! [`Session`].

mod changes;
mod dev_tools;
mod finish;
mod patches;
mod pine;
mod resume;
mod rewind;
mod start;
mod states;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, VecDeque};
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use config::Layers;
use loader::{Entry, Health};
use machine::Pause;
use patch::{Moment, PatchSet};
use plugin_api::Kind;
use threads::Frame;

use crate::callbacks::SharedCallbacks;
use crate::ended::Ended;
use crate::engine::Engine;
use crate::game::Game;
use crate::host::Host;
use crate::notices::{Notice, Notices};
use crate::options::Options;
use crate::sound::Volume;
use dev_tools::DevTools;
use states::States;

/// A running game. [Start](Self::start) it on the thread that is to run it, [step](Self::step) it
/// at any pace, and [finish](Self::finish) it.
pub struct Session {
    engine: Engine,
    host: Host,
    /// The plugin of each kind now in use.
    plugins: BTreeMap<Kind, Entry>,
    volume: Volume,
    game: Game,
    /// What is in the drive.
    disc: Option<PathBuf>,
    options: Options,
    callbacks: SharedCallbacks,
    states: States,
    patches: PatchSet,
    dev_tools: DevTools,
    notices: Notices,
    /// Of the plugins that the run cannot go on without.
    essential: Vec<Health>,
    /// The changes of renderer still to come, each with its frame.
    swaps: VecDeque<(u64, Entry)>,
    /// Frames run, whatever states were loaded meanwhile.
    frames: u64,
    started: Instant,
}

impl Session {
    /// Runs one frame, unless the run is over or [held](Self::held). `None` means that it goes on.
    pub fn step(&mut self) -> Result<Option<Ended>> {
        if self.options.frames.is_some_and(|limit| self.frames >= limit) {
            return Ok(Some(Ended::Frames));
        }
        if self.options.stop.load(Ordering::Relaxed) {
            return Ok(Some(Ended::Closed));
        }
        self.serve_dev_tools();
        if let Some(ended) = self.ending_by_debugger()? {
            return Ok(Some(ended));
        }
        if self.held().is_some() {
            return Ok(None);
        }
        while let Some((_, entry)) = self.swaps.pop_front_if(|(frame, _)| *frame <= self.frames) {
            self.swap_gs(&entry)?;
        }
        let ended = self.run_frame();
        self.check_plugins()?;
        ended
    }

    /// Steps as fast as it can until the run is over.
    pub fn run_to_end(&mut self) -> Result<Ended> {
        loop {
            if let Some(ended) = self.step()? {
                return Ok(ended);
            }
        }
    }

    fn run_frame(&mut self) -> Result<Option<Ended>> {
        if let Engine::Dump(replayer) = &mut self.engine {
            let goes_on = replayer.run_frame()?;
            self.frames = replayer.frames();
            return Ok((!goes_on).then_some(Ended::Exit(0)));
        }
        loop {
            match self.engine.machine()?.run() {
                Ok(Pause::Frame) => break,
                Ok(Pause::NewProgram) => self.patch_new_program(),
                Ok(Pause::Halted(halt)) => {
                    self.dev_tools.gdb.iter_mut().for_each(|gdb| gdb.report_halt(halt));
                    return Ok(None);
                }
                Ok(Pause::Exited { code }) => return self.end_program(Ok(code)),
                Err(error) => return self.fail(error),
            }
        }
        self.frames += 1;
        self.apply_patches(Moment::Vsync);
        self.capture_for_rewind()?;
        Ok(None)
    }

    /// The last displayed frame, if there has been one. It waits for the renderer to catch up.
    pub fn last_frame(&mut self) -> Option<Frame> {
        self.engine.gs().last_frame()
    }

    /// How long a frame lasts on the console, in the present video mode.
    pub fn frame_period(&self) -> Duration {
        self.engine.frame_period()
    }

    /// Tells the input plugin that a key, named by its W3C code, has gone down or up.
    pub fn key(&mut self, name: &str, pressed: bool) {
        self.engine.key(name, pressed);
    }

    /// Scales what the sound output gets. It changes neither [`Options::wav`] nor hashes.
    pub fn set_volume(&self, percent: u32) {
        self.volume.set(percent);
    }

    /// Writes out the memory cards and the sound, as a pause should.
    pub fn flush(&mut self) -> Result<()> {
        self.engine.flush()
    }

    /// The user's folders, and the plugins to choose from.
    pub fn host(&self) -> &Host {
        &self.host
    }

    /// The plugin of a kind that is now in use.
    pub fn plugin(&self, kind: Kind) -> &Entry {
        &self.plugins[&kind]
    }

    /// The settings in force.
    pub fn layers(&self) -> &Layers {
        &self.game.layers
    }

    /// What has happened since the last call that the user should know of.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        self.notices.take()
    }

    /// The time that the EE, VU1 and the renderer have worked so far. It waits for none of them.
    pub fn busy(&mut self) -> [Duration; 3] {
        self.engine.busy()
    }

    fn check_plugins(&self) -> Result<()> {
        self.essential.iter().try_for_each(Health::check).map_err(|error| anyhow!(error))
    }
}
