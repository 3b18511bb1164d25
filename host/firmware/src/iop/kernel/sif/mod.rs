//! The link to the EE, in three layers: DMA, commands and remote procedure calls.

mod client;
pub mod command;
pub mod dma;
pub mod server;

use serde::{Deserialize, Serialize};

pub use client::fetch_from_ee;

// The commands of RPC.
const END: u32 = command::SYSTEM | 8;
const BIND: u32 = command::SYSTEM | 9;
const CALL: u32 = command::SYSTEM | 10;
const READ: u32 = command::SYSTEM | 12;

/// The size of every RPC packet.
const PACKET_SIZE: u32 = 64;

/// An RPC packet, after its command header.
#[repr(C)]
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
struct Packet {
    record: u32,
    /// Where the client keeps the packet.
    address: u32,
    serial: u32,
    client: u32,
    /// Each command has its own use for these.
    body: [u32; 8],
}

/// The state of RPC that is not in guest memory.
#[derive(Default, Serialize, Deserialize)]
pub struct Rpc {
    /// The address of each queue of servers.
    queues: Vec<u32>,
    /// The number and buffer size of each built-in server.
    built_in: Vec<(u32, u32)>,
    /// The address of the ring in which the IOP's clients keep their packets.
    packets: u32,
    serial: u32,
    /// The server and function that the EE last called, for the report.
    pub last_call: Option<[u32; 2]>,
    /// The server that the EE last asked for, if there was none.
    pub missing_server: Option<u32>,
}
