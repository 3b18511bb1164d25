//! The options that several commands share, and what they mean to a session.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::sync::Arc;

use clap::{Args, ValueHint};
use plugin_api::Kind;
use session::{GsSwap, Overrides};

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
    pub swap_gs: Vec<GsSwap>,

    #[command(flatten)]
    pub overrides: OverrideOptions,
}

impl RunOptions {
    /// Whether they ask for anything that needs a game to run.
    pub fn are_for_a_run(&self) -> bool {
        let (batch, library, overrides) = (self.batch, self.library, self.overrides.clone());
        overrides.bios.is_some() || *self != Self { batch, library, overrides, ..Self::default() }
    }

    pub fn to_session_options(&self) -> session::Options {
        let options = self.clone();
        session::Options {
            headless: options.headless,
            frames: options.frames,
            stop: Arc::default(),
            disc: options.disc,
            arguments: options.arguments,
            screenshot: options.screenshot,
            wav: options.wav,
            report: options.report,
            input: options.input,
            record: options.record,
            load_state: options.load_state,
            load_slot: options.load_slot,
            save_state: options.save_state,
            no_resume: options.no_resume,
            gdb: options.gdb,
            watch: options.watch,
            dump_gs: options.dump_gs,
            swap_gs: options.swap_gs,
        }
    }
}

fn parse_swap(text: &str) -> Result<GsSwap, &'static str> {
    let parts = text.split_once('=').filter(|(_, plugin)| !plugin.is_empty());
    let swap = parts.and_then(|(frame, plugin)| {
        Some(GsSwap { frame: frame.parse().ok()?, plugin: OsStr::new(plugin).into() })
    });
    swap.ok_or("expected a frame's number and a plugin, as in 100=wgpu")
}

// The command line's layer of settings. A doc comment here would become each command's help.
#[derive(Args, Clone, Default, PartialEq)]
pub struct OverrideOptions {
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

impl OverrideOptions {
    pub fn to_overrides(&self) -> Overrides {
        let Self { gs, spu2, audio, pad, cdvd, bios, set } = self.clone();
        let choices = [
            (Kind::Gs, gs),
            (Kind::Spu2, spu2),
            (Kind::Audio, audio),
            (Kind::Pad, pad),
            (Kind::Cdvd, cdvd),
        ];
        let plugins = choices.into_iter().filter_map(|(kind, choice)| Some((kind, choice?)));
        Overrides { assignments: set, bios, plugins: plugins.collect() }
    }
}
