//! FILEIO: the server through which the EE uses the I/O manager. It speaks the ROM's protocol
//! until a client asks for its version, and then that of the release with which the IOP was restarted.

mod deferred;
mod direct;
pub mod saved;
mod transfer;

use crate::calls::{FILEIO_SERVER, FileioFunction};
use crate::iop::abi::Release;
use crate::iop::kernel::loader::modules;
use crate::iop::module::*;
use deferred::Worker;
use transfer::Transfer;

const REQUEST_SIZE: u32 = 0xD00;
/// The sbv patch for this module's faults writes into this much of its text, to no effect here.
const TEXT_SIZE: u32 = 0xD00;

/// What a client expects.
#[derive(Default)]
enum Protocol {
    #[default]
    Rom,
    /// The same, except that opening a file takes a mode.
    WithModes,
    Deferred(Worker),
}

/// The server.
#[derive(Default)]
pub struct FileIo {
    transfer: Transfer,
    protocol: Protocol,
}

impl FileIo {
    /// A client of the deferred protocol says where it wants its results.
    fn choose_protocol(&mut self, os: &mut Os, results: u32) {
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

    pub fn save(&self) -> saved::FileIo {
        let Self { transfer, protocol } = self;
        let protocol = match protocol {
            Protocol::Rom => saved::Protocol::Rom,
            Protocol::WithModes => saved::Protocol::WithModes,
            Protocol::Deferred(worker) => saved::Protocol::Deferred(worker.save()),
        };
        saved::FileIo { transfer: transfer.save(), protocol }
    }

    pub fn restore(saved: saved::FileIo) -> Result<Self, state::Error> {
        let protocol = match saved.protocol {
            saved::Protocol::Rom => Protocol::Rom,
            saved::Protocol::WithModes => Protocol::WithModes,
            saved::Protocol::Deferred(worker) => Protocol::Deferred(Worker::restore(worker)?),
        };
        Ok(Self { transfer: Transfer::restore(saved.transfer)?, protocol })
    }
}

impl Module for FileIo {
    fn boot(&mut self, os: &mut Os) {
        modules::add_built_in(os, "FILEIO_service", 0x101, TEXT_SIZE);
        self.transfer = Transfer::new(os);
        os.serve_rpc(FILEIO_SERVER, REQUEST_SIZE);
    }

    fn call(&mut self, os: &mut Os, call: &mut Call) -> Reply {
        match &mut self.protocol {
            Protocol::Deferred(worker) => worker.call(os, &mut self.transfer, call),
            _ => Reply::Unimplemented,
        }
    }

    fn rpc(&mut self, os: &mut Os, request: &mut Request) -> Reply {
        if request.function == FileioFunction::FIO_F_GET_VERSION as u32 {
            self.choose_protocol(os, request.word(0));
            return Reply::Data([os.kernel.release.digits(), Release::ROM.digits()].concat());
        }
        match &mut self.protocol {
            Protocol::Rom => direct::serve(os, &mut self.transfer, request, false),
            Protocol::WithModes => direct::serve(os, &mut self.transfer, request, true),
            Protocol::Deferred(worker) => worker.accept(os, request).into(),
        }
    }
}
