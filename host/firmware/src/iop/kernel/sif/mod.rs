//! The link to the EE, in three layers: DMA, commands and remote procedure calls.

mod client;
pub mod command;
pub mod dma;
pub mod server;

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
