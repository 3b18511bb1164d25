//! Every library of the kernel, to boot them and to call them.

use super::library::Library;
use super::{
    dmacman, events, exceptions, heaplib, interrupts, ioman, libc, loader, secrman, sif, ssbusc,
    sysmem, threads, timrman, vblank,
};
use crate::iop::abi::{Call, Entry, PRIVATE, Reply};
use crate::iop::os::Os;
use crate::iop::os::memory::FIRST_BLOCK;

/// Every library, in the order in which they boot. Programs find the first two by their places.
const LIBRARIES: [&Library; 23] = [
    &sysmem::LIBRARY,
    &loader::loadcore::LIBRARY,
    &exceptions::LIBRARY,
    &interrupts::LIBRARY,
    &ssbusc::LIBRARY,
    &dmacman::LIBRARY,
    &timrman::LIBRARY,
    &libc::sysclib::LIBRARY,
    &heaplib::LIBRARY,
    &threads::thbase::LIBRARY,
    &threads::event_flags::LIBRARY,
    &threads::semaphores::LIBRARY,
    &threads::mailboxes::LIBRARY,
    &threads::fixed_pools::LIBRARY,
    &threads::variable_pools::LIBRARY,
    &vblank::LIBRARY,
    &ioman::LIBRARY,
    &loader::modload::LIBRARY,
    &libc::stdio::LIBRARY,
    &sif::dma::LIBRARY,
    &sif::command::LIBRARY,
    &secrman::LIBRARY,
    &events::LIBRARY,
];

/// Sets up the kernel and exports its libraries.
pub fn boot(os: &mut Os) {
    os.fill(0, FIRST_BLOCK, 0);
    for library in LIBRARIES {
        export(os, library);
        (library.start)(os);
    }
    sysmem::reserve_kernel_space(os);
}

/// Runs a function of the kernel.
pub fn call(os: &mut Os, call: &mut Call) -> Reply {
    match LIBRARIES.iter().find(|library| library.id as u8 == call.library) {
        Some(library) => library.call(os, call),
        None => Reply::Unimplemented,
    }
}

fn export(os: &mut Os, library: &Library) {
    let ordinals = library.functions.iter().map(|&(ordinal, ..)| ordinal);
    if let Some(last) = ordinals.filter(|&ordinal| ordinal < PRIVATE).max() {
        let first = Entry::at(library.entry(0));
        os.export_from(library.module, first, library.name, library.version, last + 1);
    }
}
