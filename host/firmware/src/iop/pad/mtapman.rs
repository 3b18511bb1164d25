//! XMTAPMAN, through which programs find multitaps and drivers reach their slots.

use super::{MTAPMAN, saved};
use crate::calls::Mtapman::{self as Export, *};
use crate::iop::module::*;

// Its RPC servers, each of which has one function.
const MTAPSERV_PORT_OPEN: u32 = 0x8000_0901;
const MTAPSERV_PORT_CLOSE: u32 = 0x8000_0902;
const MTAPSERV_GET_CONNECTION: u32 = 0x8000_0903;
const EXPORTS: u8 = 8;

#[derive(Default)]
pub struct Mtapman {
    /// Whether the program has asked for a multitap on each port of the SIO2: the pads' two, then the cards'.
    open: [bool; 4],
}

impl Mtapman {
    pub fn load(&mut self, os: &mut Os) -> bool {
        if !os.export(MTAPMAN, "mtapman", 0x102, EXPORTS) {
            return false;
        }
        os.announce("multitap_manager", 0x202);
        for server in [MTAPSERV_PORT_OPEN, MTAPSERV_PORT_CLOSE, MTAPSERV_GET_CONNECTION] {
            os.serve_rpc(server, 128);
        }
        true
    }

    /// How many slots a port has. A multitap counts only once its port has been opened.
    pub fn slot_count(&self, os: &mut Os, port: u32) -> u32 {
        match self.open.get(port as usize) {
            Some(true) => os.peripherals().ports.slots(port as usize) as u32,
            _ => 1,
        }
    }

    /// Selects a slot of a port, and says whether the port has it.
    pub fn change_slot(&self, os: &mut Os, port: u32, slot: u32) -> bool {
        let exists = slot < self.slot_count(os, port);
        if exists {
            os.peripherals().ports.select(port as usize, slot as u8);
        }
        exists
    }

    fn set_open(&mut self, port: u32, open: bool) -> bool {
        self.open.get_mut(port as usize).map(|place| *place = open).is_some()
    }

    pub fn call(&mut self, os: &mut Os, call: &Call) -> Reply {
        let [port, slot, ..] = call.args;
        match Export::try_from(call.ordinal) {
            Ok(mtapPortOpen) => self.set_open(port, true).into(),
            Ok(mtapPortClose) => self.set_open(port, false).into(),
            Ok(mtapGetSlotNumber) => self.slot_count(os, port).into(),
            Ok(mtapChangeSlot) => self.change_slot(os, port, slot).into(),
            Err(_) => Reply::Unimplemented,
        }
    }

    /// Answers with the port and a result, if the request is for one of these servers.
    pub fn rpc(&mut self, os: &mut Os, request: &Request) -> Option<Reply> {
        let port = request.word(0);
        let result = match request.server {
            MTAPSERV_PORT_OPEN | MTAPSERV_PORT_CLOSE => {
                self.set_open(port, request.server == MTAPSERV_PORT_OPEN)
            }
            MTAPSERV_GET_CONNECTION => self.slot_count(os, port) > 1,
            _ => return None,
        };
        Some(Reply::words(&[port, result.into()]))
    }

    pub fn save(&self) -> saved::Mtapman {
        let Self { open } = *self;
        saved::Mtapman { open }
    }

    pub fn restore(saved::Mtapman { open }: saved::Mtapman) -> Self {
        Self { open }
    }
}
