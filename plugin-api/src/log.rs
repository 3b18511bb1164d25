//! A plugin's line to the host's log.

use std::fmt::{self, Display};
use std::sync::Arc;

/// How much a message matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Level {
    /// Something failed.
    Error,
    /// The user should know, and the run goes on. Say it once.
    Warning,
    /// Shown to a user who asks for detail.
    Info,
    /// Of use to the plugin's author.
    Debug,
}

type Sink = dyn Fn(Level, &str) + Send + Sync;

/// Sends messages to the host, from any thread. The default one writes to standard error.
#[derive(Clone)]
pub struct Log(Arc<Sink>);

impl Log {
    /// A log that hands each message to `sink`.
    pub fn new(sink: impl Fn(Level, &str) + Send + Sync + 'static) -> Self {
        Self(Arc::new(sink))
    }

    /// Logs one line.
    pub fn write(&self, level: Level, message: impl Display) {
        (self.0)(level, &message.to_string());
    }

    /// Logs at [`Level::Error`].
    pub fn error(&self, message: impl Display) {
        self.write(Level::Error, message);
    }

    /// Logs at [`Level::Warning`].
    pub fn warn(&self, message: impl Display) {
        self.write(Level::Warning, message);
    }

    /// Logs at [`Level::Info`].
    pub fn info(&self, message: impl Display) {
        self.write(Level::Info, message);
    }

    /// Logs at [`Level::Debug`].
    pub fn debug(&self, message: impl Display) {
        self.write(Level::Debug, message);
    }
}

impl Default for Log {
    fn default() -> Self {
        Self::new(|level, message| eprintln!("{level:?}: {message}"))
    }
}

impl fmt::Debug for Log {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Log")
    }
}
