//! MCMAN and MCSERV, with their X variants: memory cards as files, by export, by RPC and as the
//! `mc0:` and `mc1:` devices.

mod device;
mod directories;
mod error;
mod files;
mod mcman;
mod mcserv;
pub mod saved;
mod slot;

use super::module::*;
use mcman::Mcman;
use mcserv::Mcserv;

// The numbers of its libraries.
const MCMAN: u8 = 0;
const MCSERV: u8 = 1;

/// The memory card driver and its server.
#[derive(Default)]
pub struct Cards {
    mcman: Mcman,
    mcserv: Mcserv,
}

impl Cards {
    /// Treats the card in a port as one just inserted.
    pub fn forget(&mut self, port: usize) {
        self.mcman.forget(port);
    }

    pub fn save(&self) -> saved::Cards {
        let Self { mcman, mcserv } = self;
        saved::Cards { mcman: mcman.save(), mcserv: mcserv.save() }
    }

    pub fn restore(saved: saved::Cards) -> Result<Self, state::Error> {
        Ok(Self { mcman: Mcman::restore(saved.mcman)?, mcserv: Mcserv::restore(saved.mcserv)? })
    }
}

impl Module for Cards {
    fn rom_names(&self) -> &'static [&'static str] {
        &["MCMAN", "XMCMAN", "MCSERV", "XMCSERV"]
    }

    fn load(&mut self, os: &mut Os, rom_name: &str) -> bool {
        let extended = rom_name.starts_with('X');
        if rom_name.ends_with("MCSERV") {
            self.mcserv.load(os, extended)
        } else {
            self.mcman.load(os, extended)
        }
    }

    fn call(&mut self, os: &mut Os, call: &mut Call) -> Reply {
        match call.library {
            MCMAN => self.mcman.call(os, call),
            _ => Reply::Unimplemented,
        }
    }

    fn rpc(&mut self, os: &mut Os, request: &mut Request) -> Reply {
        self.mcserv.rpc(&mut self.mcman, os, request)
    }

    fn file_system(&mut self) -> Option<&mut dyn FileSystem> {
        Some(&mut self.mcman)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn libraries_keep_the_numbers_that_save_states_hold() {
        assert_eq!([MCMAN, MCSERV], [0, 1]);
    }
}
