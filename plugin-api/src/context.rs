//! What an instance is given when it is created.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

#[cfg(doc)]
use crate::Setting;
use crate::{Log, Plugin};

/// The settings in force for a new instance, and its log.
///
/// The host has checked each value against its description and filled in the defaults. A key that
/// the plugin did not describe reads as empty, zero or `false`.
#[derive(Clone, Debug, Default)]
pub struct Context {
    values: BTreeMap<String, OsString>,
    log: Log,
}

impl Context {
    /// The defaults of `P`, for its tests.
    pub fn of<P: Plugin>() -> Self {
        P::settings()
            .iter()
            .fold(Self::default(), |context, each| context.with(&each.key, &each.default))
    }

    /// Replaces one value, given as text.
    #[must_use]
    pub fn with(mut self, key: &str, value: impl Into<OsString>) -> Self {
        self.values.insert(key.to_owned(), value.into());
        self
    }

    /// Replaces the log.
    #[must_use]
    pub fn with_log(self, log: Log) -> Self {
        Self { log, ..self }
    }

    /// The host's log. It may be kept, and used from any thread.
    pub fn log(&self) -> Log {
        self.log.clone()
    }

    /// Every key with its value as text.
    pub fn values(&self) -> impl Iterator<Item = (&str, &OsStr)> {
        self.values.iter().map(|(key, value)| (key.as_str(), value.as_os_str()))
    }

    /// The value of a [`Setting::switch`].
    pub fn switch(&self, key: &str) -> bool {
        self.text(key) == "true"
    }

    /// The value of a [`Setting::integer`].
    pub fn integer(&self, key: &str) -> i64 {
        self.text(key).parse().unwrap_or_default()
    }

    /// The value of a [`Setting::number`].
    pub fn number(&self, key: &str) -> f64 {
        self.text(key).parse().unwrap_or_default()
    }

    /// The value of a [`Setting::text`] or a [`Setting::choice`].
    pub fn text(&self, key: &str) -> String {
        self.values.get(key).map(|value| value.to_string_lossy().into_owned()).unwrap_or_default()
    }

    /// The value of a [`Setting::path`], if it has one.
    pub fn path(&self, key: &str) -> Option<PathBuf> {
        self.values.get(key).filter(|value| !value.is_empty()).map(PathBuf::from)
    }

    /// The value of a [`Setting::list`].
    pub fn list(&self, key: &str) -> Vec<String> {
        self.text(key).lines().map(str::to_owned).collect()
    }
}
