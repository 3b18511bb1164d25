//! The packets of RPC.

use super::sifcmd::SIF_CMD_ID_SYSTEM;

// The commands of RPC.
pub const SIF_CMD_RPC_END: u32 = SIF_CMD_ID_SYSTEM | 8;
pub const SIF_CMD_RPC_BIND: u32 = SIF_CMD_ID_SYSTEM | 9;
pub const SIF_CMD_RPC_CALL: u32 = SIF_CMD_ID_SYSTEM | 10;
pub const SIF_CMD_RPC_RDATA: u32 = SIF_CMD_ID_SYSTEM | 12;

/// The size of every RPC packet.
pub const RPC_PACKET_SIZE: u32 = 64;

/// An RPC packet, after its command header.
#[repr(C)]
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
pub struct RpcPacket {
    pub rec_id: u32,
    /// Where the client keeps the packet.
    pub pkt_addr: u32,
    pub rpc_id: u32,
    pub client: u32,
    /// Each command has its own use for these.
    pub body: [u32; 8],
}
