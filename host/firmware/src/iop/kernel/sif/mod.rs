//! The link to the EE, in three layers: DMA, commands and remote procedure calls.

pub(super) mod rpc_client;
mod rpc_packet;
pub mod rpc_server;
pub mod sifcmd;
pub mod sifman;

pub use rpc_client::fetch_from_ee;
