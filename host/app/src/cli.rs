//! The command line, and which command it leads to.

use std::env;
use std::path::PathBuf;

use anyhow::Result;
use clap::error::ErrorKind;
use clap::{ArgAction, CommandFactory, Parser, Subcommand, ValueHint};
use session::Folders;

use crate::commands::{card, config, info, manual, plugins, run};
use crate::host::CHILD_COMMAND;
use crate::options::RunOptions;
use crate::pcsx2_flags::{self, Rewritten};

/// A PlayStation 2 emulator that needs no BIOS
#[derive(Parser)]
#[command(name = "plugstation", version)]
#[command(override_usage = "plugstation [FILE] [OPTIONS]\n       plugstation <COMMAND>")]
#[command(
    after_help = "The guest's text goes to standard output, and messages to standard error.\n\
    The status is 0 when the guest ends or the frames have run, 1 when a file, a setting, a plugin\n\
    or the guest fails, and 2 for a wrong command line.\n\
    PCSX2's flags, such as -batch, -fullscreen and -elf, work too."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,

    /// An ELF, IRX, disc image, disc folder or GS dump. Without one, the library opens
    #[arg(value_hint = ValueHint::AnyPath)]
    pub file: Option<PathBuf>,

    #[command(flatten)]
    pub options: RunOptions,

    /// Keep settings, plugins, cards and screenshots under DIR
    #[arg(long, global = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub data_dir: Option<PathBuf>,

    /// Log more; repeat for more still
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub verbose: u8,

    /// Add the messages to this file as well
    #[arg(long, global = true, value_name = "PATH")]
    pub log_file: Option<PathBuf>,

    /// About flags that have no effect.
    #[arg(skip)]
    pub warnings: Vec<String>,
}

impl Cli {
    /// Parses the arguments, or exits with status 2.
    pub fn from_environment() -> Self {
        let mut words = env::args_os();
        let program = words.next().unwrap_or_default();
        let Rewritten { arguments, warnings } =
            pcsx2_flags::rewrite(&Self::command(), words.collect()).unwrap_or_else(|problem| {
                Self::command().error(ErrorKind::InvalidValue, problem).exit()
            });
        let mut cli = Self { warnings, ..Self::parse_from([program].into_iter().chain(arguments)) };
        if cli.command.is_some() && (cli.file.is_some() || cli.options != RunOptions::default()) {
            let problem = "the command comes first, then its file and options";
            Self::command().error(ErrorKind::ArgumentConflict, problem).exit();
        }
        // Play! is told its game as `--disc FILE`.
        cli.file = cli.file.or_else(|| cli.options.disc.take());
        cli
    }

    /// Does what the command line asks.
    pub fn dispatch(self) -> Result<()> {
        let folders = || Folders::new(self.data_dir.as_deref());
        match self.command {
            None if self.file.is_none() && !self.options.are_for_a_run() => {
                run::browse(folders()?, None, &self.options)
            }
            None => run::run(folders()?, self.file, &self.options),
            Some(Command::Run { file, options }) => run::run(folders()?, Some(file), &options),
            Some(Command::Demo(options)) => run::run(folders()?, None, &options),
            Some(Command::Plugins(command)) => plugins::run(command, folders()?),
            Some(Command::Config(command)) => config::run(command, folders()?),
            Some(Command::Info(arguments)) => info::run(&arguments, folders()?),
            Some(Command::Card(command)) => card::run(command, folders()?),
            Some(Command::Manual(arguments)) => manual::run(&arguments, Self::command()),
            Some(Command::PluginChild) => Ok(loader::serve(&session::linked_plugins())?),
        }
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a program, a disc or a GS dump
    Run {
        /// An ELF, IRX, disc image, disc folder or GS dump, told by its content
        #[arg(value_hint = ValueHint::AnyPath)]
        file: PathBuf,
        #[command(flatten)]
        options: RunOptions,
    },
    /// Run the built-in demo
    Demo(RunOptions),
    /// Say what a program or disc is: kind, id, boot file and region
    Info(info::Arguments),
    /// List, check and start writing plugins
    #[command(subcommand)]
    Plugins(plugins::Command),
    /// Show the settings in force
    #[command(subcommand)]
    Config(config::Command),
    /// List, check, import and export memory card saves
    #[command(subcommand)]
    Card(card::Command),
    /// Write the man pages and shell completions, for a package
    #[command(hide = true)]
    Manual(manual::Arguments),
    #[command(name = CHILD_COMMAND, hide = true)]
    PluginChild,
}
