//! `plugstation`, `plugstation run` and `plugstation demo`.

use std::path::PathBuf;

use anyhow::Result;
use config::Layers;
use session::{Folders, Game, Options, Plan, Session};

use crate::options::RunOptions;
use crate::{host, signals, terminal};

/// Runs `file`, or the demo.
pub fn run(folders: Folders, file: Option<PathBuf>, options: &RunOptions) -> Result<()> {
    let session_options = options.to_session_options();
    session_options.check_outputs(file.as_deref(), options.overrides.bios.as_deref())?;
    if options.library && file.is_some() {
        return browse(folders, file, options);
    }
    let plan = prepare(folders, file, options)
        .inspect_err(|error| session::report_failure(&session_options, error))?;
    if !options.headless {
        return window::run(plan, window_options(options));
    }
    let mut session = Session::start(plan, terminal::callbacks())?;
    let ended = session.run_to_end();
    session.finish(ended)
}

/// Opens the library. What is wrong with a file is shown there; a wrong option is not.
pub fn browse(folders: Folders, file: Option<PathBuf>, options: &RunOptions) -> Result<()> {
    let overrides = options.overrides.to_overrides();
    overrides.apply(&mut Layers::default())?;
    let host = host::open(folders, overrides)?;
    window::browse(host, file, stopped_by_signals(options)?, window_options(options))
}

fn prepare(folders: Folders, file: Option<PathBuf>, options: &RunOptions) -> Result<Plan> {
    let host = host::open(folders, options.overrides.to_overrides())?;
    let game = match file {
        Some(file) => Game::open(&host, &file)?,
        None if host.overrides.bios.is_some() => Game::rom(&host)?,
        None => Game::demo(&host)?,
    };
    Plan::new(host, game, stopped_by_signals(options)?)
}

/// From here on, a signal ends the run instead of the process.
fn stopped_by_signals(options: &RunOptions) -> Result<Options> {
    Ok(Options { stop: signals::stop_flag()?, ..options.to_session_options() })
}

fn window_options(options: &RunOptions) -> window::WindowOptions {
    window::WindowOptions { batch: options.batch, callbacks: terminal::callbacks }
}

/// Stands in for the crate in a build without it.
#[cfg(not(feature = "window"))]
mod window {
    use anyhow::{Result, bail};
    use session::{Callbacks, Host, Options, Plan};

    use super::PathBuf;

    const MISSING: &str = "this build has no window; add --headless";

    #[expect(dead_code, reason = "no window reads them")]
    pub struct WindowOptions {
        pub batch: bool,
        pub callbacks: fn() -> Callbacks,
    }

    pub fn run(_: Plan, _: WindowOptions) -> Result<()> {
        bail!(MISSING)
    }

    pub fn browse(_: Host, _: Option<PathBuf>, _: Options, _: WindowOptions) -> Result<()> {
        bail!(MISSING)
    }
}
