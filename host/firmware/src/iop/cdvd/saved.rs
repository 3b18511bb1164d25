//! cdvdman and cdvdfsv in a save state. The drive has a section of its own.

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Cdvd {
    pub n_commands: NCommands,
    /// The size of the area that `sceCdOpenConfig` has opened.
    pub config_blocks: u8,
    pub cdrom: Cdrom,
    pub fsv_buffer: Option<u32>,
    pub s_command_flag: Option<u32>,
}

#[derive(Serialize, Deserialize)]
pub struct NCommands {
    pub current: Option<Command>,
    /// What `sceCdGetReadPos` gives.
    pub bytes_read: u32,
    pub callback: u32,
    pub callback_gp: u32,
    pub event_flag: Option<u32>,
}

#[derive(Serialize, Deserialize)]
pub struct Command {
    /// `SCECdFuncRead` or one of its like.
    pub function: u32,
    /// Where the sectors go that the drive is reading.
    pub destination: Option<Destination>,
    /// The reads that the drive has yet to be given.
    pub chain: Vec<Transfer>,
    pub progress_address: u32,
    pub for_ee: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Transfer {
    pub read: drive::saved::Read,
    pub destination: Destination,
}

#[derive(Serialize, Deserialize)]
pub enum Destination {
    Iop(u32),
    Ee { writer: EeWriter, record: u32 },
}

#[derive(Serialize, Deserialize)]
pub struct EeWriter {
    pub start: u32,
    #[serde(with = "serde_bytes")]
    pub head: Vec<u8>,
    #[serde(with = "serde_bytes")]
    pub tail: Vec<u8>,
    pub tail_address: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Cdrom {
    pub files: [Option<OpenFile>; 16],
    pub cached_lsn: u32,
}

#[derive(Serialize, Deserialize)]
pub struct OpenFile {
    pub lsn: u32,
    pub size: u32,
    pub position: u32,
}
