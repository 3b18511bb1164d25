//! A setting's value, and its check against what the setting takes.

use std::ffi::OsString;
use std::fmt;

use plugin_api::SettingKind;

use crate::{nearest, suggestion};

/// A value as TOML or the command line gave it. Its `Display` is TOML.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// `true` or `false`.
    Switch(bool),
    /// A whole number.
    Integer(i64),
    /// A number with a fraction.
    Number(f64),
    /// Text or a path.
    Text(OsString),
    /// Any number of texts.
    List(Vec<String>),
}

impl Value {
    /// The value as plugins get it.
    pub fn text(&self) -> OsString {
        match self {
            Self::Text(text) => text.clone(),
            Self::List(items) => items.join("\n").into(),
            other => other.to_string().into(),
        }
    }

    /// Converts the value to `kind`, or says what that takes. Text may stand for any kind, since
    /// the command line has nothing else.
    pub(crate) fn conform(&self, kind: &SettingKind) -> Result<Self, String> {
        let text = self.text();
        let word = text.to_string_lossy();
        let word = word.trim();
        let converted = match (kind, self) {
            (SettingKind::List, Self::List(_)) => Some(self.clone()),
            (SettingKind::List, _) => Some(Self::List(word.lines().map(str::to_owned).collect())),
            (_, Self::List(_)) => None,
            (SettingKind::Switch, _) => word.to_lowercase().parse().ok().map(Self::Switch),
            (SettingKind::Integer(range), _) => {
                word.parse().ok().filter(|number| range.contains(number)).map(Self::Integer)
            }
            (SettingKind::Number(range), _) => {
                word.parse().ok().filter(|number| range.contains(number)).map(Self::Number)
            }
            (SettingKind::Choice(choices), _) => {
                let choice = choices.iter().find(|choice| choice.eq_ignore_ascii_case(word));
                choice.map(|choice| Self::Text(choice.into()))
            }
            (SettingKind::Text | SettingKind::Path, Self::Switch(_)) => None,
            (SettingKind::Text | SettingKind::Path, _) => Some(Self::Text(text.clone())),
        };
        converted.ok_or_else(|| format!("{}, not {self}{}", expected(kind), hint(kind, word)))
    }
}

fn expected(kind: &SettingKind) -> String {
    match kind {
        SettingKind::Switch => "true or false".to_owned(),
        SettingKind::Integer(range) => {
            format!("a whole number from {} to {}", range.start(), range.end())
        }
        SettingKind::Number(range) => format!("a number from {} to {}", range.start(), range.end()),
        SettingKind::Text => "text".to_owned(),
        SettingKind::Path => "a path".to_owned(),
        SettingKind::Choice(choices) => format!("one of {}", choices.join(", ")),
        SettingKind::List => "a list of texts".to_owned(),
    }
}

fn hint(kind: &SettingKind, word: &str) -> String {
    suggestion(match kind {
        SettingKind::Switch => nearest(word, ["true", "false"]),
        SettingKind::Choice(choices) => nearest(word, choices.iter().map(String::as_str)),
        _ => None,
    })
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value: toml::Value = match self {
            Self::Switch(switch) => (*switch).into(),
            Self::Integer(integer) => (*integer).into(),
            Self::Number(number) => (*number).into(),
            Self::Text(text) => text.to_string_lossy().into_owned().into(),
            Self::List(items) => items.clone().into(),
        };
        value.fmt(formatter)
    }
}
