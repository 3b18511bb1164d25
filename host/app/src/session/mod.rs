//! One run of one game, from its plugins to its report, with or without a window.

#![cfg_attr(
    not(feature = "window"),
    allow(dead_code, unused_imports, reason = "the window uses the rest")
)]

mod changes;
mod engine;
mod notices;
mod patches;
mod pine;
mod plan;
mod report;
mod slots;
mod sound;
mod start;
mod states;
#[cfg(test)]
mod tests;
mod text;
mod tools;
mod watch;

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use config::Layers;
use loader::{Entry, Health};
use machine::{Pause, Summary};
use patch::{Moment, PatchSet};
use plugin_api::Kind;

pub use notices::Notice;
pub use patch::Group as PatchGroup;
pub use plan::{Plan, check_outputs};
pub use report::report_failure;
pub use slots::{Slot, Slots};
pub use state::file::is_state;
pub use state::{Description, Thumbnail};

use crate::cli::RunOptions;
use crate::game::Game;
use crate::host::Host;
use crate::{screenshot, settings_json};
use engine::Engine;
use notices::Notices;
use report::Report;
use start::SharedSink;
use states::States;
use tools::Tools;

/// Why a run ended, short of an error.
#[derive(Clone, Copy)]
pub enum Ended {
    /// The frames have run.
    Frames,
    /// The guest ended, with this code.
    Exit(i32),
    /// The window was closed, or a signal came.
    Closed,
}

/// A running game. Start it on the thread that is to run it.
pub struct Session {
    pub engine: Engine,
    pub host: Host,
    /// The plugin of each kind now in use.
    pub plugins: BTreeMap<Kind, Entry>,
    pub volume: sound::Volume,
    game: Game,
    /// What is in the drive.
    disc: Option<PathBuf>,
    options: RunOptions,
    sink: SharedSink,
    states: States,
    patches: PatchSet,
    tools: Tools,
    notices: Notices,
    /// Of the plugins that the run cannot go on without.
    vital: Vec<Health>,
    swaps: VecDeque<(u64, Entry)>,
    stop: Arc<AtomicBool>,
    /// Frames run, whatever states were loaded meanwhile.
    frames: u64,
    started: Instant,
}

impl Session {
    /// Runs one frame, unless the run is over or [held](Self::held).
    pub fn step(&mut self) -> Result<Option<Ended>> {
        if self.options.frames.is_some_and(|limit| self.frames >= limit) {
            return Ok(Some(Ended::Frames));
        }
        if self.is_told_to_stop() {
            return Ok(Some(Ended::Closed));
        }
        self.serve_tools();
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
                    self.tools.gdb.iter_mut().for_each(|gdb| gdb.report_halt(halt));
                    return Ok(None);
                }
                Ok(Pause::Exited { code }) => return self.conclude(Ok(code)),
                Err(error) => return self.fail(error),
            }
        }
        self.frames += 1;
        self.apply_patches(Moment::Vsync);
        self.note_for_rewind()?;
        Ok(None)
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

    /// The report as it stands, of a run that goes on or has met this error.
    pub fn report(&mut self, error: Option<&anyhow::Error>) -> Result<String> {
        let summary = self.engine.summary(self.started.elapsed());
        self.report_of(error.map_or(Ok(None), Err), self.started.elapsed(), summary).text()
    }

    fn report_of(
        &mut self,
        ended: Result<Option<Ended>, &anyhow::Error>,
        elapsed: Duration,
        summary: Summary,
    ) -> Report {
        let summary = Summary { frames: self.frames, ..summary };
        let mut report = Report::new(ended, elapsed.as_secs_f64(), &self.plugins, summary);
        report.crash = self.tools.crash_report.clone();
        report.id = self.game.identity.as_ref().map(|identity| identity.id.clone());
        report.settings = Some(settings_json::nest(&self.game.layers.rows()));
        if let Engine::Console(machine) = &mut self.engine {
            report.crc = machine.program_crc().map(|crc| format!("{crc:08X}"));
            report.whereabouts = Some(machine.whereabouts());
        }
        report
    }

    /// Whether a signal has come, or the window has closed.
    pub fn is_told_to_stop(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Hands the GS's state to another renderer.
    pub fn swap_gs(&mut self, entry: &Entry) -> Result<()> {
        let (entry, renderer) = start::renderer(&self.host, &self.game.layers, entry)?;
        self.engine.gs().swap_gs(renderer.plugin, &entry.info.name)?;
        self.vital.push(renderer.health);
        self.plugins.insert(Kind::Gs, entry);
        Ok(())
    }

    fn check_plugins(&self) -> Result<()> {
        self.vital.iter().try_for_each(Health::check).map_err(|error| anyhow!(error))
    }

    /// Writes everything that was asked for, even after an error, and returns the first error.
    pub fn finish(mut self, ended: Result<Ended>) -> Result<()> {
        // First, so that a state starts after the last sample that this run has played.
        let flushed = self.engine.flush();
        let saved = ended.as_ref().map_or(Ok(()), |&ended| self.save_at_end(ended));
        self.wait_for_saves();
        let summary = self.engine.summary(self.started.elapsed());
        let elapsed = self.started.elapsed();
        io::stdout().flush().ok();
        let endings = [
            flushed,
            self.engine.gs().finish_recording().map_err(Into::into),
            self.check_plugins(),
            self.write_screenshot(),
            saved,
        ];
        let ended =
            ended.and_then(|ended| endings.into_iter().collect::<Result<()>>().map(|()| ended));
        let report = self.report_of(ended.as_ref().map(|&ended| Some(ended)), elapsed, summary);
        let reported = self.options.report.as_ref().map_or(Ok(()), |path| report.write(path));
        ended.and(reported)
    }

    fn write_screenshot(&mut self) -> Result<()> {
        let Some(path) = &self.options.screenshot else { return Ok(()) };
        match self.engine.gs().last_frame() {
            Some(frame) => screenshot::write(path, &frame),
            None => {
                tracing::warn!(
                    "{} is not written: the run ended before its first frame",
                    path.display()
                );
                Ok(())
            }
        }
    }
}
