//! The ways of running a workload, and timing them side by side.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;

use super::Arguments;
use crate::emulator::{self, Report};

/// A program, and when to stop it.
pub struct Workload {
    pub file: PathBuf,
    /// `None` if it ends by itself.
    pub frames: Option<u64>,
}

/// One way of running a workload.
pub enum Side {
    /// Our emulator, with these settings, separated by spaces.
    Ours(String),
    /// `--peer`, with the workload's file and this number.
    Peer(PathBuf, u64),
    /// A program for the host, called `native` in this folder.
    Native(TempDir),
}

/// The median of one side's runs.
#[derive(Clone, Copy)]
pub struct Timing {
    pub seconds: f64,
    /// Zero for any but our emulator.
    pub frames: u64,
}

impl Timing {
    pub fn frame_rate(self) -> f64 {
        self.frames as f64 / self.seconds
    }

    pub fn times_the_console(self) -> f64 {
        self.frame_rate() / emulator::NTSC_RATE
    }

    pub fn times_faster_than(self, other: Self) -> f64 {
        other.seconds / self.seconds
    }
}

impl Side {
    pub fn ours(settings: &str) -> Self {
        Self::Ours(settings.to_owned())
    }

    /// Builds a guest's C for the host, with `NATIVE` defined.
    pub fn native(source: &Path) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let output = folder.path().join("native");
        let mut compiler = Command::new("cc");
        compiler.args(["-O2", "-DNATIVE", "-o"]).arg(output).arg(source);
        let built = compiler.status().context("cannot run cc")?.success();
        ensure!(built, "cannot build {} for the host", source.display());
        Ok(Self::Native(folder))
    }

    fn time(&self, arguments: &Arguments, workload: &Workload) -> Result<Timing> {
        let seconds = match self {
            Self::Ours(settings) => {
                let Report { seconds, frames, .. } = workload.run(arguments, settings)?;
                return Ok(Timing { seconds, frames });
            }
            Self::Peer(command, number) => {
                let text =
                    output(Command::new(command).arg(&workload.file).arg(number.to_string()))?;
                let word = text.lines().last().and_then(|line| line.split_whitespace().next());
                word.and_then(|word| word.parse().ok()).with_context(|| {
                    format!("{} did not end with the seconds that it took", command.display())
                })?
            }
            Self::Native(folder) => {
                let started = Instant::now();
                output(&mut Command::new(folder.path().join("native")))?;
                started.elapsed().as_secs_f64()
            }
        };
        Ok(Timing { seconds, frames: 0 })
    }
}

fn output(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run {name}"))?;
    ensure!(output.status.success(), "{name} failed: {}", output.status);
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

impl Workload {
    /// The demo is a command, which stands where a file would.
    pub fn demo(frames: u64) -> Self {
        Self { file: "demo".into(), frames: Some(frames) }
    }

    /// Runs once on our emulator.
    pub fn run(&self, arguments: &Arguments, settings: &str) -> Result<Report> {
        let frames = self.frames.map(|frames| format!("--frames={frames}"));
        let settings = settings.split_whitespace().map(|setting| format!("--set={setting}"));
        let options = frames.into_iter().chain(settings).map(Into::into);
        let file = self.file.clone().into_os_string();
        let run = arguments.emulator.run(std::iter::once(file).chain(options))?;
        if let Some(failure) = run.failure {
            bail!("{}: {failure}", self.file.display());
        }
        run.report.context("the emulator wrote no report")
    }

    /// Runs the sides in turn, again and again, so that a change in the host's load meets them all.
    pub fn compare(&self, arguments: &Arguments, sides: &[Side]) -> Result<Vec<Timing>> {
        let mut timings = vec![Vec::new(); sides.len()];
        for _ in 0..arguments.runs {
            for (side, timings) in sides.iter().zip(&mut timings) {
                timings.push(side.time(arguments, self)?);
            }
        }
        Ok(timings.into_iter().map(|runs| median(runs, |timing| timing.seconds)).collect())
    }
}

pub fn median<T>(mut values: Vec<T>, key: impl Fn(&T) -> f64) -> T {
    values.sort_by(|a, b| key(a).total_cmp(&key(b)));
    values.swap_remove(values.len() / 2)
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outlier_leaves_the_median_alone() {
        assert_eq!(median(vec![90.0, 1.0, 2.0], |&value| value), 2.0);
    }

    #[test]
    fn a_gain_and_an_equal_loss_cancel_in_the_mean() {
        assert!((geometric_mean(&[4.0, 0.25]) - 1.0).abs() < 1e-12);
    }
}
