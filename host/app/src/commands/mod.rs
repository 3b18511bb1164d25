//! One module for each command.

pub mod card;
pub mod config;
pub mod info;
pub mod manual;
pub mod plugins;
mod run;

use ::config::Folders;
use anyhow::Result;

use crate::cli::{Cli, Command};
use crate::host::{self, Host};

/// Does what the command line asks.
pub fn dispatch(cli: Cli) -> Result<()> {
    let folders = || Folders::new(cli.data_dir.as_deref());
    match cli.command {
        None if cli.file.is_none() && !cli.options.are_for_a_run() => {
            run::browse(folders()?, None, cli.options)
        }
        None => run::run(folders()?, cli.file, cli.options),
        Some(Command::Run { file, options }) => run::run(folders()?, Some(file), options),
        Some(Command::Demo(options)) => run::run(folders()?, None, options),
        Some(Command::Plugins(command)) => plugins::run(command, folders()?),
        Some(Command::Config(command)) => config::run(command, &Host::new(folders()?)?),
        Some(Command::Info(arguments)) => info::run(&arguments, &Host::new(folders()?)?),
        Some(Command::Card(command)) => card::run(command, &Host::new(folders()?)?),
        Some(Command::Manual(arguments)) => manual::run(&arguments),
        Some(Command::PluginChild) => Ok(loader::serve(&host::linked_plugins())?),
    }
}
