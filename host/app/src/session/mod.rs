//! One run of one game, from its plugins to its report, with or without a window.

mod engine;
mod plan;
mod report;
mod sound;
mod start;
mod text;

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use anyhow::{Result, anyhow};
use config::Layers;
use loader::{Entry, Health};
use plugin_api::Kind;

pub use plan::{Plan, check_outputs};
pub use report::report_failure;

use crate::cli::RunOptions;
use crate::host::Host;
use crate::screenshot;
use engine::Engine;
use report::Report;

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
    layers: Layers,
    options: RunOptions,
    /// Of the plugins that the run cannot go on without.
    vital: Vec<Health>,
    swaps: VecDeque<(u64, Entry)>,
    stop: Arc<AtomicBool>,
    frames: u64,
    started: Instant,
}

impl Session {
    /// Runs one frame, unless the run is over.
    pub fn step(&mut self) -> Result<Option<Ended>> {
        if self.options.frames.is_some_and(|limit| self.frames >= limit) {
            return Ok(Some(Ended::Frames));
        }
        if self.is_told_to_stop() {
            return Ok(Some(Ended::Closed));
        }
        while let Some((_, entry)) = self.swaps.pop_front_if(|(frame, _)| *frame <= self.frames) {
            self.swap_gs(&entry)?;
        }
        let ended = self.engine.run_frame();
        self.frames += 1;
        self.check_plugins()?;
        ended
    }

    /// Whether a signal has come, or the window has closed.
    pub fn is_told_to_stop(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Hands the GS's state to another renderer.
    pub fn swap_gs(&mut self, entry: &Entry) -> Result<()> {
        let (entry, renderer) = start::renderer(&self.host, &self.layers, entry)?;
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
        let summary = self.engine.summary(self.started.elapsed());
        let seconds = self.started.elapsed().as_secs_f64();
        io::stdout().flush().ok();
        let endings = [
            self.engine.flush(),
            self.engine.gs().finish_recording().map_err(Into::into),
            self.check_plugins(),
            self.write_screenshot(),
        ];
        let ended =
            ended.and_then(|ended| endings.into_iter().collect::<Result<()>>().map(|()| ended));
        let report = Report::new(&ended, seconds, &self.plugins, summary);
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
