//! MCMAN and MCSERV, with their X variants: memory cards as files, by export, by RPC and as the
//! `mc0:` and `mc1:` devices.

mod device;
mod exports;
mod failure;
mod folders;
mod manager;
mod server;

use super::module::*;
use manager::Manager;
use serde::{Deserialize, Serialize};
use server::Server;

const MCMAN: u8 = 0;
const MCSERV: u8 = 1;
const MCMAN_EXPORTS: u8 = 54;
const MCSERV_EXPORTS: u8 = 8;
const EXTENDED_MCMAN_VERSION: u16 = 0x209;
const EXTENDED_MCSERV_VERSION: u16 = 0x208;

/// The memory card driver and its server.
#[derive(Default, Serialize, Deserialize)]
pub struct Cards {
    manager: Manager,
    server: Server,
}

impl Cards {
    /// Treats the card in a port as one just inserted.
    pub fn forget(&mut self, port: usize) {
        self.manager.forget(port);
    }
}

impl Module for Cards {
    fn rom_names(&self) -> &'static [&'static str] {
        &["MCMAN", "XMCMAN", "MCSERV", "XMCSERV"]
    }

    fn load(&mut self, os: &mut Os, rom_name: &str) -> bool {
        let extended = rom_name.starts_with('X');
        if rom_name.ends_with("MCSERV") {
            if !os.export(MCSERV, "mcserv", 0x101, MCSERV_EXPORTS) {
                return false;
            }
            os.announce("mcserv", if extended { EXTENDED_MCSERV_VERSION } else { 0x101 });
            self.server.start(os, extended);
        } else {
            if !os.export(MCMAN, "mcman", if extended { 0x203 } else { 0x101 }, MCMAN_EXPORTS) {
                return false;
            }
            os.announce("mcman", if extended { EXTENDED_MCMAN_VERSION } else { 0x101 });
            os.add_device("mc", "Memory Card");
            self.manager.extended = extended;
        }
        true
    }

    fn call(&mut self, os: &mut Os, call: &mut Call) -> Reply {
        let result =
            (call.library == MCMAN).then(|| exports::call(&mut self.manager, os, call)).flatten();
        result.map_or(Reply::Unimplemented, |result| Reply::Return(failure::code(result)))
    }

    fn rpc(&mut self, os: &mut Os, request: &mut Request) -> Reply {
        self.server.rpc(&mut self.manager, os, request)
    }

    fn file_system(&mut self) -> Option<&mut dyn FileSystem> {
        Some(&mut self.manager)
    }
}
