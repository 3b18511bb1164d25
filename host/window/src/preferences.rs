//! The settings as the menus see them: read for all games or for one, and written back.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use anyhow::{Context, Result, bail};
use config::{Layer, Layers, Row, Value};
use loader::Entry;
use plugin_api::Kind;
use session::{Host, describe_error, store};

use crate::profile::Profile;

/// Whose settings: one game's, or with `None` those of all games.
pub type Scope = Option<Profile>;

/// One setting in one scope.
#[derive(Clone)]
pub struct ScopedKey {
    pub scope: Scope,
    pub key: String,
}

impl ScopedKey {
    pub fn new(scope: &Scope, key: &str) -> Self {
        Self { scope: scope.clone(), key: key.to_owned() }
    }
}

/// The settings in force in a scope.
#[derive(Default)]
pub struct ScopedSettings {
    pub layers: Layers,
    /// The host's, then the plugins'.
    pub rows: Vec<Row>,
    /// The plugin of each kind, where it can be found.
    pub chosen: Vec<Entry>,
    /// What is wrong with the files.
    pub problem: Option<String>,
    /// False if the files could not be read, and the defaults stand in.
    pub is_read: bool,
}

impl ScopedSettings {
    pub fn row(&self, key: &str) -> Option<&Row> {
        self.rows.iter().find(|row| row.key == key)
    }

    pub fn chosen(&self, kind: Kind) -> Option<&Entry> {
        self.chosen.iter().find(|entry| entry.info.kind == kind)
    }

    /// The own settings of the plugin chosen for `kind`, each with its key in the plugin's table.
    pub fn plugin_rows(&self, kind: Kind) -> Vec<(&str, &Row)> {
        let Some(entry) = self.chosen(kind) else { return Vec::new() };
        let prefix = format!("plugin.{}.", entry.info.name);
        self.rows.iter().filter_map(|row| Some((row.key.strip_prefix(&prefix)?, row))).collect()
    }

    /// Every key and control that works the pad.
    pub fn pad_bindings(&self) -> Vec<String> {
        let rows = self.plugin_rows(Kind::Pad);
        rows.into_iter().flat_map(|(_, row)| items(&row.value)).cloned().collect()
    }
}

/// The kind of plugin that a setting chooses, if it chooses one.
pub fn plugin_kind(key: &str) -> Option<Kind> {
    Kind::ALL.into_iter().find(|&kind| Layers::plugin_key(kind) == key)
}

/// The texts of a list, or none of any other value.
pub fn items(value: &Value) -> &[String] {
    if let Value::List(items) = value { items } else { &[] }
}

pub struct Preferences {
    pub host: Host,
    /// Each is read when it is first asked for.
    cache: RefCell<HashMap<Scope, Rc<ScopedSettings>>>,
}

impl Preferences {
    pub fn new(host: Host) -> Self {
        Self { host, cache: RefCell::default() }
    }

    pub fn in_scope(&self, scope: &Scope) -> Rc<ScopedSettings> {
        let mut cache = self.cache.borrow_mut();
        Rc::clone(cache.entry(scope.clone()).or_insert_with(|| Rc::new(self.read(scope))))
    }

    /// Has the files read again, since an editor may have changed them.
    pub fn forget(&mut self) {
        self.cache.get_mut().clear();
    }

    /// Writes a value into the scope's file, or with `None` takes it out. Nothing is written that
    /// the next start would refuse.
    pub fn write(&mut self, scope: &Scope, key: &str, value: Option<&Value>) -> Result<()> {
        self.forget();
        let scoped = self.in_scope(scope);
        if let (Some(problem), false) = (&scoped.problem, scoped.is_read) {
            bail!("{problem}");
        }
        if let Some(value) = value {
            let kind =
                &scoped.row(key).with_context(|| format!("there is no setting `{key}`"))?.kind;
            Layers::check(key, kind, value).map_err(anyhow::Error::msg)?;
            if let Some(kind) = plugin_kind(key) {
                self.host.find(kind, &value.text().as_os_str().into())?;
            }
        }
        // Of a game's two profiles, the one that has the last word on this key.
        let origin = scoped.layers.origin(key);
        let path = match (scope, origin.layer, origin.file) {
            (Some(_), Layer::Profile, Some((path, _))) => path,
            _ => self.file(scope)?,
        };
        let bytes = config::edited(&path, key, value)?;
        self.forget();
        if bytes.is_empty() && !path.exists() { Ok(()) } else { store::write(&path, &bytes) }
    }

    /// The file that the scope's new settings go into.
    pub fn file(&self, scope: &Scope) -> Result<PathBuf> {
        let Some(profile) = scope else { return Ok(self.host.folders.config_file()) };
        let path = self.host.folders.profile(profile.key().as_ref());
        path.with_context(|| format!("`{}` cannot name a profile", profile.key()))
    }

    fn read(&self, scope: &Scope) -> ScopedSettings {
        let names = scope.as_ref().map(Profile::names).unwrap_or_default();
        let mut scoped = ScopedSettings::default();
        match self.host.layers(&names) {
            Ok(layers) => (scoped.layers, scoped.is_read) = (layers, true),
            Err(error) => scoped.problem = Some(describe_error(&error)),
        }
        let mut note = |error: anyhow::Error| {
            scoped.problem.get_or_insert_with(|| describe_error(&error));
        };
        let chosen =
            Kind::ALL.map(|kind| self.host.chosen(&scoped.layers, kind).map_err(&mut note));
        scoped.chosen = chosen.into_iter().flatten().collect();
        let plugin_rows = self.host.plugin_rows(&scoped.layers, &scoped.chosen).map_err(note);
        scoped.rows = scoped.layers.rows();
        scoped.rows.extend(plugin_rows.unwrap_or_default());
        scoped
    }
}
