//! The `plugstation` binary: a command line over the `session` and `window` crates.

mod cli;
mod commands;
mod host;
mod logging;
mod options;
mod pcsx2_flags;
mod signals;
mod terminal;

use std::io;
use std::process::ExitCode;

fn main() -> ExitCode {
    let cli = cli::Cli::from_environment();
    let logged = logging::start(cli.verbose, cli.log_file.as_deref());
    cli.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    match logged.and_then(|()| cli.dispatch()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if reader_has_left(&error) => ExitCode::SUCCESS,
        Err(error) => {
            tracing::error!("{}", session::describe_error(&error));
            ExitCode::FAILURE
        }
    }
}

/// As in `plugstation plugins list | head -1`.
fn reader_has_left(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
