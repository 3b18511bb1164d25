//! Makes the plugins of a plan, plugs them into a machine and boots it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Result, anyhow};
use config::{Layer, Layers, Settings};
use loader::{CarryOn, Entry, Health, Interface, Loaded};
use machine::{Environment, Machine, Plugins, Program};
use memcard::Card;
use parking_lot::Mutex;
use patch::PatchSet;
use plugin_api::Kind;
use plugin_api::audio::Audio;
use plugin_api::cdvd::Cdvd;
use plugin_api::gs::Renderer;
use plugin_api::pad::Pad;
use threads::{FrameSink, Pipeline};

use super::engine::Engine;
use super::notices::Notices;
use super::sound::{Amplified, Outputs, Volume};
use super::states::States;
use super::tools::Tools;
use super::{Plan, Session, report_failure, text};
use crate::cli::RunOptions;
use crate::game::{self, Content};
use crate::host::Host;
use crate::{logging, wall_clock};

/// A frame sink that outlasts any one machine.
pub(super) type SharedSink = Arc<Mutex<FrameSink>>;

impl Session {
    /// Boots the game. `frames` gets each displayed frame, on the GS thread.
    pub fn start(plan: Plan, frames: FrameSink) -> Result<Self> {
        let options = plan.options.clone();
        Self::assemble(plan, Arc::new(Mutex::new(frames)))
            .inspect_err(|error| report_failure(&options, error))
    }

    fn assemble(plan: Plan, sink: SharedSink) -> Result<Self> {
        let Plan { game, options, stop, host, disc, plugins, swaps } = plan;
        let volume = Volume::default();
        let mut assembly = Assembly {
            host: &host,
            layers: &game.layers,
            options: &options,
            volume: &volume,
            disc: disc.as_deref(),
            plugins,
            vital: Vec::new(),
        };
        let engine = assembly.engine(&game.content, &sink)?;
        let Assembly { plugins, vital, .. } = assembly;
        let mut session = Self {
            tools: Tools::new(&game, &options)?,
            states: States::default(),
            patches: PatchSet::default(),
            notices: Notices::default(),
            swaps: swaps.into(),
            frames: 0,
            started: Instant::now(),
            engine,
            host,
            plugins,
            game,
            disc,
            options,
            sink,
            volume,
            vital,
            stop,
        };
        if let Engine::Console(_) = session.engine {
            if !session.options.headless || session.options.save_state.is_some() {
                session.states.prepare_to_save();
            }
            session.boot()?;
            session.load_at_start()?;
            session.follow_pine_settings();
        }
        if let Some(path) = &session.options.dump_gs {
            session.engine.gs().record(Box::new(dump::Writer::create(path)?))?;
        }
        Ok(session)
    }

    /// Starts the game on a console that has just been turned on.
    pub(super) fn boot(&mut self) -> Result<()> {
        let program = match &self.game.content {
            Content::Program(program, _) => program,
            _ => &Program::Disc,
        };
        self.engine.machine()?.boot(program, &self.options.arguments)?;
        self.patch_new_program();
        Ok(())
    }
}

/// Makes a renderer. Without a GPU, `software` stands in for `wgpu`: they draw the same.
pub(super) fn renderer(
    host: &Host,
    layers: &Layers,
    entry: &Entry,
) -> Result<(Entry, Loaded<dyn Renderer>)> {
    let (entry, mut renderer) = match host.create::<dyn Renderer>(layers, entry) {
        Ok(renderer) => (entry.clone(), renderer),
        Err(error) if entry.info.name == "wgpu" => {
            host.log().warn(format!("{}; going on with `software`", logging::describe(&error)));
            let software = host.named(Kind::Gs, "software")?;
            let renderer = host.create(layers, &software)?;
            (software, renderer)
        }
        Err(error) => return Err(error),
    };
    renderer.plugin.set_scale(layers.settings().gs.scale);
    Ok((entry, renderer))
}

/// Makes an engine, and notes which plugins it has ended up with.
pub(super) struct Assembly<'a> {
    pub host: &'a Host,
    pub layers: &'a Layers,
    pub options: &'a RunOptions,
    pub volume: &'a Volume,
    pub disc: Option<&'a Path>,
    pub plugins: BTreeMap<Kind, Entry>,
    pub vital: Vec<Health>,
}

impl Assembly<'_> {
    /// A console has yet to boot.
    pub fn engine(&mut self, content: &Content, sink: &SharedSink) -> Result<Engine> {
        let sink = Arc::clone(sink);
        let frames: FrameSink = Box::new(move |frame| sink.lock()(frame));
        match content {
            Content::Program(_, folder) => self.console(folder.clone(), frames),
            Content::Disc(_) => self.console(None, frames),
            Content::Dump(path) => self.replay(path, frames),
        }
    }

    fn replay(&mut self, path: &Path, frames: FrameSink) -> Result<Engine> {
        let options =
            threads::Options { mtgs: self.layers.settings().threads.mtgs, ..Default::default() };
        let pipeline =
            Pipeline::new(options, self.gs()?, &self.plugins[&Kind::Gs].info.name, frames)?;
        Ok(Engine::Dump(Box::new(dump::Replayer::open(path, pipeline)?)))
    }

    fn console(&mut self, host_folder: Option<PathBuf>, frames: FrameSink) -> Result<Engine> {
        let settings = self.settings();
        let cards = [self.card(&settings.cards.slot1)?, self.card(&settings.cards.slot2)?];
        let spu2 = self.host.create(self.layers, &self.plugins[&Kind::Spu2])?;
        let plugins = Plugins {
            gs: self.gs()?,
            spu2: self.vital(spu2),
            cdvd: self.cdvd()?,
            pad: self.pad()?,
            audio: self.audio()?,
        };
        let environment =
            Environment { text: text::to_standard_output(), frames, host_folder, cards };
        Ok(Engine::Console(Box::new(Machine::new(&settings, plugins, environment)?)))
    }

    /// A player's console shows the real time. A run that has to repeat exactly does not.
    fn settings(&self) -> Settings {
        let mut settings = self.layers.settings().clone();
        let RunOptions { headless, input, record, .. } = self.options;
        if !headless && input.is_none() && record.is_none() {
            settings.clock.start.get_or_insert(wall_clock::now().cast_signed());
        }
        settings
    }

    fn card(&self, file: &Path) -> Result<Option<Card>> {
        let is_inserted = file != Path::new("");
        Ok(is_inserted.then(|| Card::open(&self.host.folders.cards().join(file))).transpose()?)
    }

    fn vital<T: ?Sized>(&mut self, loaded: Loaded<T>) -> Box<T> {
        self.vital.push(loaded.health);
        loaded.plugin
    }

    /// An input or audio plugin. If it fails to start the game goes on, unless the command line
    /// asked for it: a script would rather know.
    fn optional<T: Interface + ?Sized>(&mut self) -> Result<CarryOn<T>> {
        let (host, layers) = (self.host, self.layers);
        let loaded = match host.create::<T>(layers, &self.plugins[&T::KIND]) {
            Err(error)
                if layers.origin(&Layers::plugin_key(T::KIND)).layer != Layer::CommandLine =>
            {
                host.log().warn(format!("{}; going on without it", logging::describe(&error)));
                self.plugins.insert(T::KIND, host.named(T::KIND, "null")?);
                host.create(layers, &self.plugins[&T::KIND])?
            }
            created => created?,
        };
        Ok(CarryOn::new(loaded.plugin, host.log()))
    }

    fn gs(&mut self) -> Result<Box<dyn Renderer>> {
        let (entry, loaded) = renderer(self.host, self.layers, &self.plugins[&Kind::Gs])?;
        self.plugins.insert(Kind::Gs, entry);
        Ok(self.vital(loaded))
    }

    fn cdvd(&mut self) -> Result<Box<dyn Cdvd>> {
        let entry = &self.plugins[&Kind::Cdvd];
        let drive = match &self.disc {
            Some(path) => game::open_disc(self.host, self.layers, entry, path)?,
            None => self.host.create(self.layers, entry)?,
        };
        Ok(self.vital(drive))
    }

    fn pad(&mut self) -> Result<Box<dyn Pad>> {
        let pad = Box::new(self.optional::<dyn Pad>()?);
        let Some(path) = &self.options.record else { return Ok(pad) };
        Ok(Box::new(pad::Recorder::create(pad, path).map_err(|error| anyhow!(error))?))
    }

    fn output(&mut self) -> Result<Amplified> {
        Ok(Amplified { output: self.optional()?, volume: self.volume.clone() })
    }

    fn audio(&mut self) -> Result<Box<dyn Audio>> {
        if self.options.wav.is_none() {
            return Ok(Box::new(self.output()?));
        }
        let wav = self.host.named(Kind::Audio, "wav")?;
        let device = if self.plugins[&Kind::Audio] == wav { None } else { Some(self.output()?) };
        let file = self.host.create(self.layers, &wav)?;
        self.vital.push(file.health.clone());
        Ok(Box::new(Outputs { device, file }))
    }
}
