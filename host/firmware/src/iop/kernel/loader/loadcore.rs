//! `loadcore`: the lists of libraries and of modules.

use super::irx::{Irx, NO_IDENTITY};
use super::link::{self, HEADER_SIZE};
use super::modules::{self, RECORD_SIZE, Record};
use crate::iop::abi::{Call, KernelError, LibraryId, RETURN, Reply};
use crate::iop::kernel::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::os::Os;
use crate::iop::os::memory::FIRST_BLOCK;
use crate::iop::os::modules::Stage;

/// The word of loadcore's data that leads to the list of modules.
const MODULE_LIST: u32 = 4;
/// The part of that data which holds the boot modes, of which an ordinary boot sets none. Each is a
/// value, an id and a count of further words. A zero word ends them.
const BOOT_MODES: std::ops::Range<u32> = 0x80..0xFC;
/// The kind of file that an IRX is.
const RELOCATABLE: u32 = 4;

pub static LIBRARY: Library = Library {
    id: LibraryId::Loadcore,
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
            give(link::find(os, call.args[0]).map_or(0, |at| at.wrapping_add(HEADER_SIZE)))
        }),
        (12, Anywhere, query_boot_mode),
        (13, Anywhere, register_boot_mode),
        (14, Anywhere, |os, call| lock_library(os, call.args[0], true)),
        (15, Anywhere, |os, call| lock_library(os, call.args[0], false)),
        (16, Anywhere, register_module),
        (17, Anywhere, release_module),
        (20, Anywhere, call_after_boot),
        // SetCacheCtrl.
        (21, Anywhere, |_, _| DONE),
        (22, Anywhere, probe),
        (23, Anywhere, load_probed),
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

/// The address of each boot mode, then that of the word which ends them.
fn boot_modes(os: &Os) -> Vec<u32> {
    let [start, end] =
        [BOOT_MODES.start, BOOT_MODES.end].map(|at| os.kernel.modules.internals + at);
    let next = |&at: &u32| (at < end && os.read_u32(at) != 0).then(|| at + boot_mode_size(os, at));
    std::iter::successors(Some(start), next).collect()
}

fn boot_mode_size(os: &Os, mode: u32) -> u32 {
    4 + 4 * (os.read_u32(mode) >> 24)
}

fn query_boot_mode(os: &mut Os, call: &mut Call) -> Answer {
    let has_id = |&at: &u32| os.read_u32(at) != 0 && u32::from(os.read_u8(at + 2)) == call.args[0];
    give(boot_modes(os).into_iter().find(has_id).unwrap_or(0))
}

fn register_boot_mode(os: &mut Os, call: &mut Call) -> Answer {
    let size = boot_mode_size(os, call.args[0]);
    let fits = |place: &u32| place + size <= os.kernel.modules.internals + BOOT_MODES.end;
    if let Some(place) = boot_modes(os).pop().filter(fits) {
        os.write_bytes(place, &os.read_bytes(call.args[0], size));
    }
    DONE
}

fn lock_library(os: &mut Os, table: u32, locked: bool) -> Answer {
    link::set_locked(os, table, locked);
    DONE
}

/// `AddRebootNotifyHandler`. The built-in modules have booted, so the function is called at once.
fn call_after_boot(os: &mut Os, call: &mut Call) -> Answer {
    let [function, _priority, result, ..] = call.args;
    if call.step == 0 {
        // It is given a place in which it could ask to be called again.
        let place = os.kernel.modules.internals + BOOT_MODES.start - 8;
        return Ok(Reply::call(function, &[place], 1));
    }
    os.write_result(result, call.result);
    DONE
}

fn module_at(os: &Os, image: u32) -> Result<Irx, KernelError> {
    os.count_work(iop::RAM_SIZE);
    Irx::parse(os.ram.slice(image, iop::RAM_SIZE)).or(Err(KernelError::General))
}

/// Describes a module as it would be at `text`.
fn describe(os: &mut Os, irx: &Irx, text: u32, to: u32) {
    let [entry, gp] = [irx.entry, irx.gp].map(|offset| text.wrapping_add(offset));
    let identity = irx.identity.map_or(NO_IDENTITY, |offset| text.wrapping_add(offset));
    let sizes = [irx.text_size, irx.data_size, irx.bss_size, irx.size];
    os.write_words(to, &[&[RELOCATABLE, entry, gp, text], &sizes[..], &[identity]].concat());
}

/// `ProbeExecutableObject`, the first step of a loader that a program brings.
fn probe(os: &mut Os, call: &mut Call) -> Answer {
    let [image, description, ..] = call.args;
    os.write_u32(description, KernelError::General.word());
    let irx = module_at(os, image)?;
    describe(os, &irx, 0, description);
    give(RELOCATABLE)
}

/// `LoadExecutableObject`. The caller has put the address that it chose in the description.
fn load_probed(os: &mut Os, call: &mut Call) -> Answer {
    let [image, description, ..] = call.args;
    let (irx, text) = (module_at(os, image)?, os.field(description, 3));
    let record = load::install(os, &irx, text);
    os.write_bytes(text.wrapping_sub(RECORD_SIZE), bytemuck::bytes_of(&record));
    describe(os, &irx, text, description);
    DONE
}
