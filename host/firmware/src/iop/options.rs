//! How the firmware is set up.

use std::path::PathBuf;

/// How the firmware is set up.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The root of `host:`. Without one, the device is empty.
    pub host_folder: Option<PathBuf>,
    /// Whether programs may change files under `host:`.
    pub host_writable: bool,
    /// What `rom0:ROMVER` says.
    pub market: Market,
}

/// Where a console was sold, by its letter in `rom0:ROMVER`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
#[allow(missing_docs, reason = "each is a place")]
pub enum Market {
    #[default]
    America = b'A',
    Europe = b'E',
    Japan = b'J',
}
