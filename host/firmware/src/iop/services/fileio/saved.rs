//! FILEIO in a save state.

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct FileIo {
    pub(super) transfer: Transfer,
    pub(super) protocol: Protocol,
}

#[derive(Serialize, Deserialize)]
pub struct Transfer {
    /// The address at which data passes through the IOP's memory.
    pub chunk: u32,
    /// The bytes of the running read that come before its first whole quadword.
    #[serde(with = "serde_bytes")]
    pub head: Vec<u8>,
    /// Those after its last.
    #[serde(with = "serde_bytes")]
    pub tail: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
pub enum Protocol {
    Rom,
    WithModes,
    Deferred(Worker),
}

#[derive(Serialize, Deserialize)]
pub struct Worker {
    /// The address on the EE to which results go.
    pub results: u32,
    /// The address of the running call's request.
    pub buffer: u32,
    pub queue: Vec<Call>,
}

#[derive(Serialize, Deserialize)]
pub struct Call {
    pub function: u32,
    #[serde(with = "serde_bytes")]
    pub request: Vec<u8>,
}
