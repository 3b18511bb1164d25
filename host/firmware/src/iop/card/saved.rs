//! MCMAN and MCSERV in a save state, which holds no card.

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Cards {
    pub(super) mcman: Mcman,
    pub(super) mcserv: Mcserv,
}

#[derive(Serialize, Deserialize)]
pub struct Mcman {
    /// Whether it was loaded as XMCMAN.
    pub extended: bool,
    /// By port: whether the card has been reported as new.
    pub detected: [bool; 2],
    /// By port.
    pub current_dirs: [Location; 2],
    pub listing: Listing,
    /// By descriptor.
    pub files: [Option<OpenFile>; 3],
}

/// A directory entry, by the first cluster of its directory and its index there.
#[derive(Serialize, Deserialize)]
pub struct Location {
    pub cluster: u32,
    pub index: u32,
}

/// Where `McGetDir` goes on from.
#[derive(Serialize, Deserialize)]
pub struct Listing {
    #[serde(with = "serde_bytes")]
    pub path: Vec<u8>,
    pub next_index: u32,
}

#[derive(Serialize, Deserialize)]
pub struct OpenFile {
    pub port: u32,
    pub slot: u32,
    pub location: Location,
    /// Those of `McOpen`.
    pub flags: u32,
    pub position: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Mcserv {
    /// Whether it was loaded as XMCSERV.
    pub extended: bool,
    /// The address at which data from the EE lands.
    pub buffer: u32,
    pub last_result: u32,
}
