//! The settings that a front end puts over those in the user's files.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;

use config::Layers;
use plugin_api::Kind;

/// The top layer of settings, [`config::Layer::CommandLine`]. A later field wins over an earlier.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    /// Any settings, each as `KEY=VALUE`.
    pub assignments: Vec<OsString>,
    /// A ROM to boot in place of the built-in firmware.
    pub bios: Option<PathBuf>,
    /// Plugins, each by its name or its library's path.
    pub plugins: BTreeMap<Kind, OsString>,
}

impl Overrides {
    /// Checks them, and adds them to `layers`.
    pub fn apply(&self, layers: &mut Layers) -> Result<(), config::Error> {
        self.assignments.iter().try_for_each(|assignment| layers.assign(assignment))?;
        if let Some(path) = &self.bios {
            layers.set("console.bios", path)?;
        }
        for (&kind, choice) in &self.plugins {
            layers.set(&Layers::plugin_key(kind), choice)?;
        }
        Ok(())
    }
}
