//! FILEIO: the server through which the EE uses the I/O manager. It speaks the ROM's protocol
//! until a client introduces itself, and then that of the release with which the IOP was restarted.

mod deferred;
mod direct;
mod transfer;

use serde::{Deserialize, Serialize};

use super::GET_VERSION;
use crate::iop::kernel::Release;
use crate::iop::kernel::loader::modules;
use crate::iop::module::*;
use deferred::Worker;
use transfer::Transfer;

const SERVER: u32 = 0x8000_0001;
const REQUEST_SIZE: u32 = 0xD00;
/// The sbv patch for this module's faults writes into this much of its text, to no effect here.
const TEXT_SIZE: u32 = 0xD00;

/// What a client expects.
#[derive(Default, Serialize, Deserialize)]
enum Protocol {
    #[default]
    Rom,
    /// The same, but that opening a file takes a mode.
    WithModes,
    Deferred(Worker),
}

/// The server.
#[derive(Default, Serialize, Deserialize)]
pub struct FileIo {
    transfer: Transfer,
    protocol: Protocol,
}

impl FileIo {
    /// A client of the last protocol says where it wants its results.
    fn introduce(&mut self, os: &mut Os, results: u32) {
        let release = os.kernel.release;
        // With no image to go by, only the client shows what it is.
        let is_deferred =
            release >= Release::DEFERRED_RESULTS || release == Release::ROM && results != 0;
        match &mut self.protocol {
            Protocol::Deferred(worker) => worker.results = results,
            protocol if is_deferred => {
                *protocol = Worker::start(os, results).map_or(Protocol::Rom, Protocol::Deferred)
            }
            protocol if release >= Release::EXTENDED_FILES => *protocol = Protocol::WithModes,
            _ => {}
        }
    }
}

impl Module for FileIo {
    fn boot(&mut self, os: &mut Os) {
        modules::add_built_in(os, "FILEIO_service", 0x101, TEXT_SIZE);
        self.transfer = Transfer::new(os);
        os.serve_rpc(SERVER, REQUEST_SIZE);
    }

    fn call(&mut self, os: &mut Os, call: &mut Call) -> Reply {
        match &mut self.protocol {
            Protocol::Deferred(worker) => worker.call(os, &mut self.transfer, call),
            _ => Reply::Unimplemented,
        }
    }

    fn rpc(&mut self, os: &mut Os, request: &mut Request) -> Reply {
        if request.function == GET_VERSION {
            self.introduce(os, request.word(0));
            return Reply::Data([os.kernel.release.digits(), Release::ROM.digits()].concat());
        }
        match &mut self.protocol {
            Protocol::Rom => direct::serve(os, &mut self.transfer, request, false),
            Protocol::WithModes => direct::serve(os, &mut self.transfer, request, true),
            Protocol::Deferred(worker) => worker.accept(os, request).into(),
        }
    }
}
