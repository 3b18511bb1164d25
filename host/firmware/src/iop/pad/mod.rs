//! SIO2MAN and PADMAN, with their X variants.

mod padman;
mod port;
mod sio2man;

use super::module::*;
use padman::Padman;
use serde::{Deserialize, Serialize};
use sio2man::Sio2man;

const SIO2MAN: u8 = 0;
const PADMAN: u8 = 1;

/// The serial and pad drivers.
#[derive(Default, Serialize, Deserialize)]
pub struct Pads {
    sio2man: Sio2man,
    padman: Padman,
}

impl Module for Pads {
    fn rom_names(&self) -> &'static [&'static str] {
        &["SIO2MAN", "XSIO2MAN", "PADMAN", "XPADMAN"]
    }

    fn load(&mut self, os: &mut Os, rom_name: &str) -> bool {
        let extended = rom_name.starts_with('X');
        if rom_name.ends_with("SIO2MAN") {
            sio2man::load(os, extended)
        } else {
            self.padman.load(os, extended)
        }
    }

    fn call(&mut self, os: &mut Os, call: &mut Call) -> Reply {
        match call.library {
            SIO2MAN => self.sio2man.call(os, call),
            _ => self.padman.call(os, call),
        }
    }

    fn rpc(&mut self, os: &mut Os, request: &mut Request) -> Reply {
        self.padman.rpc(os, request)
    }

    fn vblank(&mut self, os: &mut Os) {
        self.padman.vblank(os);
    }
}
