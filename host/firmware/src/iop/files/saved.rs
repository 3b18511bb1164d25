//! `host:` and `rom0:` in a save state, which holds none of their files.

use serde::{Deserialize, Serialize};

/// An open file of `host:`.
#[derive(Serialize, Deserialize)]
pub struct HostFile {
    pub handle: u32,
    /// As the guest spelt it.
    #[serde(with = "serde_bytes")]
    pub path: Vec<u8>,
    /// Those of `open`.
    pub flags: u32,
    pub position: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Rom {
    /// Its letter in ROMVER.
    pub region: u8,
    pub open: Vec<RomFile>,
}

/// An open file of `rom0:`.
#[derive(Serialize, Deserialize)]
pub struct RomFile {
    pub handle: u32,
    pub name: String,
    pub position: u64,
}
