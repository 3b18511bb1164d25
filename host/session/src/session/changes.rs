//! What the user may change while a game runs: power, the disc, the renderer and the settings.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use config::{Layers, Row};
use loader::Entry;
use plugin_api::Kind;
use plugin_api::cdvd::Cdvd;

use super::Session;
use crate::assembly::{self, Assembly};
use crate::engine::Engine;
use crate::game::{self, Content};
use crate::plan;

type Plugins = BTreeMap<Kind, Entry>;

/// The tables of settings that the session and the front end follow. A machine is built from the rest.
const OUTSIDE_THE_MACHINE: [&str; 9] =
    ["states", "patches", "pine", "video", "audio", "speed", "window", "library", "hotkeys"];
/// The tables that a game reads once, as it starts.
const READ_AT_BOOT: [&str; 2] = ["console", "clock"];

fn is_in(tables: &[&str], key: &str) -> bool {
    key.split_once('.').is_some_and(|(table, _)| tables.contains(&table))
}

impl Session {
    /// Turns the console off and on. It can be undone as a load can.
    pub fn reset(&mut self) -> Result<()> {
        if let Content::Disc(_) = self.game.content {
            // A disc that cannot boot must not cost the game in progress.
            let file = drive::disc::boot_file(self.engine.machine()?.disc())?;
            machine::Program::from_image(file.image, &file.path)?;
        }
        self.undoably(Self::power_cycle)
    }

    pub(super) fn power_cycle(&mut self) -> Result<()> {
        self.engine.machine()?.reset()?;
        self.states.source = None;
        self.after_time_jump()?;
        self.boot()
    }

    /// Opens the tray, and shuts it on another disc or on none.
    pub fn change_disc(&mut self, path: Option<&Path>) -> Result<()> {
        let (host, layers) = (&self.host, &self.game.layers);
        let (entry, mut drive) = match path {
            Some(path) => {
                let entry = game::disc_plugin(host, layers, path)?;
                let drive = game::open_disc(host, layers, &entry, path)?;
                (entry, drive)
            }
            None => {
                let entry = host.chosen(layers, Kind::Cdvd)?;
                let drive = host.create::<dyn Cdvd>(layers, &entry)?;
                (entry, drive)
            }
        };
        let identity = drive::disc::identify_disc(drive.plugin.as_mut()).ok();
        self.engine.machine()?.change_disc(drive.plugin);
        self.essential.push(drive.health);
        self.plugins.insert(Kind::Cdvd, entry);
        self.disc = path.map(Path::to_owned);
        // States go with the disc in the drive, so that they are found when it is next started.
        if let (Content::Disc(_), Some(_)) = (&self.game.content, &identity) {
            self.game.identity = identity;
        }
        self.states.clear_history();
        Ok(())
    }

    /// Hands the GS's state to another renderer.
    pub fn swap_gs(&mut self, entry: &Entry) -> Result<()> {
        let (entry, renderer) = assembly::renderer(&self.host, &self.game.layers, entry)?;
        self.engine.gs().swap_gs(renderer.plugin, &entry.info.name)?;
        self.essential.push(renderer.health);
        self.plugins.insert(Kind::Gs, entry);
        Ok(())
    }

    /// Puts freshly read settings in force, and gives the keys of those that wait for a restart.
    /// After an error, nothing has changed.
    pub fn apply_settings(&mut self, mut layers: Layers) -> Result<Vec<String>> {
        self.options.apply(&mut layers)?;
        let plugins = plan::choose_plugins(&self.host, &layers, self.disc.as_deref())?;
        let entries: Vec<Entry> = plugins.values().chain(self.plugins.values()).cloned().collect();
        let rows = |layers: &Layers| {
            anyhow::Ok([layers.rows(), self.host.plugin_rows(layers, &entries)?].concat())
        };
        let (old, new) = (rows(&self.game.layers)?, rows(&layers)?);
        let is_same =
            |row: &Row| old.iter().any(|old| old.key == row.key && old.value == row.value);
        let mut changed: Vec<String> =
            new.into_iter().filter(|row| !is_same(row)).map(|row| row.key).collect();
        let moves_pine = changed.iter().any(|key| is_in(&["pine"], key));
        changed.retain(|key| !is_in(&OUTSIDE_THE_MACHINE, key));

        let former = std::mem::replace(&mut self.game.layers, layers);
        if let Err(error) = self.apply_machine_settings(&mut changed, plugins) {
            self.game.layers = former;
            return Err(error);
        }
        self.apply_patch_settings();
        if moves_pine && self.engine.machine().is_ok() {
            self.apply_pine_settings();
        }
        Ok(changed)
    }

    /// Takes from `changed` the keys that it puts in force.
    fn apply_machine_settings(
        &mut self,
        changed: &mut Vec<String>,
        plugins: Plugins,
    ) -> Result<()> {
        let options = &self.options;
        // A new machine would start these files again.
        let is_recording =
            options.wav.is_some() || options.record.is_some() || options.dump_gs.is_some();
        let renderer = &plugins[&Kind::Gs];
        let is_the_renderers = |key: &String| {
            key == "plugins.gs"
                || is_in(&["gs"], key)
                || key.starts_with(&format!("plugin.{}.", renderer.info.name))
        };
        if is_recording
            || matches!(self.engine, Engine::Dump(_))
            || changed.iter().all(is_the_renderers)
        {
            if changed.iter().any(is_the_renderers) {
                self.swap_gs(renderer)?;
            }
            changed.retain(|key| !is_the_renderers(key));
        } else {
            self.move_to_new_machine(plugins)?;
            changed.retain(|key| is_in(&READ_AT_BOOT, key));
        }
        Ok(())
    }

    fn move_to_new_machine(&mut self, plugins: Plugins) -> Result<()> {
        let snapshot = self.snapshot()?;
        // The new machine reads the cards from their files.
        self.engine.flush()?;
        let mut assembly = Assembly {
            host: &self.host,
            layers: &self.game.layers,
            options: &self.options,
            callbacks: &self.callbacks,
            volume: &self.volume,
            disc: self.disc.as_deref(),
            plugins,
            essential: Vec::new(),
        };
        let mut engine = assembly.engine(&self.game.content)?;
        let machine = engine.machine()?;
        machine.load(&snapshot)?;
        machine.debugger = self.engine.machine()?.debugger.clone();
        (self.plugins, self.essential, self.engine) =
            (assembly.plugins, assembly.essential, engine);
        Ok(())
    }
}
