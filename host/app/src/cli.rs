//! The command line.

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{ArgAction, Args, CommandFactory, Parser, Subcommand, ValueHint};
use config::Layers;
use plugin_api::Kind;

use crate::commands::{card, config as config_command, info, manual, plugins};
use crate::front_end::{self, Rewritten};

/// The hidden command that makes this program serve as a plugin's child process.
pub const CHILD_COMMAND: &str = "plugin-child";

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
            front_end::rewrite(&Self::command(), words.collect()).unwrap_or_else(|problem| {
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
    Config(config_command::Command),
    /// List, check, import and export memory card saves
    #[command(subcommand)]
    Card(card::Command),
    /// Write the man pages and shell completions, for a package
    #[command(hide = true)]
    Manual(manual::Arguments),
    #[command(name = CHILD_COMMAND, hide = true)]
    PluginChild,
}

#[derive(Args, Clone, Default, PartialEq)]
pub struct RunOptions {
    /// No window, no sound device and no speed limit
    #[arg(long)]
    pub headless: bool,

    /// For front ends: end with the game, and wait for no one to read an error
    #[arg(long, overrides_with = "batch")]
    pub batch: bool,

    /// Start FILE from the library, which shows any error and returns after the game
    #[arg(long, overrides_with = "library", conflicts_with = "headless")]
    pub library: bool,

    /// Stop after N vertical blanks
    #[arg(long, value_name = "N")]
    pub frames: Option<u64>,

    /// Put this disc in the drive of a program that is run from a file
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub disc: Option<PathBuf>,

    /// Write the last displayed frame as a PNG
    #[arg(long, value_name = "PATH")]
    pub screenshot: Option<PathBuf>,

    /// Write all sound as 48 kHz 16-bit stereo
    #[arg(long, value_name = "PATH")]
    pub wav: Option<PathBuf>,

    /// Write a JSON report of the run
    #[arg(long, value_name = "PATH")]
    pub report: Option<PathBuf>,

    /// Play pad input from a recording
    #[arg(long, value_name = "PATH", conflicts_with = "pad")]
    pub input: Option<PathBuf>,

    /// Record pad input
    #[arg(long, value_name = "PATH")]
    pub record: Option<PathBuf>,

    /// Load a save state before the first frame
    #[arg(long, value_name = "PATH")]
    pub load_state: Option<PathBuf>,

    /// Load the game's save state in this slot before the first frame
    #[arg(long, value_name = "N", conflicts_with = "load_state")]
    pub load_slot: Option<u8>,

    /// Write a save state after the last frame
    #[arg(long, value_name = "PATH")]
    pub save_state: Option<PathBuf>,

    /// Boot afresh, even if states.resume is set
    #[arg(long)]
    pub no_resume: bool,

    /// Give the program an argument; repeatable
    #[arg(long = "arg", value_name = "TEXT", allow_hyphen_values = true)]
    pub arguments: Vec<String>,

    /// Wait for gdb on this port of 127.0.0.1; 0 takes any that is free
    #[arg(long, value_name = "PORT")]
    pub gdb: Option<u16>,

    /// Start the program again whenever its file changes
    #[arg(long)]
    pub watch: bool,

    /// Record the run as a GS dump, compressed if PATH ends in .xz or .zst
    #[arg(long, value_name = "PATH")]
    pub dump_gs: Option<PathBuf>,

    /// Change the GS plugin once FRAME frames have run; repeatable
    #[arg(long, value_name = "FRAME=NAME", value_parser = parse_swap)]
    pub swap_gs: Vec<Swap>,

    #[command(flatten)]
    pub overrides: Overrides,
}

impl RunOptions {
    /// Whether they ask for anything that needs a game to run.
    pub fn are_for_a_run(&self) -> bool {
        let (batch, library, overrides) = (self.batch, self.library, self.overrides.clone());
        overrides.bios.is_some() || *self != Self { batch, library, overrides, ..Self::default() }
    }
}

/// One `--swap-gs`.
#[derive(Clone, PartialEq)]
pub struct Swap {
    pub frame: u64,
    pub plugin: OsString,
}

fn parse_swap(text: &str) -> Result<Swap, &'static str> {
    let parts = text.split_once('=').filter(|(_, plugin)| !plugin.is_empty());
    let swap = parts.and_then(|(frame, plugin)| {
        Some(Swap { frame: frame.parse().ok()?, plugin: plugin.into() })
    });
    swap.ok_or("expected a frame's number and a plugin, as in 100=wgpu")
}

// The command line's layer of settings. A doc comment here would become each command's help.
#[derive(Args, Clone, Default, PartialEq)]
pub struct Overrides {
    /// Choose the renderer
    #[arg(long, value_name = "NAME|PATH")]
    gs: Option<OsString>,

    /// Choose the sound chip
    #[arg(long, value_name = "NAME|PATH")]
    spu2: Option<OsString>,

    /// Choose the sound output
    #[arg(long, value_name = "NAME|PATH")]
    audio: Option<OsString>,

    /// Choose the input plugin
    #[arg(long, value_name = "NAME|PATH")]
    pad: Option<OsString>,

    /// Choose the reader of discs
    #[arg(long, value_name = "NAME|PATH")]
    cdvd: Option<OsString>,

    /// Boot this ROM in place of the built-in firmware
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    pub bios: Option<PathBuf>,
    /// Change any setting; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<OsString>,
}

impl Overrides {
    /// Adds these options to `layers`.
    pub fn apply(&self, layers: &mut Layers) -> Result<(), config::Error> {
        self.set.iter().try_for_each(|assignment| layers.assign(assignment))?;
        if let Some(path) = &self.bios {
            layers.set("console.bios", path)?;
        }
        let choices = [&self.gs, &self.spu2, &self.audio, &self.pad, &self.cdvd];
        for (kind, choice) in Kind::ALL.into_iter().zip(choices) {
            if let Some(choice) = choice {
                layers.set(&Layers::plugin_key(kind), choice)?;
            }
        }
        Ok(())
    }
}
