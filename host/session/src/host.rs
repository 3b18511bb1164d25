//! What every front end starts from: the user's folders, the plugins, and settings for them.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context as _, Result, anyhow, bail};
use config::{Folders, ISOLATE, Layer, Layers, PluginChoice, Row, Value};
use loader::{ChildCommand, Entry, Info, Interface, Loaded, Loader, Search};
use parking_lot::Mutex;
use plugin_api::{Context, Export, Kind, Level, Log, Setting};

use crate::overrides::Overrides;

/// A front end need not take them.
const MAX_WARNINGS: usize = 8;

/// The bundled plugins, linked in as a last resort: `cargo install` copies no shared libraries.
pub fn linked_plugins() -> Vec<Export> {
    [
        gs_software::plugins(),
        #[cfg(feature = "wgpu-renderer")]
        gs_wgpu::plugins(),
        spu2::plugins(),
        audio::plugins(),
        pad::plugins(),
        cdvd::plugins(),
        null::plugins(),
    ]
    .concat()
}

/// What a front end adds to the user's files. With the default, only the [`linked_plugins`] work.
#[derive(Clone, Debug, Default)]
pub struct HostOptions {
    /// Settings that win over `config.toml` and every profile.
    pub overrides: Overrides,
    /// Folders of plugin libraries, searched after the user's own.
    pub plugin_folders: Vec<PathBuf>,
    /// How to start a process that calls [`loader::serve`] with the [`linked_plugins`].
    ///
    /// No library enters this process before such a child has opened it and survived. So without
    /// one, every library is among the [refusals](Loader::refusals), with that as its cause, and a
    /// plugin whose `isolate` is set fails to start.
    pub plugin_child: Option<ChildCommand>,
    /// Open every library again, without trusting what earlier runs learnt about it.
    pub rescan_plugins: bool,
}

/// The user's folders, the plugins to choose from, and the front end's overrides.
#[derive(Clone)]
pub struct Host {
    /// Where settings, cards, states and patches are kept.
    pub folders: Folders,
    /// Knows the plugins.
    pub loader: Loader,
    /// The top layer of every game's settings.
    pub overrides: Overrides,
    /// About plugins, until the front end takes them to show.
    warnings: Arc<Mutex<Vec<String>>>,
}

impl Host {
    /// Finds the plugins. A library that cannot be used is only noted, in [`Loader::refusals`].
    pub fn new(folders: Folders, options: HostOptions) -> Self {
        let HostOptions { overrides, plugin_folders, plugin_child, rescan_plugins } = options;
        let loader = Loader::discover(Search {
            folders: [folders.plugins()].into_iter().chain(plugin_folders).collect(),
            linked: linked_plugins(),
            cache: folders.cache().join("plugins"),
            afresh: rescan_plugins,
            child: plugin_child,
        });
        loader.refusals().iter().for_each(|refusal| tracing::info!("{refusal}"));
        Self { folders, loader, overrides, warnings: Arc::default() }
    }

    /// A copy for another game or job, whose plugins' warnings stay with it.
    pub fn with_own_warnings(&self) -> Self {
        Self { warnings: Arc::default(), ..self.clone() }
    }

    /// What plugins have warned of since the last call. The log has had it already.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.warnings.lock())
    }

    /// The log that plugins write to.
    pub fn log(&self) -> Log {
        let warnings = Arc::clone(&self.warnings);
        Log::new(move |level, message| match level {
            // Only the error that ends the run is called one.
            Level::Error | Level::Warning => {
                tracing::warn!("{message}");
                let mut warnings = warnings.lock();
                if warnings.len() < MAX_WARNINGS {
                    warnings.push(message.to_owned());
                }
            }
            Level::Info => tracing::info!("{message}"),
            Level::Debug => tracing::debug!("{message}"),
        })
    }

    /// `config.toml`, the profiles of these names, then the overrides.
    pub fn layers(&self, profiles: &[&OsStr]) -> Result<Layers> {
        let mut layers = Layers::default();
        layers.read(&self.folders.config_file(), Layer::Config)?;
        for profile in profiles.iter().filter_map(|name| self.folders.profile(name)) {
            layers.read(&profile, Layer::Profile)?;
        }
        self.overrides.apply(&mut layers)?;
        layers.set_default("plugin.image.cache", self.folders.cache())?;
        Ok(layers)
    }

    /// The plugin of a kind that the settings choose.
    pub fn chosen(&self, layers: &Layers, kind: Kind) -> Result<Entry> {
        let origin = layers.origin(&Layers::plugin_key(kind));
        let found = self.find(kind, layers.settings().plugins.of(kind));
        match origin.layer {
            // A build without sound devices lacks the default output.
            Layer::Default => found.or_else(|_| self.named(kind, "null")),
            Layer::CommandLine => found,
            Layer::Config | Layer::Profile => found.context(origin),
        }
    }

    /// The plugin of a kind with this name or in this library.
    pub fn find(&self, kind: Kind, choice: &PluginChoice) -> Result<Entry> {
        match choice {
            PluginChoice::Name(name) => self.named(kind, name),
            PluginChoice::Path(path) => Ok(self.loader.by_path(kind, path)?),
        }
    }

    /// The plugin of a kind with this name.
    pub fn named(&self, kind: Kind, name: &str) -> Result<Entry> {
        if let Some(entry) = self.loader.by_name(kind, name) {
            return Ok(entry.clone());
        }
        let infos = || self.loader.entries().iter().map(|entry| &entry.info);
        let names: Vec<&str> =
            infos().filter(|info| info.kind == kind).map(|info| &*info.name).collect();
        let hint = if let Some(other) = infos().find(|info| info.name == name) {
            format!("that is the name of a plugin of the kind {}", other.kind)
        } else if let Some(refusal) =
            self.loader.refusals().iter().find(|refusal| refusal.to_string().contains(name))
        {
            refusal.to_string()
        } else if let Some(meant) = config::nearest(name, names.iter().copied()) {
            format!("did you mean `{meant}`?")
        } else {
            format!("there are {}", names.join(", "))
        };
        bail!("no {kind} plugin is named `{name}`; {hint}")
    }

    /// Checks every `[plugin.NAME]` table, and gives the rows of all the plugins that are
    /// installed or `chosen`.
    pub fn plugin_rows(&self, layers: &Layers, chosen: &[Entry]) -> Result<Vec<Row>> {
        let infos: Vec<&Info> =
            chosen.iter().chain(self.loader.entries()).map(|entry| &entry.info).collect();
        let mut names: Vec<&str> = infos.iter().map(|info| &*info.name).collect();
        names.sort_unstable();
        names.dedup();

        let mut unknown: Vec<_> =
            layers.plugin_tables().filter(|(name, _)| !names.contains(name)).collect();
        unknown.dedup_by_key(|(name, _)| *name);
        for (name, origin) in unknown {
            let meant = config::nearest(name, names.iter().copied());
            let hint = config::suggestion(meant);
            let problem = format!(
                "{origin}: unknown settings `plugin.{name}`: no plugin has that name{hint}"
            );
            // A file may hold the table of a plugin that only some other game chooses, by its path.
            match (origin.layer, meant) {
                (Layer::CommandLine, _) => bail!(problem),
                (Layer::Config, None) | (Layer::Default, _) => tracing::info!("{problem}"),
                _ => tracing::warn!("{problem}"),
            }
        }

        let mut rows = Vec::new();
        for name in names {
            rows.extend(layers.plugin_rows(name, &table_of(name, &infos))?);
        }
        Ok(rows)
    }

    /// A plugin's settings in force, and whether it is to run in a child process.
    pub fn context(&self, layers: &Layers, info: &Info) -> Result<(Context, bool)> {
        let installed = self.loader.entries().iter().map(|entry| &entry.info);
        let table = table_of(&info.name, &[info].into_iter().chain(installed).collect::<Vec<_>>());
        let (mut context, mut isolate) = (Context::default().with_log(self.log()), false);
        for (setting, row) in table.iter().zip(layers.plugin_rows(&info.name, &table)?) {
            if setting.key == ISOLATE {
                isolate = info.can_be_isolated() && row.value == Value::Switch(true);
            } else {
                context = context.with(&setting.key, row.value.text());
            }
        }
        Ok((context, isolate))
    }

    /// Makes an instance with its settings in force.
    pub fn create<T: Interface + ?Sized>(
        &self,
        layers: &Layers,
        entry: &Entry,
    ) -> Result<Loaded<T>> {
        let (context, isolate) = self.context(layers, &entry.info)?;
        self.loader.create(entry, &context, isolate).map_err(|error| anyhow!(error))
    }
}

/// The keys of `[plugin.NAME]`. Plugins of different kinds that share a name share the table.
fn table_of(name: &str, infos: &[&Info]) -> Vec<Setting> {
    let mut table: Vec<Setting> = Vec::new();
    for info in infos.iter().filter(|info| info.name == name) {
        let isolate = info
            .can_be_isolated()
            .then(|| Setting::switch(ISOLATE, false, "Run it in a child process"));
        for setting in info.settings.iter().cloned().chain(isolate) {
            if table.iter().all(|earlier| earlier.key != setting.key) {
                table.push(setting);
            }
        }
    }
    table
}
