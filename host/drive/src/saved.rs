//! The drive in a save state. Times are in EE cycles.

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Drive {
    pub registers: Registers,
    pub sequencer: Sequencer,
    pub mechacon: Mechacon,
    pub stream: Stream,
    pub tray: Tray,
    /// The LSN under the head, unless the disc is still.
    pub head: Option<u32>,
    /// All that a state holds of the disc.
    pub disc_sectors: Option<u32>,
}

#[derive(Serialize, Deserialize)]
pub struct Registers {
    #[serde(with = "serde_bytes")]
    pub n_parameters: Vec<u8>,
    pub i_stat: u8,
    pub s_command: u8,
    #[serde(with = "serde_bytes")]
    pub s_parameters: Vec<u8>,
    #[serde(with = "serde_bytes")]
    pub s_result: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
pub struct Sequencer {
    pub n_command: u8,
    pub error: u8,
    pub running: Option<Running>,
}

/// An N command in progress.
#[derive(Serialize, Deserialize)]
pub struct Running {
    /// Whether the built-in cdvdman gave it, and not the registers.
    pub for_cdvdman: bool,
    pub phase: Phase,
    /// When the next data arrives, or it ends.
    pub due: u64,
    #[serde(with = "serde_bytes")]
    pub buffer: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
pub enum Phase {
    Seek,
    Read { left: Read, seek_ends: u64 },
    GetToc,
    Finish,
}

#[derive(Serialize, Deserialize)]
pub struct Read {
    pub lsn: u32,
    pub sectors: u32,
    pub sector_size: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Mechacon {
    pub rtc: Rtc,
    pub nvm: Nvm,
    /// Where the open configuration area's next block is in the NVM.
    pub config_address: u16,
    #[serde(with = "serde_bytes")]
    pub key: [u8; 16],
    pub dec_set: u8,
    pub powered_off: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Rtc {
    /// The Unix time at cycle 0.
    pub start: i64,
    pub latched_at: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Nvm {
    /// Whether it is laid out as from ROM 1.70 on.
    pub has_later_layout: bool,
    #[serde(with = "serde_bytes")]
    pub bytes: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
pub struct Stream {
    pub capacity: u32,
    pub lsn: Option<u32>,
    pub began: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Tray {
    pub is_open: bool,
    pub has_moved: bool,
    /// In frames.
    pub closes_in: u8,
}
