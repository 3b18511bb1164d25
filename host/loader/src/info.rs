//! What the host knows about a plugin without running it, and about an instance's fate.

use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use plugin_api::{Error, Kind, Setting};
use serde::{Deserialize, Serialize};

/// A plugin's description of itself. Its `Display` names it in messages.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Info {
    /// Its kind.
    pub kind: Kind,
    /// Its name.
    pub name: String,
    /// Its own version.
    pub version: String,
    /// What it does.
    pub description: String,
    /// The keys of its table.
    pub settings: Vec<Setting>,
}

impl Info {
    /// Whether it can run in a child process. The chips are called too often for that.
    pub fn can_be_isolated(&self) -> bool {
        matches!(self.kind, Kind::Audio | Kind::Pad | Kind::Cdvd)
    }

    pub(crate) fn error(&self, cause: impl fmt::Display) -> Error {
        Error::new(format!("{self}: {cause}"))
    }
}

impl fmt::Display for Info {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} plugin `{}`", self.kind, self.name)
    }
}

/// A plugin that can be chosen.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    /// What it is.
    pub info: Info,
    /// Its library, or `None` if it is linked in.
    pub path: Option<PathBuf>,
}

/// Tells whether an instance has panicked or given up. After that it is never called again.
#[derive(Clone, Debug, Default)]
pub struct Health(Arc<OnceLock<Error>>);

impl Health {
    /// The first fatal error, which names the plugin.
    pub fn check(&self) -> Result<(), Error> {
        self.0.get().cloned().map_or(Ok(()), Err)
    }

    pub(crate) fn is_good(&self) -> bool {
        self.0.get().is_none()
    }

    /// Ends the instance's use, if nothing has yet.
    pub fn fail(&self, error: Error) {
        self.0.get_or_init(|| error);
    }
}
