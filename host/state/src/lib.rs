//! Save states. This crate knows no chip: each puts its own named sections in a [`Snapshot`].
//!
//! A state has to open in every later release, so chips are stored as CBOR with their fields'
//! names. `docs/state-format.md` says what that allows, and [`upgrade`] takes care of the rest.

mod cbor;
mod description;
pub mod file;
mod history;
mod image;
mod quick_copy;
mod snapshot;
mod upgrade;

pub use ciborium::Value;
pub use description::{Description, Thumbnail};
pub use history::History;
pub use image::Image;
pub use quick_copy::{QuickCopy, Room};
pub use snapshot::Snapshot;

/// The version of the format that this release writes.
pub const VERSION: u32 = 2;

/// Why a state cannot be used. Each text goes on from the state's name.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("it is not a save state of plugstation's")]
    NotAState,
    #[error(
        "it is from a newer version of plugstation: its format is {0}, and this one reads up to \
         {VERSION}"
    )]
    Newer(u32),
    #[error("it is damaged: {0}")]
    Damaged(String),
}

/// Refuses a state in which `what` has a value that no run could give it.
pub fn check(is_valid: bool, what: &str) -> Result<(), Error> {
    if is_valid { Ok(()) } else { Err(Error::Damaged(format!("it holds an impossible {what}"))) }
}
