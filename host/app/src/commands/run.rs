//! `plugstation run` and `plugstation demo`.

use std::path::PathBuf;

use anyhow::Result;
use config::Folders;

use crate::cli::RunOptions;
use crate::game::Game;
use crate::host::Host;
use crate::session::{self, Ended, Plan, Session};
use crate::signals;

/// Runs `file`, or the demo.
pub fn run(folders: Folders, file: Option<PathBuf>, options: RunOptions) -> Result<()> {
    session::check_outputs(file.as_deref(), &options)?;
    let plan = prepare(folders, file, &options)
        .inspect_err(|error| session::report_failure(&options, error))?;
    if options.headless { headless(plan) } else { in_window(plan) }
}

fn prepare(folders: Folders, file: Option<PathBuf>, options: &RunOptions) -> Result<Plan> {
    let host = Host::new(folders)?;
    let game = match file {
        Some(file) => Game::open(&host, &file, &options.overrides)?,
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

#[cfg(feature = "window")]
use crate::window::run as in_window;

#[cfg(not(feature = "window"))]
fn in_window(_: Plan) -> Result<()> {
    anyhow::bail!("this build has no window; add --headless")
}
