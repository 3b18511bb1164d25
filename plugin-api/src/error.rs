//! The error that crosses the plugin boundary: a message for the user.

use std::fmt;

/// The result of a plugin call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed, in words that a user can act on. The host adds the plugin's name.
///
/// `?` converts any standard error into one, which is why it is not a standard error itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl Error {
    /// An error with this message.
    pub fn new(message: impl fmt::Display) -> Self {
        Self(message.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl<E: std::error::Error> From<E> for Error {
    fn from(error: E) -> Self {
        Self::new(error)
    }
}
