//! The settings as the menus see them: read for all games or for one, and written back.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::PathBuf;
use std::rc::Rc;

use anyhow::{Context, Result, bail};
use config::{Layer, Layers, Row, Value};
use loader::Entry;
use plugin_api::Kind;

use super::library::Source;
use crate::cli::Overrides;
use crate::game::Game;
use crate::host::Host;
use crate::{logging, store};

/// The names under which a game's profiles may be kept.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Profile {
    /// Its file's stem.
    pub name: String,
    /// A GS dump has none.
    pub id: Option<String>,
    /// The demo's id changes from one release to the next, so it goes by its name.
    pub goes_by_name: bool,
}

impl Profile {
    pub fn of(source: &Source, game: &Game) -> Self {
        let id = game.identity.as_ref().map(|identity| identity.id.clone());
        Self { name: game.name.clone(), id, goes_by_name: *source == Source::Demo }
    }

    /// What a new profile, and the library's record of the game, are named by.
    pub fn key(&self) -> &str {
        self.id.as_ref().filter(|_| !self.goes_by_name).unwrap_or(&self.name)
    }

    fn names(&self) -> Vec<&OsStr> {
        self.id.iter().chain([&self.name]).map(OsStr::new).collect()
    }
}

/// Whose settings: one game's, or with `None` those of all games.
pub type Scope = Option<Profile>;

/// One setting in one scope.
#[derive(Clone)]
pub struct Target {
    pub scope: Scope,
    pub key: String,
}

impl Target {
    pub fn new(scope: &Scope, key: &str) -> Self {
        Self { scope: scope.clone(), key: key.to_owned() }
    }
}

/// The settings in force in a scope.
#[derive(Default)]
pub struct Sheet {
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

impl Sheet {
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
    pub overrides: Overrides,
    /// Each is read when it is first asked for.
    sheets: RefCell<HashMap<Scope, Rc<Sheet>>>,
}

impl Preferences {
    pub fn new(host: Host, overrides: Overrides) -> Self {
        Self { host, overrides, sheets: RefCell::default() }
    }

    pub fn sheet(&self, scope: &Scope) -> Rc<Sheet> {
        let mut sheets = self.sheets.borrow_mut();
        Rc::clone(sheets.entry(scope.clone()).or_insert_with(|| Rc::new(self.read(scope))))
    }

    /// Has the files read again, since an editor may have changed them.
    pub fn forget(&mut self) {
        self.sheets.get_mut().clear();
    }

    /// Writes a value into the scope's file, or with `None` takes it out. Nothing is written that
    /// the next start would refuse.
    pub fn write(&mut self, scope: &Scope, key: &str, value: Option<&Value>) -> Result<()> {
        self.forget();
        let sheet = self.sheet(scope);
        if let (Some(problem), false) = (&sheet.problem, sheet.is_read) {
            bail!("{problem}");
        }
        if let Some(value) = value {
            let kind =
                &sheet.row(key).with_context(|| format!("there is no setting `{key}`"))?.kind;
            Layers::check(key, kind, value).map_err(anyhow::Error::msg)?;
            if let Some(kind) = plugin_kind(key) {
                self.host.find(kind, &value.text().as_os_str().into())?;
            }
        }
        // Of a game's two profiles, the one that has the last word on this key.
        let origin = sheet.layers.origin(key);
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

    fn read(&self, scope: &Scope) -> Sheet {
        let names = scope.as_ref().map(Profile::names).unwrap_or_default();
        let mut sheet = Sheet::default();
        match self.host.layers(&names, &self.overrides) {
            Ok(layers) => (sheet.layers, sheet.is_read) = (layers, true),
            Err(error) => sheet.problem = Some(logging::describe(&error)),
        }
        let mut note = |error: anyhow::Error| {
            sheet.problem.get_or_insert_with(|| logging::describe(&error));
        };
        let chosen = Kind::ALL.map(|kind| self.host.chosen(&sheet.layers, kind).map_err(&mut note));
        sheet.chosen = chosen.into_iter().flatten().collect();
        let plugin_rows = self.host.plugin_rows(&sheet.layers, &sheet.chosen).map_err(note);
        sheet.rows = sheet.layers.rows();
        sheet.rows.extend(plugin_rows.unwrap_or_default());
        sheet
    }
}
