//! How a plugin describes its settings, so that the host can check and show them.

use std::ops::RangeInclusive;

/// One key of a plugin's `[plugin.NAME]` table.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Setting {
    /// The key. Dots make sub-tables, as in `port1.cross`. `isolate` is the host's.
    pub key: String,
    /// The values that it takes.
    pub kind: SettingKind,
    /// The value when the user gives none, as text.
    pub default: String,
    /// What it does, in one line.
    pub description: String,
}

/// The values that a setting takes.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum SettingKind {
    /// `true` or `false`.
    Switch,
    /// A whole number in this range.
    Integer(RangeInclusive<i64>),
    /// A number in this range.
    Number(RangeInclusive<f64>),
    /// Any text.
    Text,
    /// A file or a folder, or nothing.
    Path,
    /// One of these words.
    Choice(Vec<String>),
    /// Any number of texts. As text, each is a line.
    List,
}

impl Setting {
    /// A setting that is on or off.
    pub fn switch(key: &str, default: bool, description: &str) -> Self {
        Self::new(key, SettingKind::Switch, default.to_string(), description)
    }

    /// A whole number.
    pub fn integer(key: &str, default: i64, range: RangeInclusive<i64>, description: &str) -> Self {
        Self::new(key, SettingKind::Integer(range), default.to_string(), description)
    }

    /// A number that may have a fraction.
    pub fn number(key: &str, default: f64, range: RangeInclusive<f64>, description: &str) -> Self {
        Self::new(key, SettingKind::Number(range), default.to_string(), description)
    }

    /// Free text.
    pub fn text(key: &str, default: &str, description: &str) -> Self {
        Self::new(key, SettingKind::Text, default.to_owned(), description)
    }

    /// A file or folder, none by default.
    pub fn path(key: &str, description: &str) -> Self {
        Self::new(key, SettingKind::Path, String::new(), description)
    }

    /// One of `choices`, the first by default.
    pub fn choice(key: &str, choices: &[&str], description: &str) -> Self {
        let choices: Vec<String> = choices.iter().map(|&choice| choice.to_owned()).collect();
        let default = choices.first().cloned().unwrap_or_default();
        Self::new(key, SettingKind::Choice(choices), default, description)
    }

    /// A list of texts. A user may write a single one without brackets.
    pub fn list(key: &str, default: &[&str], description: &str) -> Self {
        Self::new(key, SettingKind::List, default.join("\n"), description)
    }

    fn new(key: &str, kind: SettingKind, default: String, description: &str) -> Self {
        Self { key: key.to_owned(), kind, default, description: description.to_owned() }
    }
}
