//! Every library of the kernel, to boot them and to call them.

use super::library::Library;
use super::{
    dmacman, excepman, heaplib, intrman, ioman, libc, loader, secrman, sif, ssbusc, sysmem,
    system_timer, threadman, timrman, vblank,
};
use crate::iop::abi::{Call, Entry, FIRST_PRIVATE, Owner, Reply};
use crate::iop::os::Os;
use crate::iop::os::memory::FIRST_BLOCK;

/// Every library, in the order in which they boot. Programs find the first two by their places.
pub(super) const LIBRARIES: [&Library; 23] = [
    &sysmem::LIBRARY,
    &loader::loadcore::LIBRARY,
    &excepman::LIBRARY,
    &intrman::LIBRARY,
    &ssbusc::LIBRARY,
    &dmacman::LIBRARY,
    &timrman::LIBRARY,
    &libc::sysclib::LIBRARY,
    &heaplib::LIBRARY,
    &threadman::thbase::LIBRARY,
    &threadman::thevent::LIBRARY,
    &threadman::thsemap::LIBRARY,
    &threadman::thmsgbx::LIBRARY,
    &threadman::thfpool::LIBRARY,
    &threadman::thvpool::LIBRARY,
    &vblank::LIBRARY,
    &ioman::LIBRARY,
    &loader::modload::LIBRARY,
    &libc::stdio::LIBRARY,
    &sif::sifman::LIBRARY,
    &sif::sifcmd::LIBRARY,
    &secrman::LIBRARY,
    &system_timer::LIBRARY,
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
    match find(call.library) {
        Some(library) => library.call(os, call),
        None => Reply::Unimplemented,
    }
}

/// Makes a library's export table, which ends at the last export that it has.
fn export(os: &mut Os, library: &Library) {
    if let Some(last) = (0..FIRST_PRIVATE).rfind(|&ordinal| (library.exports)(ordinal).is_some()) {
        let first = Entry::at(library.entry(0));
        os.export_from(library.module, first, library.name, library.version, last + 1);
    }
}

/// The names of a private function of the kernel and of its library, for a log.
pub fn private_names(entry: Entry) -> Option<(&'static str, &'static str)> {
    let library = find(entry.library()).filter(|_| entry.owner() == Owner::Kernel)?;
    let (_, name, _) = library.private.iter().find(|(ordinal, ..)| *ordinal == entry.ordinal())?;
    Some((library.name, name))
}

fn find(id: u8) -> Option<&'static Library> {
    LIBRARIES.into_iter().find(|library| library.id as u8 == id)
}
