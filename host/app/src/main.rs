//! The `plugstation` binary: command line and window. It holds no emulation.

mod cli;
mod commands;
mod front_end;
mod game;
mod host;
mod logging;
mod screenshot;
mod session;
mod settings_json;
mod signals;
mod store;
mod wall_clock;
#[cfg(feature = "window")]
mod window;

use std::io;
use std::process::ExitCode;

fn main() -> ExitCode {
    let cli = cli::Cli::from_environment();
    let logged = logging::start(cli.verbose, cli.log_file.as_deref());
    cli.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    match logged.and_then(|()| commands::dispatch(cli)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if reader_has_left(&error) => ExitCode::SUCCESS,
        Err(error) => {
            tracing::error!("{}", logging::describe(&error));
            ExitCode::FAILURE
        }
    }
}

/// As in `plugstation plugins list | head -1`.
fn reader_has_left(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
