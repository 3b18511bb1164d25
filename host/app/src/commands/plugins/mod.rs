//! `plugstation plugins`.

mod check;
mod list;
mod new;

use anyhow::Result;
use clap::Subcommand;
use session::{Folders, Overrides};

use crate::host;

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
        Command::List(arguments) => list::run(&arguments, &host::rescan(folders)?),
        Command::Check(arguments) => {
            check::run(&arguments, &host::open(folders, Overrides::default())?)
        }
        Command::New(arguments) => {
            new::run(&arguments, &host::open(folders, Overrides::default())?)
        }
    }
}
