//! SIO2MAN and PADMAN, with their variants, and XMTAPMAN.

mod mtapman;
mod padman;
mod port;
pub mod saved;
mod sio2man;

use super::module::*;
use mtapman::Mtapman;
use padman::Padman;
use sio2man::Sio2man;

// The numbers of its libraries.
const SIO2MAN: u8 = 0;
const PADMAN: u8 = 1;
const MTAPMAN: u8 = 2;

/// The drivers of the SIO2, the pads and the multitap.
#[derive(Default)]
pub struct Pads {
    sio2man: Sio2man,
    padman: Padman,
    mtapman: Mtapman,
}

impl Pads {
    pub fn save(&self) -> saved::Pads {
        let Self { sio2man, padman, mtapman } = self;
        saved::Pads { sio2man: sio2man.save(), padman: padman.save(), mtapman: mtapman.save() }
    }

    pub fn restore(saved: saved::Pads) -> Self {
        Self {
            sio2man: Sio2man::restore(saved.sio2man),
            padman: Padman::restore(saved.padman),
            mtapman: Mtapman::restore(saved.mtapman),
        }
    }
}

impl Module for Pads {
    fn rom_names(&self) -> &'static [&'static str] {
        &["SIO2MAN", "XSIO2MAN", "TSIO2MAN", "PADMAN", "XPADMAN", "TPADMAN", "XMTAPMAN"]
    }

    fn load(&mut self, os: &mut Os, rom_name: &str) -> bool {
        let extended = rom_name.starts_with('X');
        match rom_name {
            "XMTAPMAN" => self.mtapman.load(os),
            _ if rom_name.ends_with("SIO2MAN") => sio2man::load(os, extended),
            _ => self.padman.load(os, extended),
        }
    }

    fn call(&mut self, os: &mut Os, call: &mut Call) -> Reply {
        match call.library {
            SIO2MAN => self.sio2man.call(os, call, &self.mtapman),
            MTAPMAN => self.mtapman.call(os, call),
            _ => self.padman.call(os, call),
        }
    }

    fn rpc(&mut self, os: &mut Os, request: &mut Request) -> Reply {
        self.mtapman.rpc(os, request).unwrap_or_else(|| self.padman.rpc(os, request))
    }

    fn vblank(&mut self, os: &mut Os) {
        self.padman.vblank(os);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn libraries_keep_the_numbers_that_save_states_hold() {
        assert_eq!([SIO2MAN, PADMAN, MTAPMAN], [0, 1, 2]);
    }
}
