//! `plugstation plugins`.

mod check;
mod list;
mod new;

use anyhow::Result;
use clap::Subcommand;
use config::Folders;

use crate::host::Host;

#[derive(Subcommand)]
pub enum Command {
    /// List the plugins, and the libraries that were refused
    List(list::Arguments),
    /// Test a plugin against its kind's contract
    Check(check::Arguments),
    /// Start a plugin of your own
    New(new::Arguments),
}

pub fn run(command: Command, folders: Folders) -> Result<()> {
    match command {
        Command::List(arguments) => list::run(&arguments, &Host::afresh(folders)?),
        Command::Check(arguments) => check::run(&arguments, &Host::new(folders)?),
        Command::New(arguments) => new::run(&arguments, &Host::new(folders)?),
    }
}
