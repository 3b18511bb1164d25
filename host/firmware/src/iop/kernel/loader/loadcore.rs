//! `loadcore`: the lists of libraries and of modules.

use super::irx::{Irx, NO_IDENTITY};
use super::link::{self, HEADER_SIZE};
use super::load;
use super::modules::{self, MODULE_INFO_SIZE, ModuleInfo};
use crate::calls::Loadcore;
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId, RETURN, Reply};
use crate::iop::kernel::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use crate::iop::kernel::step;
use crate::iop::os::Os;
use crate::iop::os::memory::FIRST_BLOCK;
use crate::iop::os::modules::ModuleState;

/// The word of loadcore's data that leads to the list of modules.
const MODULE_LIST: u32 = 4;
/// The part of that data which holds the boot modes, of which an ordinary boot sets none. Each is a
/// value, an id and a count of further words. A zero word ends them.
const BOOT_MODES: std::ops::Range<u32> = 0x80..0xFC;
/// The kind of file that an IRX is.
const RELOCATABLE: u32 = 4;

pub static LIBRARY: Library = Library {
    module: Some(("Module_Manager", 0x101)),
    start,
    exports,
    ..Library::new(LibraryId::Loadcore, "loadcore")
};

fn exports(ordinal: u8) -> Option<Function> {
    use Loadcore::*;
    Some(match Loadcore::try_from(ordinal).ok()? {
        FlushIcache | FlushDcache | SetCacheCtrl => Constant(0),
        RegisterLibraryEntries => Anywhere(|os, call| link::register(os, call.args[0]).and(KE_OK)),
        ReleaseLibraryEntries => Anywhere(|os, call| link::release(os, call.args[0]).and(KE_OK)),
        LinkLibraryEntries => Anywhere(link_library_entries),
        UnLinkLibraryEntries => Anywhere(unlink_library_entries),
        RegisterNonAutoLinkEntries => {
            Anywhere(|os, call| link::register_non_auto_link(os, call.args[0]).and(KE_OK))
        }
        QueryLibraryEntryTable => Anywhere(|os, call| {
            returns(link::find(os, call.args[0]).map_or(0, |at| at.wrapping_add(HEADER_SIZE)))
        }),
        QueryBootMode => Anywhere(query_boot_mode),
        RegisterBootMode => Anywhere(register_boot_mode),
        LockLibraryClient => Anywhere(|os, call| lock_library_client(os, call.args[0], true)),
        UnLockLibraryClient => Anywhere(|os, call| lock_library_client(os, call.args[0], false)),
        RegisterModule => Anywhere(register_module),
        ReleaseModule => Anywhere(release_module),
        AddRebootNotifyHandler => Anywhere(add_reboot_notify_handler),
        ProbeExecutableObject => Anywhere(probe_executable_object),
        LoadExecutableObject => Anywhere(load_executable_object),
        SearchModuleCBByAddr => {
            Anywhere(|os, call| returns(modules::around(os, call.args[0]).map_or(0, |(at, _)| at)))
        }
        SetRebootTimeLibraryHandlingMode => Constant(0),
        // GetLoadcoreInternalData is real code, which `start` writes.
        _ => return None,
    })
}

/// Makes `GetLoadcoreInternalData` real code: the sbv patches read its first two instructions.
fn start(os: &mut Os) {
    const LUI_V0: u32 = 0x3C02_0000;
    const ADDIU_V0: u32 = 0x2442_0000;
    let internals = os.allocate_at_boot(0x100);
    link::publish(os, internals);
    os.set_field(internals, MODULE_LIST, FIRST_BLOCK);
    if let Some(function) = os.find_export(LIBRARY.name, Loadcore::GetLoadcoreInternalData as u8) {
        let (high, low) = ((internals + 0x8000) >> 16, internals & 0xFFFF);
        os.write_words(function, &[LUI_V0 | high, ADDIU_V0 | low, RETURN, 0]);
    }
}

fn range_of(call: &Call) -> std::ops::Range<u32> {
    let [start, size, ..] = call.args;
    start..start.saturating_add(size.min(iop::RAM_SIZE as u32))
}

fn link_library_entries(os: &mut Os, call: &mut Call) -> CallResult {
    link::link_all(os, range_of(call)).or(Err(KE_ERROR)).and(KE_OK)
}

fn unlink_library_entries(os: &mut Os, call: &mut Call) -> CallResult {
    link::unlink_all(os, range_of(call));
    KE_OK
}

fn register_module(os: &mut Os, call: &mut Call) -> CallResult {
    modules::register(os, call.args[0], ModuleInfo::read(os, call.args[0]), ModuleState::Resident);
    KE_OK
}

fn release_module(os: &mut Os, call: &mut Call) -> CallResult {
    modules::release(os, call.args[0]);
    KE_OK
}

/// The address of each boot mode, then that of the word which ends them.
fn boot_modes(os: &Os) -> Vec<u32> {
    let [start, end] =
        [BOOT_MODES.start, BOOT_MODES.end].map(|at| os.kernel.module_list.internals + at);
    let next = |&at: &u32| (at < end && os.read_u32(at) != 0).then(|| at + boot_mode_size(os, at));
    std::iter::successors(Some(start), next).collect()
}

fn boot_mode_size(os: &Os, mode: u32) -> u32 {
    4 + 4 * (os.read_u32(mode) >> 24)
}

fn query_boot_mode(os: &mut Os, call: &mut Call) -> CallResult {
    let has_id = |&at: &u32| os.read_u32(at) != 0 && u32::from(os.read_u8(at + 2)) == call.args[0];
    returns(boot_modes(os).into_iter().find(has_id).unwrap_or(0))
}

fn register_boot_mode(os: &mut Os, call: &mut Call) -> CallResult {
    let size = boot_mode_size(os, call.args[0]);
    let fits = |place: &u32| place + size <= os.kernel.module_list.internals + BOOT_MODES.end;
    if let Some(place) = boot_modes(os).pop().filter(fits) {
        os.write_bytes(place, &os.read_bytes(call.args[0], size));
    }
    KE_OK
}

fn lock_library_client(os: &mut Os, table: u32, locked: bool) -> CallResult {
    link::set_locked(os, table, locked);
    KE_OK
}

/// The built-in modules have booted, so the function is called at once.
fn add_reboot_notify_handler(os: &mut Os, call: &mut Call) -> CallResult {
    let [function, _priority, result, ..] = call.args;
    if call.step == step::START {
        // It is given a place in which it could ask to be called again.
        let place = os.kernel.module_list.internals + BOOT_MODES.start - 8;
        return Ok(Reply::call(function, &[place], step::RESUMED));
    }
    os.write_result(result, call.result);
    KE_OK
}

fn module_at(os: &Os, image: u32) -> Result<Irx, KernelError> {
    os.count_work(iop::RAM_SIZE);
    Irx::parse(os.ram.slice(image, iop::RAM_SIZE)).or(Err(KE_ERROR))
}

/// Describes a module as it would be at `text`.
fn describe(os: &mut Os, irx: &Irx, text: u32, to: u32) {
    let [entry, gp] = [irx.entry, irx.gp].map(|offset| text.wrapping_add(offset));
    let identity = irx.identity.map_or(NO_IDENTITY, |offset| text.wrapping_add(offset));
    let sizes = [irx.text_size, irx.data_size, irx.bss_size, irx.size];
    os.write_words(to, &[&[RELOCATABLE, entry, gp, text], &sizes[..], &[identity]].concat());
}

/// The first step of a loader that a program brings.
fn probe_executable_object(os: &mut Os, call: &mut Call) -> CallResult {
    let [image, description, ..] = call.args;
    os.write_u32(description, KE_ERROR.word());
    let irx = module_at(os, image)?;
    describe(os, &irx, 0, description);
    returns(RELOCATABLE)
}

/// The caller has put the address that it chose in the description.
fn load_executable_object(os: &mut Os, call: &mut Call) -> CallResult {
    let [image, description, ..] = call.args;
    let (irx, text) = (module_at(os, image)?, os.field(description, 3));
    let record = load::install(os, &irx, text);
    os.write_bytes(text.wrapping_sub(MODULE_INFO_SIZE), bytemuck::bytes_of(&record));
    describe(os, &irx, text, description);
    KE_OK
}
