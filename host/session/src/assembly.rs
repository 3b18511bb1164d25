//! Makes the plugins of a plan, and plugs them into a machine or the replayer of a dump.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use config::{Layer, Layers, Settings};
use loader::{CarryOn, Entry, Health, Interface, Loaded};
use machine::{Environment, Machine, Plugins};
use memcard::Card;
use plugin_api::Kind;
use plugin_api::audio::Audio;
use plugin_api::cdvd::Cdvd;
use plugin_api::gs::Renderer;
use plugin_api::pad::Pad;
use threads::{FrameSink, Pipeline};

use crate::callbacks::SharedCallbacks;
use crate::engine::Engine;
use crate::error::describe_error;
use crate::game::{self, Content};
use crate::host::Host;
use crate::options::Options;
use crate::sound::{Volume, VolumeControl, WavTee};
use crate::wall_clock;

/// Makes a renderer. Without a GPU, `software` stands in for `wgpu`: they draw the same.
pub(crate) fn renderer(
    host: &Host,
    layers: &Layers,
    entry: &Entry,
) -> Result<(Entry, Loaded<dyn Renderer>)> {
    let (entry, mut renderer) = match host.create::<dyn Renderer>(layers, entry) {
        Ok(renderer) => (entry.clone(), renderer),
        Err(error) if entry.info.name == "wgpu" => {
            host.log().warn(format!("{}; going on with `software`", describe_error(&error)));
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
pub(crate) struct Assembly<'a> {
    pub host: &'a Host,
    pub layers: &'a Layers,
    pub options: &'a Options,
    pub callbacks: &'a SharedCallbacks,
    pub volume: &'a Volume,
    pub disc: Option<&'a Path>,
    pub plugins: BTreeMap<Kind, Entry>,
    /// Of the plugins that the run cannot go on without.
    pub essential: Vec<Health>,
}

impl Assembly<'_> {
    /// A machine has yet to boot.
    pub fn engine(&mut self, content: &Content) -> Result<Engine> {
        let frames = self.callbacks.frame_sink();
        match content {
            Content::Program(_, folder) => self.machine(folder.clone(), frames),
            Content::Disc(_) => self.machine(None, frames),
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

    fn machine(&mut self, host_folder: Option<PathBuf>, frames: FrameSink) -> Result<Engine> {
        let settings = self.settings();
        let cards = [self.card(&settings.cards.slot1)?, self.card(&settings.cards.slot2)?];
        let spu2 = self.host.create(self.layers, &self.plugins[&Kind::Spu2])?;
        let plugins = Plugins {
            gs: self.gs()?,
            spu2: self.essential(spu2),
            cdvd: self.cdvd()?,
            pad: self.pad()?,
            audio: self.audio()?,
        };
        let environment =
            Environment { text: Box::new(self.callbacks.text_sink()), frames, host_folder, cards };
        Ok(Engine::Machine(Box::new(Machine::new(&settings, plugins, environment)?)))
    }

    /// A player's console shows the real time. A run that has to repeat exactly does not.
    fn settings(&self) -> Settings {
        let mut settings = self.layers.settings().clone();
        if !self.options.is_scripted() {
            settings.clock.start.get_or_insert(wall_clock::now().cast_signed());
        }
        settings
    }

    fn card(&self, file: &Path) -> Result<Option<Card>> {
        let is_inserted = file != Path::new("");
        Ok(is_inserted.then(|| Card::open(&self.host.folders.cards().join(file))).transpose()?)
    }

    fn essential<T: ?Sized>(&mut self, loaded: Loaded<T>) -> Box<T> {
        self.essential.push(loaded.health);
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
                host.log().warn(format!("{}; going on without it", describe_error(&error)));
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
        Ok(self.essential(loaded))
    }

    fn cdvd(&mut self) -> Result<Box<dyn Cdvd>> {
        let entry = &self.plugins[&Kind::Cdvd];
        let drive = match &self.disc {
            Some(path) => game::open_disc(self.host, self.layers, entry, path)?,
            None => self.host.create(self.layers, entry)?,
        };
        Ok(self.essential(drive))
    }

    fn pad(&mut self) -> Result<Box<dyn Pad>> {
        let pad = Box::new(self.optional::<dyn Pad>()?);
        let Some(path) = &self.options.record else { return Ok(pad) };
        Ok(Box::new(pad::Recorder::create(pad, path).map_err(|error| anyhow!(error))?))
    }

    fn output(&mut self) -> Result<VolumeControl> {
        Ok(VolumeControl { output: self.optional()?, volume: self.volume.clone() })
    }

    fn audio(&mut self) -> Result<Box<dyn Audio>> {
        if self.options.wav.is_none() {
            return Ok(Box::new(self.output()?));
        }
        let wav = self.host.named(Kind::Audio, "wav")?;
        let device = if self.plugins[&Kind::Audio] == wav { None } else { Some(self.output()?) };
        let file = self.host.create(self.layers, &wav)?;
        self.essential.push(file.health.clone());
        Ok(Box::new(WavTee { device, file }))
    }
}
