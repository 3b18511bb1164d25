//! `secrman`: what a memory card driver needs of MagicGate.
//!
//! The emulated cards work without authenticating, so every card passes, and the handlers through
//! which a console would talk to one are never needed. Encrypted files are not supported.

use super::library::{Context::*, DONE, Library, give};

pub static LIBRARY: Library = Library {
    name: "secrman",
    version: 0x103,
    module: Some(("secrman_for_cex", 0x103)),
    functions: &[
        (4, Anywhere, |_, _| DONE),       // SecrSetMcCommandHandler
        (5, Anywhere, |_, _| DONE),       // SecrSetMcDevIDHandler
        (6, Anywhere, |_, _| give(true)), // SecrAuthCard
        (7, Anywhere, |_, _| DONE),       // SecrResetAuthCard
    ],
    ..Library::PLAIN
};
