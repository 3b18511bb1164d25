//! What SIF's commands and RPC keep, beyond their structures in guest memory.

use std::collections::BTreeMap;

use super::Handler;

/// The state of the command layer.
#[derive(Default)]
pub struct SifCmd {
    /// From `sceSifSetSif1CB`: it is called for every packet.
    pub sif1_callback: Option<Handler>,
    /// From `sceSifSetDmaIntrHandler`: it is called for every transfer to the EE.
    pub dma_intr_handler: Option<Handler>,
    /// Where packets arrive. A copy for the handler follows it.
    pub buffer: u32,
    pub ee_buffer: u32,
    pub sregs: [u32; 32],
    pub handlers: BTreeMap<u32, Handler>,
    /// From `sceSifSetCmdBuffer`: the address and length of a table of handlers.
    pub cmd_buffer: [u32; 2],
}

/// The state of RPC that is not in guest memory.
#[derive(Default)]
pub struct SifRpc {
    /// The address of each queue of servers.
    pub queues: Vec<u32>,
    /// The number and buffer size of each built-in server.
    pub built_in: Vec<(u32, u32)>,
    /// The address of the ring in which the IOP's clients keep their packets.
    pub packets: u32,
    pub rpc_id: u32,
    /// The server and function that the EE last called, for the report.
    pub last_call: Option<[u32; 2]>,
    /// The server that the EE last asked for, if there was none.
    pub missing_server: Option<u32>,
}
