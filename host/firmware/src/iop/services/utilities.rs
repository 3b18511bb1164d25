//! Two small servers: the IOP's heap, and the console of the Naplink loader, which early homebrew
//! takes for granted.

use serde::{Deserialize, Serialize};

use crate::iop::kernel::loader::image::RESIDENT;
use crate::iop::kernel::{Placement, ioman, sysmem};
use crate::iop::module::*;

const HEAP: u32 = 0x8000_0003;
const NAPLINK: u32 = 0x014D_704E;

/// The servers, which have no state.
#[derive(Default, Serialize, Deserialize)]
pub struct Utilities;

impl Module for Utilities {
    /// Loading one of these again changes nothing.
    fn rom_names(&self) -> &'static [&'static str] {
        RESIDENT
    }

    fn boot(&mut self, os: &mut Os) {
        os.serve_rpc(HEAP, 0x100);
        os.serve_rpc(NAPLINK, 0x1000);
    }

    fn rpc(&mut self, os: &mut Os, request: &mut Request) -> Reply {
        let [first, second, third] = [0, 1, 2].map(|index| request.word(index));
        match (request.server, request.function) {
            (HEAP, 1) => os.allocate_placed(first, Placement::Lowest).unwrap_or(0).into(),
            (HEAP, 2) => Reply::from(if os.free(first) { 0 } else { -1 }),
            (HEAP, 3) => load_file(os, request),
            (HEAP, 4) if request.step == 0 => {
                Reply::call(sysmem::LIBRARY.entry(sysmem::ALLOCATE), &[second, first, third], 1)
            }
            // The questions about memory have the order of sysmem's own.
            (HEAP, function @ 5..=9) if request.step == 0 => Reply::call(
                sysmem::LIBRARY.entry(sysmem::MEMORY_SIZE + function as u8 - 5),
                &[first],
                1,
            ),
            (HEAP, 4..=9) => request.result.into(),
            (NAPLINK, 1) => {
                let text = request.string(0);
                os.print(&text);
                Reply::from(text.len() as u32)
            }
            _ => Reply::Unimplemented,
        }
    }
}

/// Reads a file into the IOP's memory. The request is an address and a path.
fn load_file(os: &mut Os, request: &Request) -> Reply {
    if request.step == 0 {
        return ioman::read_whole_file(request.buffer + 4, 1);
    }
    let file = ioman::take_whole_file(os, request.result);
    Reply::from(file.map(|file| os.write_bytes(request.word(0), &file)).map_or(-1, |()| 0))
}
