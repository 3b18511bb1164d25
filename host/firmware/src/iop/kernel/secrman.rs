//! `secrman`: what a memory card driver needs of MagicGate.
//!
//! The emulated cards work without authenticating, so every card passes, and the handlers through
//! which a console would talk to one are never needed. The keys to encrypted files are Sony's.

use super::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::abi::{Call, LibraryId};
use crate::iop::os::Os;

pub static LIBRARY: Library = Library {
    id: LibraryId::Secrman,
    name: "secrman",
    version: 0x103,
    module: Some(("secrman_for_cex", 0x103)),
    functions: &[
        (4, Anywhere, |_, _| DONE),       // SecrSetMcCommandHandler
        (5, Anywhere, |_, _| DONE),       // SecrSetMcDevIDHandler
        (6, Anywhere, |_, _| give(true)), // SecrAuthCard
        (7, Anywhere, |_, _| DONE),       // SecrResetAuthCard
        (8, Anywhere, cannot_decrypt),
        (9, Anywhere, cannot_decrypt),
        (10, Anywhere, cannot_decrypt),
        (11, Anywhere, cannot_decrypt),
        (12, Anywhere, cannot_decrypt),
        (13, Anywhere, cannot_decrypt),
    ],
    ..Library::PLAIN
};

/// These fail with zero. Their callers would take the usual -1 for success, or for a pointer.
fn cannot_decrypt(os: &mut Os, call: &mut Call) -> Answer {
    os.kernel.journal.unimplemented.note(format!("secrman {:#04x}", call.ordinal));
    give(false)
}
