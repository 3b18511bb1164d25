//! `modload`: loading modules from files and buffers, and starting, stopping and unloading them.

use iop::RAM_SIZE;

use super::irx::{Irx, IrxError};
use super::load::{self, Site};
use super::modules::{self, ModuleInfo};
use super::{areas, reboot, with_option};
use crate::calls::Modload;
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId, Reply};
use crate::iop::kernel::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use crate::iop::kernel::step::modload::{ENTRY_RETURNED, FILE_READ};
use crate::iop::kernel::{ioman, step};
use crate::iop::os::modules::ModuleState;
use crate::iop::os::threads::ThreadParam;
use crate::iop::os::{Os, Outcome};

// The private ordinals.
/// Takes what `LoadStartModule` does, but a buffer for the path.
pub const START_BUFFER: u8 = 200;
const RUN_ENTRY: u8 = 201;
pub const UDNL: u8 = 202;
pub(super) const BOOT_MODULES: u8 = 203;

// What the low bits of a start function's result ask for.
const MODULE_NO_RESIDENT_END: u32 = 1;
const MODULE_REMOVABLE_END: u32 = 2;

pub static LIBRARY: Library = Library {
    module: Some(("Moldule_File_loader", 0x101)),
    exports,
    private: &[
        (START_BUFFER, "start_buffer", Thread(start_buffer)),
        (RUN_ENTRY, "run_entry", Thread(run_entry)),
        (UDNL, "udnl", Thread(reboot::udnl)),
        (BOOT_MODULES, "boot_modules", Thread(reboot::boot_modules)),
    ],
    ..Library::new(LibraryId::Modload, "modload")
};

fn exports(ordinal: u8) -> Option<Function> {
    use Modload::*;
    Some(match Modload::try_from(ordinal).ok()? {
        ReBootStart => Thread(|os, call| {
            reboot::request(os, &os.read_string(call.args[0]));
            KE_OK
        }),
        LoadModuleAddress => {
            Thread(|os, call| load_module(os, call, Site::at(call.args[1], call.args[2])))
        }
        LoadModule => Thread(|os, call| load_module(os, call, Site::ANYWHERE)),
        LoadStartModule => Thread(load_start_module),
        StartModule => Thread(start_module),
        LoadModuleBufferAddress => Thread(|os, call| {
            returns(load_module_buffer(os, call.args[0], Site::at(call.args[1], call.args[2]))?)
        }),
        LoadModuleBuffer => {
            Thread(|os, call| returns(load_module_buffer(os, call.args[0], Site::ANYWHERE)?))
        }
        SetSecrmanCallbacks | SetCheckKelfPathCallback => Constant(0),
        IsIllegalBootDevice => Constant(0),
        GetModuleIdList => Thread(|os, call| get_module_id_list(os, 0, &call.args)),
        ReferModuleStatus => Thread(refer_module_status),
        GetModuleIdListByName => {
            Thread(|os, call| get_module_id_list(os, call.args[0], &call.args[1..]))
        }
        LoadModuleWithOption => Thread(with_option::load_module_with_option),
        StopModule => Thread(|os, call| stop_module(os, call, call.args[0], "other", 1)),
        UnloadModule => Thread(unload_module),
        SearchModuleByName => Thread(search_module_by_name),
        SearchModuleByAddress => Thread(search_module_by_address),
        SelfStopModule => Thread(|os, call| stop_module(os, call, caller(os)?, "self", 0)),
        SelfUnloadModule => Thread(self_unload_module),
        AllocLoadMemory => Anywhere(areas::alloc_load_memory),
        FreeLoadMemory => Anywhere(areas::free_load_memory),
        SetModuleFlags => Thread(set_module_flags),
        _ => return None,
    })
}

/// Loads a module and starts it, with no thread waiting for the result.
pub fn run_alone(os: &mut Os, image: &[u8], name: &str) -> Result<(), IrxError> {
    let id = load::load(os, &Irx::parse(image)?, Site::ANYWHERE)?;
    os.kernel.module_list.runs_alone = true;
    spawn_entry(os, id, &[name.into()], Purpose::Alone).or(Err(IrxError::NoMemory))?;
    Ok(())
}

/// Why a module's entry is called. The thread that calls it gets the number as an argument.
#[derive(Clone, Copy)]
pub(in crate::iop::kernel) enum Purpose {
    Start = 0,
    Stop = 1,
    Alone = 2,
}

/// Starts the thread that calls a module's entry. Its priority is the one that ps2autotests'
/// kernel/iop/thread/stat sees.
fn spawn_entry(os: &mut Os, id: u32, args: &[Vec<u8>], why: Purpose) -> Result<(), KernelError> {
    let pointers_size = (args.len() as u32 + 1) * 4;
    let size = pointers_size + args.iter().map(|each| each.len() as u32 + 1).sum::<u32>();
    let (entry, stack_size) = (LIBRARY.entry(RUN_ENTRY), 0x4000 + size);
    let thread =
        os.create_thread(ThreadParam { entry, stack_size, priority: 8, ..ThreadParam::default() })?;
    // The arguments go on top of the thread's stack, and last as long as it does.
    let argv = os.stack_top(thread) - size.next_multiple_of(8);
    let mut text = argv + pointers_size;
    for (index, argument) in (0..).zip(args) {
        os.set_field(argv, index, text);
        os.write_string(text, argument);
        text += argument.len() as u32 + 1;
    }
    os.set_field(argv, args.len() as u32, 0);
    os.kernel.module_list.set_state(id, ModuleState::Running);
    os.start_thread(thread, [id, args.len() as u32, argv, why as u32], size.next_multiple_of(8));
    Ok(())
}

fn run_entry(os: &mut Os, call: &mut Call) -> CallResult {
    let [id, argc, argv, purpose, ..] = call.args;
    let (address, _) = os.kernel.module_list.get(id)?;
    let is_stop = purpose == Purpose::Stop as u32;
    if call.step == step::START {
        let ModuleInfo { entry, gp, .. } = ModuleInfo::read(os, address);
        let args = [if is_stop { argc.wrapping_neg() } else { argc }, argv, 0, address];
        return Ok(Reply::call_with_gp(entry, gp, &args, step::RESUMED));
    }
    let module = os.describe_address(ModuleInfo::read(os, address).entry);
    tracing::debug!("the start function{module} at {address:#x} returned {}", call.result as i32);
    match call.result & 3 {
        MODULE_NO_RESIDENT_END if is_stop => {
            os.kernel.module_list.set_state(id, ModuleState::Stopped)
        }
        MODULE_NO_RESIDENT_END => load::unload(os, address),
        MODULE_REMOVABLE_END => os.kernel.module_list.set_state(id, ModuleState::Removable),
        _ => os.kernel.module_list.set_state(id, ModuleState::Resident),
    }
    if purpose == Purpose::Alone as u32 {
        os.kernel.journal.outcome.get_or_insert(Outcome::Returned(call.result as i32));
    }
    os.signal_with(id, call.result);
    os.exit_and_delete_thread();
    Ok(Reply::Continue)
}

/// Calls a module's entry with `name` and the strings in a block, and waits for it to return.
fn call_entry(os: &mut Os, id: u32, name: Vec<u8>, block: [u32; 2], why: Purpose) -> CallResult {
    let [length, address] = block;
    let block =
        os.read_bytes(address, if address == 0 { 0 } else { (length as i32).max(0) as u32 });
    let strings = block.split_inclusive(|&byte| byte == 0);
    let strings = strings.map(|text| text.strip_suffix(&[0]).unwrap_or(text).to_vec());
    spawn_entry(os, id, &std::iter::once(name).chain(strings).collect::<Vec<_>>(), why)?;
    Ok(Reply::Wait { signal: id, then: ENTRY_RETURNED })
}

fn report_entry(os: &mut Os, id: u32, result_pointer: u32, result: u32) -> CallResult {
    os.write_result(result_pointer, result);
    returns(id)
}

/// Loads a module and waits for its start function.
pub(super) fn start_image(os: &mut Os, image: &[u8], name: Vec<u8>) -> CallResult {
    let id = load_image(os, Irx::parse(image), &name, Site::ANYWHERE)?;
    call_entry(os, id, name, [0; 2], Purpose::Start)
}

fn load_image(
    os: &mut Os,
    irx: Result<Irx, IrxError>,
    name: &[u8],
    site: Site,
) -> Result<u32, KernelError> {
    irx.and_then(|irx| load::load(os, &irx, site)).map_err(|error| {
        tracing::warn!("the IOP cannot load {}: {error}", name.escape_ascii());
        match error {
            IrxError::NotAModule | IrxError::Damaged | IrxError::NoFirmware => KE_ILLEGAL_OBJECT,
            IrxError::NoMemory => KE_NO_MEMORY,
            IrxError::MissingLibrary(_) => KE_LINKERR,
        }
    })
}

pub(super) fn load_module_buffer(os: &mut Os, buffer: u32, site: Site) -> Result<u32, KernelError> {
    os.count_work(RAM_SIZE);
    load_image(os, Irx::parse(os.ram.slice(buffer, RAM_SIZE)), b"a module from memory", site)
}

/// Loads the file that has just been read.
fn load_read_file(os: &mut Os, call: &Call, site: Site) -> Result<u32, KernelError> {
    let path = os.read_string(call.args[0]);
    let file = ioman::take_whole_file(os, call.result).inspect_err(|_| {
        tracing::warn!("the IOP cannot load {}: it cannot read the file", path.escape_ascii());
    })?;
    load_image(os, Irx::parse(&file), &path, site)
}

pub(super) fn load_module(os: &mut Os, call: &Call, site: Site) -> CallResult {
    match call.step {
        step::START => Ok(ioman::read_whole_file(call.args[0], FILE_READ)),
        _ => returns(load_read_file(os, call, site)?),
    }
}

fn load_start_module(os: &mut Os, call: &mut Call) -> CallResult {
    let [path, length, block, result, ..] = call.args;
    match call.step {
        step::START => Ok(ioman::read_whole_file(path, FILE_READ)),
        ENTRY_RETURNED => report_entry(os, call.locals[0], result, call.result),
        _ => {
            call.locals[0] = load_read_file(os, call, Site::ANYWHERE)?;
            call_entry(os, call.locals[0], os.read_string(path), [length, block], Purpose::Start)
        }
    }
}

fn start_buffer(os: &mut Os, call: &mut Call) -> CallResult {
    let [buffer, length, block, result, ..] = call.args;
    if call.step == ENTRY_RETURNED {
        return report_entry(os, call.locals[0], result, call.result);
    }
    call.locals[0] = load_module_buffer(os, buffer, Site::ANYWHERE)?;
    call_entry(os, call.locals[0], b"LBbyEE".into(), [length, block], Purpose::Start)
}

fn start_module(os: &mut Os, call: &mut Call) -> CallResult {
    let [id, name, length, block, result, ..] = call.args;
    if call.step == ENTRY_RETURNED {
        return report_entry(os, id, result, call.result);
    }
    KE_ALREADY_STARTED.when(os.kernel.module_list.get(id)?.1 != ModuleState::Loaded)?;
    call_entry(os, id, os.read_string(name), [length, block], Purpose::Start)
}

/// The id of the module that has made the running call.
fn caller(os: &Os) -> Result<u32, KernelError> {
    let found = modules::around(os, os.cpu.regs.gpr[iop::reg::RA]);
    Ok(found.ok_or(KE_ILLEGAL_CONTEXT)?.1.id.into())
}

/// From `first` on, the call has the length and address of a block of strings, and a place for the
/// result. The module is told `by_whom` it is stopped.
fn stop_module(os: &mut Os, call: &Call, id: u32, by_whom: &str, first: usize) -> CallResult {
    let [length, block, result] = std::array::from_fn(|index| call.args[first + index]);
    match os.kernel.module_list.get(id)?.1 {
        ModuleState::Stopped if call.step == ENTRY_RETURNED => {
            report_entry(os, id, result, call.result)
        }
        _ if call.step == ENTRY_RETURNED => {
            report_entry(os, id, result, call.result).and(Err(KE_CAN_NOT_STOP))
        }
        ModuleState::Removable => {
            call_entry(os, id, by_whom.into(), [length, block], Purpose::Stop)
        }
        ModuleState::Loaded => Err(KE_NOT_STARTED),
        ModuleState::Stopped => Err(KE_ALREADY_STOPPED),
        ModuleState::Running | ModuleState::Resident => Err(KE_NOT_REMOVABLE),
    }
}

fn unload_module(os: &mut Os, call: &mut Call) -> CallResult {
    match os.kernel.module_list.get(call.args[0])? {
        (address, ModuleState::Loaded | ModuleState::Stopped) => load::unload(os, address),
        (_, ModuleState::Resident) => return Err(KE_NOT_REMOVABLE),
        (_, ModuleState::Running | ModuleState::Removable) => return Err(KE_NOT_STOPPED),
    }
    returns(call.args[0])
}

/// It takes the calling thread with it.
fn self_unload_module(os: &mut Os, call: &mut Call) -> CallResult {
    call.args[0] = caller(os)?;
    unload_module(os, call)?;
    os.exit_and_delete_thread();
    Ok(Reply::Continue)
}

/// The only flag asks for a module's memory to be cleared when it is unloaded.
fn set_module_flags(os: &mut Os, call: &mut Call) -> CallResult {
    KE_ILLEGAL_FLAG.when(call.args[1] & !u32::from(modules::CLEAR_AT_UNLOAD) != 0)?;
    let (address, _) = os.kernel.module_list.get(call.args[0])?;
    let mut record = ModuleInfo::read(os, address);
    record.newflags |= call.args[1] as u16;
    os.write_bytes(address, bytemuck::bytes_of(&record));
    KE_OK
}

fn search_module_by_name(os: &mut Os, call: &mut Call) -> CallResult {
    let module = modules::named(os, &os.read_string(call.args[0])).ok_or(KE_UNKNOWN_MODULE)?;
    returns(u32::from(module.id))
}

fn search_module_by_address(os: &mut Os, call: &mut Call) -> CallResult {
    returns(u32::from(modules::around(os, call.args[0]).ok_or(KE_UNKNOWN_MODULE)?.1.id))
}

/// Lists the modules that are called `name`, or all if that is null.
fn get_module_id_list(os: &mut Os, name: u32, args: &[u32]) -> CallResult {
    let [buffer, room, total] = std::array::from_fn(|index| args[index]);
    let is_wanted =
        |record: &ModuleInfo| name == 0 || os.read_string(record.name) == os.read_string(name);
    let records = modules::records(os).into_iter().map(|(_, record)| record);
    let ids: Vec<u32> = records.filter(is_wanted).map(|record| record.id.into()).collect();
    let written = ids.len().min((room as i32).max(0) as usize);
    os.write_words(buffer, &ids[..written]);
    os.write_result(total, ids.len() as u32);
    returns(written as u32)
}

fn refer_module_status(os: &mut Os, call: &mut Call) -> CallResult {
    const NAME_SIZE: u32 = 56;
    let [id, status, ..] = call.args;
    let record = ModuleInfo::read(os, os.kernel.module_list.get(id)?.0);
    let mut name = if record.name == 0 { Vec::new() } else { os.read_string(record.name) };
    name.truncate(NAME_SIZE as usize - 1);
    os.write_string(status, &name);
    let ModuleInfo { version, entry, gp, text, text_size, data_size, bss_size, .. } = record;
    let rest = [version.into(), id, entry, gp, text, text_size, data_size, bss_size];
    os.write_words(status.wrapping_add(NAME_SIZE), &rest);
    KE_OK
}
