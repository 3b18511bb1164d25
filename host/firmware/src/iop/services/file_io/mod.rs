//! FILEIO: the server through which the EE uses the I/O manager. It speaks the ROM's protocol
//! until a client introduces itself in the later one.

mod later;
mod rom;
mod transfer;

use serde::{Deserialize, Serialize};

use super::{ANY_VERSION, GET_VERSION};
use crate::iop::kernel::loader::modules;
use crate::iop::module::*;
use transfer::Transfer;

const SERVER: u32 = 0x8000_0001;

/// The sbv patch for this module's faults writes into this much of its text, to no effect here.
const TEXT_SIZE: u32 = 0xD00;

/// The server.
#[derive(Default, Serialize, Deserialize)]
pub struct FileIo {
    transfer: Transfer,
    /// Where a client of the later protocol wants its results.
    result_buffer: Option<u32>,
}

impl Module for FileIo {
    fn boot(&mut self, os: &mut Os) {
        modules::add_built_in(os, "FILEIO_service", 0x101, TEXT_SIZE);
        self.transfer = Transfer::new(os);
        os.serve_rpc(SERVER, 0xD00);
    }

    fn rpc(&mut self, os: &mut Os, request: &mut Request) -> Reply {
        if request.function == GET_VERSION {
            self.result_buffer = Some(request.word(0)).filter(|&address| address != 0);
            return Reply::Data(ANY_VERSION.into());
        }
        match self.result_buffer {
            Some(results) => later::serve(os, &mut self.transfer, request, results),
            None => rom::serve(os, &mut self.transfer, request),
        }
    }
}
