//! `loadcore`: the lists of libraries and of modules.

use super::link::{self, HEADER_SIZE};
use super::modules::{self, Record, Stage};
use crate::iop::entry::RETURN;
use crate::iop::kernel::KernelError;
use crate::iop::kernel::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::kernel::sysmem::FIRST_BLOCK;
use crate::iop::module::{Call, Os};

/// The word of loadcore's data that leads to the list of modules.
const MODULE_LIST: u32 = 4;

pub static LIBRARY: Library = Library {
    name: "loadcore",
    module: Some(("Module_Manager", 0x101)),
    start,
    functions: &[
        // There are no caches to flush.
        (4, Anywhere, |_, _| DONE),
        (5, Anywhere, |_, _| DONE),
        (6, Anywhere, |os, call| link::register(os, call.args[0]).and(DONE)),
        (7, Anywhere, |os, call| link::release(os, call.args[0]).and(DONE)),
        (8, Anywhere, link_imports),
        (9, Anywhere, unlink_imports),
        (10, Anywhere, |os, call| link::register_unlinked(os, call.args[0]).and(DONE)),
        (11, Anywhere, |os, call| {
            give(link::find(os, call.args[0]).map_or(0, |at| at + HEADER_SIZE))
        }),
        // QueryBootMode: an ordinary boot sets none.
        (12, Anywhere, |_, _| give(0)),
        (16, Anywhere, register_module),
        (17, Anywhere, release_module),
        (24, Anywhere, |os, call| give(modules::around(os, call.args[0]).map_or(0, |(at, _)| at))),
        // SetRebootTimeLibraryHandlingMode: a reset needs no help from any module.
        (27, Anywhere, |_, _| DONE),
    ],
    ..Library::PLAIN
};

/// Makes `GetLoadcoreInternalData` real code, since the sbv patches read its first two instructions.
fn start(os: &mut Os) {
    const LUI_V0: u32 = 0x3C02_0000;
    const ADDIU_V0: u32 = 0x2442_0000;
    let internals = os.allocate_at_boot(0x100);
    link::publish(os, internals);
    os.set_field(internals, MODULE_LIST, FIRST_BLOCK);
    if let Some(function) = os.find_export("loadcore", 3) {
        let (high, low) = ((internals + 0x8000) >> 16, internals & 0xFFFF);
        os.write_words(function, &[LUI_V0 | high, ADDIU_V0 | low, RETURN, 0]);
    }
}

fn range_of(call: &Call) -> std::ops::Range<u32> {
    let [start, size, ..] = call.args;
    start..start.saturating_add(size.min(iop::RAM_SIZE as u32))
}

fn link_imports(os: &mut Os, call: &mut Call) -> Answer {
    link::link_all(os, range_of(call)).or(Err(KernelError::General)).and(DONE)
}

fn unlink_imports(os: &mut Os, call: &mut Call) -> Answer {
    link::unlink_all(os, range_of(call));
    DONE
}

fn register_module(os: &mut Os, call: &mut Call) -> Answer {
    modules::enlist(os, call.args[0], Record::read(os, call.args[0]), Stage::Resident);
    DONE
}

fn release_module(os: &mut Os, call: &mut Call) -> Answer {
    modules::delist(os, call.args[0]);
    DONE
}
