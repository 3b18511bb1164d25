//! Settles and checks everything about a run before it starts.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use config::Layers;
use loader::Entry;
use machine::Program;
use plugin_api::Kind;

use crate::game::{self, Content, Game};
use crate::host::Host;
use crate::options::Options;

/// A run that is ready to start, on any thread.
pub struct Plan {
    pub(crate) host: Host,
    pub(crate) game: Game,
    pub(crate) options: Options,
    /// What goes in the drive.
    pub(crate) disc: Option<PathBuf>,
    pub(crate) plugins: BTreeMap<Kind, Entry>,
    pub(crate) swaps: Vec<(u64, Entry)>,
}

impl Plan {
    /// Checks the options, finds each plugin that the run will need, and checks their settings.
    pub fn new(host: Host, mut game: Game, options: Options) -> Result<Self> {
        options.check_outputs(game.path.as_deref(), host.overrides.bios.as_deref())?;
        check_options(&game, &options)?;
        options.apply(&mut game.layers)?;
        let disc = match (&game.content, &options.disc) {
            (Content::Program(..), disc) => disc.clone(),
            (_, Some(_)) => bail!("--disc goes with an ELF or an IRX"),
            (Content::Disc(path), None) => Some(path.clone()),
            (Content::Dump(_), None) => None,
        };
        let plugins = choose_plugins(&host, &game.layers, disc.as_deref())?;
        let mut swaps = Vec::new();
        for swap in &options.swap_gs {
            swaps.push((swap.frame, host.find(Kind::Gs, &swap.plugin)?));
        }
        swaps.sort_by_key(|&(frame, _)| frame);
        let needed: Vec<Entry> =
            plugins.values().chain(swaps.iter().map(|(_, entry)| entry)).cloned().collect();
        host.plugin_rows(&game.layers, &needed)?;
        Ok(Self { host, game, options, disc, plugins, swaps })
    }

    /// The folders and plugins that the run will use.
    pub fn host(&self) -> &Host {
        &self.host
    }

    /// The game, whose settings now include those that the options stand for.
    pub fn game(&self) -> &Game {
        &self.game
    }

    /// The options, as they were given.
    pub fn options(&self) -> &Options {
        &self.options
    }
}

/// Refuses options that do not go with this kind of file.
fn check_options(game: &Game, options: &Options) -> Result<()> {
    let is_dump = matches!(game.content, Content::Dump(_));
    if is_dump && (options.wav.is_some() || options.input.is_some() || options.record.is_some()) {
        bail!(
            "a GS dump has no sound and takes no input, so --wav, --input and --record do not apply"
        );
    }
    let uses_states =
        options.load_state.is_some() || options.load_slot.is_some() || options.save_state.is_some();
    ensure!(!(is_dump && uses_states), "a GS dump has no save states");
    let lacks_ee = is_dump || matches!(game.content, Content::Program(Program::Irx { .. }, _));
    ensure!(
        !lacks_ee || options.gdb.is_none() && options.arguments.is_empty(),
        "--gdb and --arg go with an ELF or a disc"
    );
    let is_program_file = game.path.is_some() && matches!(game.content, Content::Program(..));
    ensure!(is_program_file || !options.watch, "--watch goes with an ELF or an IRX");
    Ok(())
}

/// The plugin of each kind that the settings choose, with `disc` in the drive.
pub(crate) fn choose_plugins(
    host: &Host,
    layers: &Layers,
    disc: Option<&Path>,
) -> Result<BTreeMap<Kind, Entry>> {
    let choose = |kind| match disc {
        Some(path) if kind == Kind::Cdvd => game::disc_plugin(host, layers, path),
        _ => host.chosen(layers, kind),
    };
    Kind::ALL.into_iter().map(|kind| Ok((kind, choose(kind)?))).collect()
}
