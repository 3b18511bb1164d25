//! SIF's commands and RPC.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use state::Error;

use super::addresses::Handler;
use super::convert::{Save, field_by_field};
use crate::iop::os::sif;

#[derive(Serialize, Deserialize)]
pub struct SifCmd {
    sif1_callback: Option<Handler>,
    dma_intr_handler: Option<Handler>,
    buffer: u32,
    ee_buffer: u32,
    sregs: [u32; 32],
    /// By command.
    handlers: BTreeMap<u32, Handler>,
    /// Its address and length.
    cmd_buffer: [u32; 2],
}

field_by_field!(sif::SifCmd => SifCmd {
    sif1_callback, dma_intr_handler, buffer, ee_buffer, sregs, handlers, cmd_buffer
});

#[derive(Serialize, Deserialize)]
pub struct SifRpc {
    queues: Vec<u32>,
    /// The place of each is the ordinal in its trap address.
    built_in: Vec<Server>,
    packets: u32,
    rpc_id: u32,
    /// The server and the function.
    last_call: Option<[u32; 2]>,
    missing_server: Option<u32>,
}

field_by_field!(sif::SifRpc => SifRpc {
    queues, built_in, packets, rpc_id, last_call, missing_server
});

#[derive(Serialize, Deserialize)]
pub struct Server {
    sid: u32,
    buffer_size: u32,
}

impl Save for (u32, u32) {
    type Saved = Server;

    fn save(&self) -> Server {
        let (sid, buffer_size) = self;
        Server { sid: sid.save(), buffer_size: buffer_size.save() }
    }

    fn restore(saved: Server) -> Result<Self, Error> {
        Ok((Save::restore(saved.sid)?, Save::restore(saved.buffer_size)?))
    }
}
