//! XMTAPMAN, through which programs find multitaps and drivers reach their slots.

use super::MTAPMAN;
use crate::iop::module::*;
use serde::{Deserialize, Serialize};

// Each server does one thing.
const OPEN: u32 = 0x8000_0901;
const CLOSE: u32 = 0x8000_0902;
const IS_CONNECTED: u32 = 0x8000_0903;
const EXPORTS: u8 = 8;

#[derive(Default, Serialize, Deserialize)]
pub struct Mtapman {
    /// Whether the program has asked for a multitap on each line: the pads' two, then the cards'.
    open: [bool; 4],
}

impl Mtapman {
    pub fn load(&mut self, os: &mut Os) -> bool {
        if !os.export(MTAPMAN, "mtapman", 0x102, EXPORTS) {
            return false;
        }
        os.announce("multitap_manager", 0x202);
        for server in [OPEN, CLOSE, IS_CONNECTED] {
            os.serve_rpc(server, 128);
        }
        true
    }

    /// How many slots a line has, as far as the program has asked to know.
    pub fn slots(&self, os: &mut Os, line: u32) -> u32 {
        match self.open.get(line as usize) {
            Some(true) => os.peripherals().ports.slots(line as usize) as u32,
            _ => 1,
        }
    }

    /// Has a line lead to one of its slots, and says whether it has that one.
    pub fn select(&self, os: &mut Os, line: u32, slot: u32) -> bool {
        let exists = slot < self.slots(os, line);
        if exists {
            os.peripherals().ports.select(line as usize, slot as u8);
        }
        exists
    }

    fn set_open(&mut self, line: u32, open: bool) -> bool {
        self.open.get_mut(line as usize).map(|place| *place = open).is_some()
    }

    pub fn call(&mut self, os: &mut Os, call: &Call) -> Reply {
        let [line, slot, ..] = call.args;
        match call.ordinal {
            4 | 5 => self.set_open(line, call.ordinal == 4).into(),
            6 => self.slots(os, line).into(),
            7 => self.select(os, line, slot).into(),
            _ => Reply::Unimplemented,
        }
    }

    /// Answers with the line and a result, if the request is for one of these servers.
    pub fn rpc(&mut self, os: &mut Os, request: &Request) -> Option<Reply> {
        let line = request.word(0);
        let result = match request.server {
            OPEN | CLOSE => self.set_open(line, request.server == OPEN),
            IS_CONNECTED => self.slots(os, line) > 1,
            _ => return None,
        };
        Some(Reply::words(&[line, result.into()]))
    }
}
