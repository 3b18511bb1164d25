//! What a front end asks of one run.

use std::path::{self, Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, bail};
use config::{Layer, Layers, PluginChoice};

use crate::store;

/// How to run a game, and which files to read and write beside it. The default is ordinary play.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Nobody is watching, and the run repeats exactly: it opens no sound device unless the
    /// overrides choose one, starts the clock at a fixed time, and does not resume.
    pub headless: bool,
    /// End after this many frames.
    pub frames: Option<u64>,
    /// Set from any thread to end the run after the frame in progress.
    pub stop: Arc<AtomicBool>,
    /// A disc for the drive of a program that is run from a file.
    pub disc: Option<PathBuf>,
    /// The program's arguments, after `argv[0]`.
    pub arguments: Vec<String>,
    /// Write the last displayed frame here, as a PNG.
    pub screenshot: Option<PathBuf>,
    /// Write all sound here, as well as playing it.
    pub wav: Option<PathBuf>,
    /// Write the JSON report here.
    pub report: Option<PathBuf>,
    /// Play pad input from this recording.
    pub input: Option<PathBuf>,
    /// Record pad input here.
    pub record: Option<PathBuf>,
    /// Load this state before the first frame.
    pub load_state: Option<PathBuf>,
    /// Or else load the game's state in this slot.
    pub load_slot: Option<u8>,
    /// Write a state here after the last frame.
    pub save_state: Option<PathBuf>,
    /// Boot afresh, even if `states.resume` is set.
    pub no_resume: bool,
    /// Wait for gdb on this port of 127.0.0.1, or with 0 on any that is free.
    pub gdb: Option<u16>,
    /// Start the program again whenever its file changes.
    pub watch: bool,
    /// Record a GS dump here.
    pub dump_gs: Option<PathBuf>,
    /// Changes of renderer to make on the way.
    pub swap_gs: Vec<GsSwap>,
}

/// A change of renderer in the middle of a run.
#[derive(Clone, Debug, PartialEq)]
pub struct GsSwap {
    /// The frames that run before it.
    pub frame: u64,
    /// The new renderer.
    pub plugin: PluginChoice,
}

impl Options {
    /// Refuses outputs that would overwrite an input or each other, and makes their folders, so that
    /// a long run does not end by finding that it has nowhere to write.
    ///
    /// [`Plan::new`](crate::Plan::new) does this. Do it first if a failure to get that far is to be
    /// [reported](crate::report_failure), since the report is one of the outputs.
    pub fn check_outputs(&self, game: Option<&Path>, bios: Option<&Path>) -> Result<()> {
        let resolve = |path: &Path| path.canonicalize().or_else(|_| path::absolute(path)).ok();
        // A state may be loaded, run on and saved in its own place.
        let state = self.load_state.as_deref();
        let state =
            state.filter(|path| resolve(path) != self.save_state.as_deref().and_then(resolve));
        let inputs = [game, self.disc.as_deref(), self.input.as_deref(), bios, state];
        let mut taken: Vec<_> = inputs.into_iter().flatten().map(resolve).collect();
        let outputs = [
            &self.screenshot,
            &self.wav,
            &self.report,
            &self.record,
            &self.dump_gs,
            &self.save_state,
        ];
        for path in outputs.into_iter().flatten() {
            let is_device = path.exists() && !path.is_file();
            if path.is_dir() {
                bail!("cannot write {}: it is a folder", path.display());
            } else if taken.contains(&resolve(path)) && !is_device {
                bail!("{} is named twice, and would be overwritten", path.display());
            }
            store::make_folder_for(path)
                .with_context(|| format!("cannot write {}", path.display()))?;
            taken.push(resolve(path));
        }
        Ok(())
    }

    /// Whether the run has to repeat exactly.
    pub(crate) fn is_scripted(&self) -> bool {
        self.headless || self.input.is_some() || self.record.is_some()
    }

    /// Turns the options that stand for settings into them.
    pub(crate) fn apply(&self, layers: &mut Layers) -> Result<()> {
        if let Some(path) = &self.input {
            layers.set("plugins.pad", "replay")?;
            layers.set("plugin.replay.path", path)?;
        }
        if let Some(path) = &self.wav {
            layers.set("plugin.wav.path", path)?;
        }
        let uses_the_device =
            layers.settings().plugins.audio == PluginChoice::Name("cpal".to_owned());
        if self.headless
            && uses_the_device
            && layers.origin("plugins.audio").layer != Layer::CommandLine
        {
            layers.set("plugins.audio", if self.wav.is_some() { "wav" } else { "null" })?;
        }
        Ok(())
    }
}
