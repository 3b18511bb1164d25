//! `plugstation`, `plugstation run` and `plugstation demo`.

use std::path::PathBuf;

use anyhow::Result;
use config::{Folders, Layers};

use crate::cli::RunOptions;
use crate::game::Game;
use crate::host::Host;
use crate::session::{self, Ended, Plan, Session};
use crate::signals;
#[cfg(feature = "window")]
use crate::window;

/// Runs `file`, or the demo.
pub fn run(folders: Folders, file: Option<PathBuf>, options: RunOptions) -> Result<()> {
    session::check_outputs(file.as_deref(), &options)?;
    if options.library && file.is_some() {
        return browse(folders, file, options);
    }
    let plan = prepare(folders, file, &options)
        .inspect_err(|error| session::report_failure(&options, error))?;
    if options.headless { headless(plan) } else { window::run(plan) }
}

/// Opens the library. What is wrong with a file is shown there; a wrong option is not.
pub fn browse(folders: Folders, file: Option<PathBuf>, options: RunOptions) -> Result<()> {
    options.overrides.apply(&mut Layers::default())?;
    window::browse(Host::new(folders)?, file, options, signals::stop_flag()?)
}

fn prepare(folders: Folders, file: Option<PathBuf>, options: &RunOptions) -> Result<Plan> {
    let host = Host::new(folders)?;
    let game = match file {
        Some(file) => Game::open(&host, &file, &options.overrides)?,
        None if options.overrides.bios.is_some() => Game::rom(&host, &options.overrides)?,
        None => Game::demo(&host, &options.overrides)?,
    };
    Plan::new(host, game, options.clone(), signals::stop_flag()?)
}

fn headless(plan: Plan) -> Result<()> {
    let mut session = Session::start(plan, Box::new(|_| {}))?;
    let ended: Result<Ended> = loop {
        if let Some(ended) = session.step().transpose() {
            break ended;
        }
    };
    session.finish(ended)
}

#[cfg(not(feature = "window"))]
mod window {
    use super::{Host, PathBuf, Plan, Result, RunOptions};

    const MISSING: &str = "this build has no window; add --headless";

    pub fn run(_: Plan) -> Result<()> {
        anyhow::bail!(MISSING)
    }

    pub fn browse<Stop>(_: Host, _: Option<PathBuf>, _: RunOptions, _: Stop) -> Result<()> {
        anyhow::bail!(MISSING)
    }
}
