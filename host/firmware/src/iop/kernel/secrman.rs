//! `secrman`: what a memory card driver needs of MagicGate.
//!
//! The emulated cards work without authenticating, so every card passes, and the handlers through
//! which a console would talk to one are never needed. The keys to encrypted files are Sony's.

use super::library::{
    CallResult,
    Function::{self, *},
    Library, returns,
};
use crate::calls::Secrman;
use crate::iop::abi::{Call, LibraryId};
use crate::iop::os::Os;

pub static LIBRARY: Library = Library {
    version: 0x103,
    module: Some(("secrman_for_cex", 0x103)),
    exports,
    ..Library::new(LibraryId::Secrman, "secrman")
};

fn exports(ordinal: u8) -> Option<Function> {
    use Secrman::*;
    Some(match Secrman::try_from(ordinal).ok()? {
        SecrSetMcCommandHandler | SecrSetMcDevIDHandler | SecrResetAuthCard => Constant(0),
        SecrAuthCard => Constant(1),
        SecrCardBootHeader | SecrCardBootBlock | SecrCardBootFile | SecrDiskBootHeader
        | SecrDiskBootBlock | SecrDiskBootFile => Anywhere(cannot_decrypt),
        _ => return None,
    })
}

/// These fail with zero. Their callers would take the usual -1 for success, or for a pointer.
fn cannot_decrypt(os: &mut Os, call: &mut Call) -> CallResult {
    os.kernel.journal.unimplemented.note(format!("secrman {:#04x}", call.ordinal));
    returns(false)
}
