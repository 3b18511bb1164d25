//! Stacks the sources of settings, and remembers which one each value came from.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::path::{Path, PathBuf};

use plugin_api::abi::text::from_bytes;
use plugin_api::{Kind, Setting, SettingKind};

use crate::{Error, PluginChoice, Settings, Value, file};

/// The key, in an input, audio or disc plugin's table, that runs it in a child process.
pub const ISOLATE: &str = "isolate";

const PLUGIN_TABLES: &str = "plugin.";

/// A source of settings. Each overrides those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layer {
    /// Built in.
    Default,
    /// `config.toml`.
    Config,
    /// The game's profile.
    Profile,
    /// Options.
    CommandLine,
}

impl fmt::Display for Layer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Default => "default",
            Self::Config => "config",
            Self::Profile => "profile",
            Self::CommandLine => "command line",
        })
    }
}

/// Where a value was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    /// Its layer.
    pub layer: Layer,
    /// Its file and line, if the layer is a file.
    pub file: Option<(PathBuf, usize)>,
}

impl Origin {
    const DEFAULT: Self = Self { layer: Layer::Default, file: None };
    const COMMAND_LINE: Self = Self { layer: Layer::CommandLine, file: None };

    /// A path in a file is relative to that file, so that the current directory chooses nothing.
    pub fn anchor(&self, value: Value) -> Value {
        let path = PathBuf::from(value.text());
        let folder = self.file.as_ref().and_then(|(file, _)| file.parent());
        match (path.strip_prefix("~").ok().zip(dirs::home_dir()), folder) {
            (Some((rest, home)), _) => Value::Text(home.join(rest).into()),
            (None, Some(folder)) if path != Path::new("") => Value::Text(folder.join(path).into()),
            _ => value,
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.file {
            Some((path, line)) => write!(formatter, "{}:{line}", path.display()),
            None => self.layer.fmt(formatter),
        }
    }
}

/// A setting in force.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// Its whole dotted key.
    pub key: String,
    /// Its value.
    pub value: Value,
    /// Where the value came from.
    pub origin: Origin,
    /// What it does.
    pub description: String,
    /// The values that it takes.
    pub kind: SettingKind,
}

/// A value as it was written.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub key: String,
    pub value: Value,
    pub origin: Origin,
}

impl Entry {
    fn conform(&self, kind: &SettingKind) -> Result<Value, Error> {
        self.value.conform(kind).map_err(|expected| self.wrong_value(&expected))
    }

    fn wrong_value(&self, expected: &str) -> Error {
        self.origin.error(format!("`{}` takes {expected}", self.key))
    }
}

/// The settings so far. Add the layers in their order.
///
/// The host's settings are checked as they are added. A plugin's are checked by
/// [`Self::plugin_rows`], since only the plugin can describe them.
#[derive(Clone, Debug, Default)]
pub struct Layers {
    settings: Settings,
    entries: Vec<Entry>,
}

impl Layers {
    /// Adds a TOML file. One that does not exist is empty.
    pub fn read(&mut self, path: &Path, layer: Layer) -> Result<(), Error> {
        file::read(path, layer)?.into_iter().try_for_each(|entry| self.add(entry))
    }

    /// Adds `KEY=VALUE` from the command line. A string needs no quotes.
    pub fn assign(&mut self, assignment: &OsStr) -> Result<(), Error> {
        let mut parts = assignment.as_encoded_bytes().splitn(2, |&byte| byte == b'=');
        let (Some(key), Some(value)) = (parts.next(), parts.next()) else {
            let problem = format!("`{}` is not of the form KEY=VALUE", assignment.display());
            return Err(Origin::COMMAND_LINE.error(problem));
        };
        let text = from_bytes(value.trim_ascii());
        let value = text.to_str().and_then(file::unquote).unwrap_or(Value::Text(text));
        let key = String::from_utf8_lossy(key.trim_ascii()).into_owned();
        self.add(Entry { key, value, origin: Origin::COMMAND_LINE })
    }

    /// Adds the value of an option that stands for a setting.
    pub fn set(&mut self, key: &str, text: impl Into<OsString>) -> Result<(), Error> {
        let value = Value::Text(text.into());
        self.add(Entry { key: key.to_owned(), value, origin: Origin::COMMAND_LINE })
    }

    /// Changes a default that depends on the run. Whatever the user wrote still wins.
    pub fn set_default(&mut self, key: &str, text: impl Into<OsString>) -> Result<(), Error> {
        if self.origin(key).layer != Layer::Default {
            return Ok(());
        }
        let value = Value::Text(text.into());
        self.add(Entry { key: key.to_owned(), value, origin: Origin::DEFAULT })
    }

    fn add(&mut self, entry: Entry) -> Result<(), Error> {
        let in_a_plugin_table =
            entry.key.strip_prefix(PLUGIN_TABLES).is_some_and(|rest| rest.contains('.'));
        if !in_a_plugin_table {
            let mut fields = self.settings.fields();
            let Some(field) = fields.iter_mut().find(|field| field.key == entry.key) else {
                return Err(entry
                    .origin
                    .unknown_key(&entry.key, fields.iter().map(|field| field.key)));
            };
            let mut value = entry.conform(&field.kind)?;
            let is_library = entry.key.starts_with("plugins.")
                && matches!(value.text().as_os_str().into(), PluginChoice::Path(_));
            if is_library || field.kind == SettingKind::Path {
                value = entry.origin.anchor(value);
            }
            let wrong = |expected: &str| entry.wrong_value(&format!("{expected}, not {value}"));
            field.value.set(&value).map_err(wrong)?;
        }
        self.entries.push(entry);
        Ok(())
    }

    /// The value as a setting of this kind holds it, or why it would be refused.
    pub fn check(key: &str, kind: &SettingKind, value: &Value) -> Result<Value, String> {
        let checked = value.conform(kind).and_then(|value| {
            let mut settings = Settings::default();
            let field = settings.fields().into_iter().find(|field| field.key == key);
            field.map_or(Ok(()), |field| field.value.set(&value))?;
            Ok(value)
        });
        checked.map_err(|expected| format!("`{key}` takes {expected}"))
    }

    /// The host's settings in force.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Where the value in force for `key` was written.
    pub fn origin(&self, key: &str) -> Origin {
        let last = self.entries.iter().rfind(|entry| entry.key == key);
        last.map_or(Origin::DEFAULT, |entry| entry.origin.clone())
    }

    /// The key that chooses the plugin of a kind.
    pub fn plugin_key(kind: Kind) -> String {
        format!("plugins.{kind}")
    }

    /// The host's settings in force, each with its origin.
    pub fn rows(&self) -> Vec<Row> {
        let mut settings = self.settings.clone();
        let rows = settings.fields().into_iter().map(|field| Row {
            key: field.key.to_owned(),
            value: field.value.get(),
            origin: self.origin(field.key),
            description: field.description.to_owned(),
            kind: field.kind,
        });
        rows.collect()
    }

    /// The name of the plugin that each `plugin.NAME.KEY` entry is for, and where it was written.
    pub fn plugin_tables(&self) -> impl Iterator<Item = (&str, &Origin)> {
        self.entries.iter().filter_map(|entry| {
            Some((entry.key.strip_prefix(PLUGIN_TABLES)?.split_once('.')?.0, &entry.origin))
        })
    }

    /// Checks the table of the plugin `name`, and gives a row for each of `settings`, in order.
    pub fn plugin_rows(&self, name: &str, settings: &[Setting]) -> Result<Vec<Row>, Error> {
        let prefix = format!("{PLUGIN_TABLES}{name}.");
        let default_row = |setting: &Setting| {
            let text = Value::Text(setting.default.clone().into());
            Row {
                key: format!("{prefix}{}", setting.key),
                value: text.conform(&setting.kind).unwrap_or(text),
                origin: Origin::DEFAULT,
                description: setting.description.clone(),
                kind: setting.kind.clone(),
            }
        };
        let mut rows: Vec<Row> = settings.iter().map(default_row).collect();
        for entry in self.entries.iter().filter(|entry| entry.key.starts_with(&prefix)) {
            let Some(index) = rows.iter().position(|row| row.key == entry.key) else {
                return Err(entry.origin.unknown_key(&entry.key, rows.iter().map(|row| &*row.key)));
            };
            let kind = &settings[index].kind;
            let value = entry.conform(kind)?;
            rows[index].value =
                if *kind == SettingKind::Path { entry.origin.anchor(value) } else { value };
            rows[index].origin = entry.origin.clone();
        }
        Ok(rows)
    }
}
