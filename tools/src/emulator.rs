//! Runs the emulator headless in a child process, within a time limit.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result};
use serde::Deserialize;
use wait_timeout::ChildExt;

/// Frames a second. Speeds are given against it, which understates those of PAL programs.
pub const NTSC_RATE: f64 = 59.94;

/// The options that every tool takes.
#[derive(clap::Args)]
pub struct Emulator {
    /// The binary to run [default: plugstation beside this tool]
    #[arg(long, value_name = "PATH")]
    emulator: Option<PathBuf>,
    /// A setting for every run; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Seconds after which a run is stopped
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    time_limit: u64,
    /// Take only the programs whose names contain one of these
    #[arg(long, value_name = "TEXT", value_delimiter = ',')]
    only: Vec<String>,
}

/// The parts of `--report` that the tools use.
#[derive(Deserialize)]
pub struct Report {
    pub ended: String,
    pub frames: u64,
    pub seconds: f64,
    pub hashes: serde_json::Value,
    pub unimplemented: Vec<String>,
}

/// What came of a run.
pub struct Run {
    /// `None` if the run was stopped, or the emulator refused to start it.
    pub report: Option<Report>,
    pub text: String,
    /// Why the run failed, if it did.
    pub failure: Option<String>,
}

impl Emulator {
    /// Whether `--only` lets this program through.
    pub fn wants(&self, name: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|part| name.contains(part))
    }

    /// The binary's path.
    pub fn path(&self) -> Result<PathBuf> {
        let beside = || std::env::current_exe().map(|tool| tool.with_file_name("plugstation"));
        Ok(self.emulator.clone().map_or_else(beside, Ok)?)
    }

    /// Runs with an empty data folder, so that the user's settings and cards play no part.
    pub fn run(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Result<Run> {
        let scratch = tempfile::tempdir()?;
        let [report, text, log] =
            ["report.json", "text", "log"].map(|name| scratch.path().join(name));
        let binary = self.path()?;
        let mut child = Command::new(&binary)
            .args(arguments)
            .args(self.set.iter().flat_map(|setting| ["--set", setting]))
            .arg("--headless")
            .args([
                OsStr::new("--data-dir"),
                scratch.path().as_os_str(),
                OsStr::new("--report"),
                report.as_os_str(),
            ])
            .stdin(Stdio::null())
            .stdout(File::create(&text)?)
            .stderr(File::create(&log)?)
            .spawn()
            .with_context(|| format!("cannot run {}", binary.display()))?;

        let read = |path: &PathBuf| {
            fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
        };
        let failure = match child.wait_timeout(Duration::from_secs(self.time_limit))? {
            Some(status) if status.success() => None,
            Some(status) => {
                Some(read(&log)?.lines().last().map_or_else(|| status.to_string(), str::to_owned))
            }
            None => {
                child.kill()?;
                child.wait()?;
                Some(format!("stopped after {} s", self.time_limit))
            }
        };
        let report = read(&report).ok().and_then(|json| serde_json::from_str(&json).ok());
        Ok(Run { report, text: read(&text)?, failure })
    }
}
