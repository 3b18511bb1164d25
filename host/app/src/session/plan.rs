//! Settles and checks everything about a run before a window opens or a file is written.

use std::collections::BTreeMap;
use std::path::{self, Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, bail, ensure};
use config::{Layer, Layers, PluginChoice};
use loader::Entry;
use machine::Program;
use plugin_api::Kind;

use crate::cli::RunOptions;
use crate::game::{self, Content, Game};
use crate::host::Host;
use crate::store;

/// A run that is ready to start, on any thread.
pub struct Plan {
    pub game: Game,
    pub options: RunOptions,
    /// Set from anywhere to end the run after the frame in progress.
    pub stop: Arc<AtomicBool>,
    pub host: Host,
    /// What goes in the drive.
    pub(super) disc: Option<PathBuf>,
    pub(super) plugins: BTreeMap<Kind, Entry>,
    pub(super) swaps: Vec<(u64, Entry)>,
}

impl Plan {
    /// Finds each plugin that the run will need, and checks their settings.
    pub fn new(
        host: Host,
        mut game: Game,
        options: RunOptions,
        stop: Arc<AtomicBool>,
    ) -> Result<Self> {
        check_options(&game, &options)?;
        apply_options(&mut game.layers, &options)?;
        let disc = match (&game.content, &options.disc) {
            (Content::Program(..), disc) => disc.clone(),
            (_, Some(_)) => bail!("--disc goes with an ELF or an IRX"),
            (Content::Disc(path), None) => Some(path.clone()),
            (Content::Dump(_), None) => None,
        };
        let plugins = choose_plugins(&host, &game.layers, disc.as_deref())?;
        let mut swaps = Vec::new();
        for swap in &options.swap_gs {
            swaps.push((swap.frame, host.find(Kind::Gs, &swap.plugin.as_os_str().into())?));
        }
        swaps.sort_by_key(|&(frame, _)| frame);
        let needed: Vec<Entry> =
            plugins.values().chain(swaps.iter().map(|(_, entry)| entry)).cloned().collect();
        host.plugin_rows(&game.layers, &needed)?;
        Ok(Self { game, options, stop, host, disc, plugins, swaps })
    }
}

/// Refuses options that do not go with this kind of file.
fn check_options(game: &Game, options: &RunOptions) -> Result<()> {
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
pub(super) fn choose_plugins(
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

/// Turns the options that stand for settings into them.
pub(super) fn apply_options(layers: &mut Layers, options: &RunOptions) -> Result<()> {
    if let Some(path) = &options.input {
        layers.set("plugins.pad", "replay")?;
        layers.set("plugin.replay.path", path)?;
    }
    if let Some(path) = &options.wav {
        layers.set("plugin.wav.path", path)?;
    }
    let uses_the_device = layers.settings().plugins.audio == PluginChoice::Name("cpal".to_owned());
    if options.headless
        && uses_the_device
        && layers.origin("plugins.audio").layer != Layer::CommandLine
    {
        layers.set("plugins.audio", if options.wav.is_some() { "wav" } else { "null" })?;
    }
    Ok(())
}

/// Refuses outputs that would overwrite an input or each other, and makes their folders, so that
/// a long run does not end by finding that it has nowhere to write.
pub fn check_outputs(file: Option<&Path>, options: &RunOptions) -> Result<()> {
    let resolve = |path: &Path| path.canonicalize().or_else(|_| path::absolute(path)).ok();
    // A state may be loaded, run on and saved in its own place.
    let state = options.load_state.as_deref();
    let state =
        state.filter(|path| resolve(path) != options.save_state.as_deref().and_then(resolve));
    let bios = options.overrides.bios.as_deref();
    let inputs = [file, options.disc.as_deref(), options.input.as_deref(), bios, state];
    let mut taken: Vec<_> = inputs.into_iter().flatten().map(resolve).collect();
    let outputs = [
        &options.screenshot,
        &options.wav,
        &options.report,
        &options.record,
        &options.dump_gs,
        &options.save_state,
    ];
    for path in outputs.into_iter().flatten() {
        let is_device = path.exists() && !path.is_file();
        if path.is_dir() {
            bail!("cannot write {}: it is a folder", path.display());
        } else if taken.contains(&resolve(path)) && !is_device {
            bail!("{} is named twice, and would be overwritten", path.display());
        }
        store::make_folder_for(path).with_context(|| format!("cannot write {}", path.display()))?;
        taken.push(resolve(path));
    }
    Ok(())
}
