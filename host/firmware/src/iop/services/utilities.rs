//! Two small servers: the IOP's heap, and the console of the Naplink loader, which early homebrew
//! takes for granted.

use super::iopheap;
use crate::calls::{IOPHEAP_SERVER, NAPLINK_SERVER, NaplinkFunction};
use crate::iop::kernel::loader::ioprp::RESIDENT;
use crate::iop::module::*;

/// The servers, which have no state.
#[derive(Default)]
pub struct Utilities;

impl Module for Utilities {
    /// Loading one of these again changes nothing.
    fn rom_names(&self) -> &'static [&'static str] {
        RESIDENT
    }

    fn boot(&mut self, os: &mut Os) {
        os.serve_rpc(IOPHEAP_SERVER, 0x100);
        os.serve_rpc(NAPLINK_SERVER, 0x1000);
    }

    fn rpc(&mut self, os: &mut Os, request: &mut Request) -> Reply {
        match request.server {
            IOPHEAP_SERVER => iopheap::rpc(os, request),
            NAPLINK_SERVER => naplink_rpc(os, request),
            _ => Reply::Unimplemented,
        }
    }
}

fn naplink_rpc(os: &mut Os, request: &Request) -> Reply {
    match NaplinkFunction::from_word(request.function) {
        Some(NaplinkFunction::NPM_RPC_PUTS) => {
            let text = request.string(0);
            os.print(&text);
            Reply::from(text.len() as u32)
        }
        None => Reply::Unimplemented,
    }
}
