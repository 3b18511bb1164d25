//! `modload`: loading modules from files and buffers, and starting, stopping and unloading them.

use iop::RAM_SIZE;

use super::irx::{Irx, IrxError};
use super::modules::{self, Record, Site};
use super::{placed, reboot};
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId, PRIVATE, Reply};
use crate::iop::kernel::ioman;
use crate::iop::kernel::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::os::modules::Stage;
use crate::iop::os::threads::Blueprint;
use crate::iop::os::{Os, Outcome};

pub const LOAD_AND_START: u8 = 7;
pub const STOP: u8 = 20;
pub const UNLOAD: u8 = 21;
pub const SEARCH_BY_NAME: u8 = 22;
pub const SEARCH_BY_ADDRESS: u8 = 23;
/// Takes what `LoadStartModule` does, but a buffer for the path.
pub const START_BUFFER: u8 = PRIVATE;
const RUN_ENTRY: u8 = PRIVATE + 1;
pub const UPDATE: u8 = PRIVATE + 2;
pub(super) const BOOT_MODULES: u8 = PRIVATE + 3;

// What the low bits of a start function's result ask for.
const NOT_RESIDENT: u32 = 1;
const REMOVABLE: u32 = 2;

/// The step at which a function goes on once a module's entry has returned.
const ENTRY_RETURNED: u32 = 100;

pub static LIBRARY: Library = Library {
    id: LibraryId::Modload,
    name: "modload",
    module: Some(("Moldule_File_loader", 0x101)),
    functions: &[
        (4, Thread, |os, call| {
            reboot::request(os, &os.read_string(call.args[0]));
            DONE
        }),
        (5, Thread, |os, call| load_file(os, call, Site::at(call.args[1], call.args[2]))),
        (6, Thread, |os, call| load_file(os, call, Site::ANYWHERE)),
        (LOAD_AND_START, Thread, load_and_start),
        (8, Thread, start),
        (9, Thread, |os, call| {
            give(load_buffer(os, call.args[0], Site::at(call.args[1], call.args[2]))?)
        }),
        (10, Thread, |os, call| give(load_buffer(os, call.args[0], Site::ANYWHERE)?)),
        // The callbacks that check and decrypt files are never needed: any device may hold a module.
        (12, Anywhere, |_, _| DONE),
        (13, Anywhere, |_, _| DONE),
        (15, Anywhere, |_, _| give(false)),
        (16, Thread, |os, call| list_ids(os, 0, &call.args)),
        (17, Thread, refer),
        (18, Thread, |os, call| list_ids(os, call.args[0], &call.args[1..])),
        (19, Thread, placed::load_with_options),
        (STOP, Thread, |os, call| stop(os, call, call.args[0], "other", 1)),
        (UNLOAD, Thread, unload),
        (SEARCH_BY_NAME, Thread, search_by_name),
        (SEARCH_BY_ADDRESS, Thread, search_by_address),
        (26, Thread, |os, call| stop(os, call, caller(os)?, "self", 0)),
        (27, Thread, unload_caller),
        (28, Anywhere, areas::allocate_area),
        (29, Anywhere, areas::free_area),
        (30, Thread, set_flags),
        (START_BUFFER, Thread, start_buffer),
        (UPDATE, Thread, reboot::update),
        (BOOT_MODULES, Thread, reboot::boot_modules),
        (RUN_ENTRY, Thread, run_entry),
    ],
    ..Library::PLAIN
};

/// Loads a module and starts it, with no thread waiting for the result.
pub fn run_alone(os: &mut Os, image: &[u8], name: &str) -> Result<(), IrxError> {
    let id = load::load(os, &Irx::parse(image)?, Site::ANYWHERE)?;
    os.kernel.modules.runs_alone = true;
    spawn_entry(os, id, &[name.into()], Purpose::Alone).or(Err(IrxError::NoMemory))?;
    Ok(())
}

/// Why a module's entry is called.
#[derive(Clone, Copy)]
enum Purpose {
    Start,
    Stop,
    Alone,
}

/// Starts the thread that calls a module's entry. Its priority is the one that ps2autotests'
/// kernel/iop/thread/stat sees.
fn spawn_entry(os: &mut Os, id: u32, args: &[Vec<u8>], why: Purpose) -> Result<(), KernelError> {
    let pointers_size = (args.len() as u32 + 1) * 4;
    let size = pointers_size + args.iter().map(|each| each.len() as u32 + 1).sum::<u32>();
    let (entry, stack_size) = (LIBRARY.entry(RUN_ENTRY), 0x4000 + size);
    let thread =
        os.create_thread(Blueprint { entry, stack_size, priority: 8, ..Blueprint::default() })?;
    // The arguments go on top of the thread's stack, and last as long as it does.
    let argv = os.stack_top(thread) - size.next_multiple_of(8);
    let mut text = argv + pointers_size;
    for (index, argument) in (0..).zip(args) {
        os.set_field(argv, index, text);
        os.write_string(text, argument);
        text += argument.len() as u32 + 1;
    }
    os.set_field(argv, args.len() as u32, 0);
    os.kernel.modules.set_stage(id, Stage::Running);
    os.start_thread(thread, [id, args.len() as u32, argv, why as u32], size.next_multiple_of(8));
    Ok(())
}

fn run_entry(os: &mut Os, call: &mut Call) -> Answer {
    let [id, argc, argv, purpose, ..] = call.args;
    let (address, _) = os.kernel.modules.get(id)?;
    let is_stop = purpose == Purpose::Stop as u32;
    if call.step == 0 {
        let Record { entry, gp, .. } = Record::read(os, address);
        let args = [if is_stop { argc.wrapping_neg() } else { argc }, argv, 0, address];
        return Ok(Reply::call_with_gp(entry, gp, &args, 1));
    }
    let module = os.describe_address(Record::read(os, address).entry);
    tracing::debug!("the start function{module} at {address:#x} returned {}", call.result as i32);
    match call.result & 3 {
        NOT_RESIDENT if is_stop => os.kernel.modules.set_stage(id, Stage::Stopped),
        NOT_RESIDENT => load::unload(os, address),
        REMOVABLE => os.kernel.modules.set_stage(id, Stage::Removable),
        _ => os.kernel.modules.set_stage(id, Stage::Resident),
    }
    if purpose == Purpose::Alone as u32 {
        os.kernel.journal.outcome.get_or_insert(Outcome::Returned(call.result as i32));
    }
    os.signal_with(id, call.result);
    os.exit_and_delete_thread();
    Ok(Reply::Continue)
}

/// Calls a module's entry with `name` and the strings in a block, and waits for it to return.
fn call_entry(os: &mut Os, id: u32, name: Vec<u8>, block: [u32; 2], why: Purpose) -> Answer {
    let [length, address] = block;
    let block =
        os.read_bytes(address, if address == 0 { 0 } else { (length as i32).max(0) as u32 });
    let strings = block.split_inclusive(|&byte| byte == 0);
    let strings = strings.map(|text| text.strip_suffix(&[0]).unwrap_or(text).to_vec());
    spawn_entry(os, id, &std::iter::once(name).chain(strings).collect::<Vec<_>>(), why)?;
    Ok(Reply::Wait { signal: id, then: ENTRY_RETURNED })
}

fn report_entry(os: &mut Os, id: u32, result_pointer: u32, result: u32) -> Answer {
    os.write_result(result_pointer, result);
    give(id)
}

/// Loads a module and waits for its start function.
pub(super) fn start_image(os: &mut Os, image: &[u8], name: Vec<u8>) -> Answer {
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
            IrxError::NotAModule | IrxError::Damaged | IrxError::NoFirmware => IllegalObject,
            IrxError::NoMemory => NoMemory,
            IrxError::MissingLibrary(_) => Link,
        }
    })
}

pub(super) fn load_buffer(os: &mut Os, buffer: u32, site: Site) -> Result<u32, KernelError> {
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

pub(super) fn load_file(os: &mut Os, call: &Call, site: Site) -> Answer {
    match call.step {
        0 => Ok(ioman::read_whole_file(call.args[0], 1)),
        _ => give(load_read_file(os, call, site)?),
    }
}

fn load_and_start(os: &mut Os, call: &mut Call) -> Answer {
    let [path, length, block, result, ..] = call.args;
    match call.step {
        0 => Ok(ioman::read_whole_file(path, 1)),
        ENTRY_RETURNED => report_entry(os, call.locals[0], result, call.result),
        _ => {
            call.locals[0] = load_read_file(os, call, Site::ANYWHERE)?;
            call_entry(os, call.locals[0], os.read_string(path), [length, block], Purpose::Start)
        }
    }
}

fn start_buffer(os: &mut Os, call: &mut Call) -> Answer {
    let [buffer, length, block, result, ..] = call.args;
    if call.step == ENTRY_RETURNED {
        return report_entry(os, call.locals[0], result, call.result);
    }
    call.locals[0] = load_buffer(os, buffer, Site::ANYWHERE)?;
    call_entry(os, call.locals[0], b"LBbyEE".into(), [length, block], Purpose::Start)
}

fn start(os: &mut Os, call: &mut Call) -> Answer {
    let [id, name, length, block, result, ..] = call.args;
    if call.step == ENTRY_RETURNED {
        return report_entry(os, id, result, call.result);
    }
    AlreadyStarted.when(os.kernel.modules.get(id)?.1 != Stage::Loaded)?;
    call_entry(os, id, os.read_string(name), [length, block], Purpose::Start)
}

/// The id of the module that has made the running call.
fn caller(os: &Os) -> Result<u32, KernelError> {
    let found = modules::around(os, os.cpu.regs.gpr[iop::reg::RA]);
    Ok(found.ok_or(IllegalContext)?.1.id.into())
}

/// From `first` on, the call has the length and address of a block of strings, and a place for the
/// result. The module is told `by_whom` it is stopped.
fn stop(os: &mut Os, call: &Call, id: u32, by_whom: &str, first: usize) -> Answer {
    let [length, block, result] = std::array::from_fn(|index| call.args[first + index]);
    match os.kernel.modules.get(id)?.1 {
        Stage::Stopped if call.step == ENTRY_RETURNED => report_entry(os, id, result, call.result),
        _ if call.step == ENTRY_RETURNED => {
            report_entry(os, id, result, call.result).and(Err(CannotStop))
        }
        Stage::Removable => call_entry(os, id, by_whom.into(), [length, block], Purpose::Stop),
        Stage::Loaded => Err(NotStarted),
        Stage::Stopped => Err(AlreadyStopped),
        Stage::Running | Stage::Resident => Err(NotRemovable),
    }
}

fn unload(os: &mut Os, call: &mut Call) -> Answer {
    match os.kernel.modules.get(call.args[0])? {
        (address, Stage::Loaded | Stage::Stopped) => load::unload(os, address),
        (_, Stage::Resident) => return Err(NotRemovable),
        (_, Stage::Running | Stage::Removable) => return Err(NotStopped),
    }
    give(call.args[0])
}

/// `SelfUnloadModule`, which takes the calling thread with it.
fn unload_caller(os: &mut Os, call: &mut Call) -> Answer {
    call.args[0] = caller(os)?;
    unload(os, call)?;
    os.exit_and_delete_thread();
    Ok(Reply::Continue)
}

/// The only flag asks for a module's memory to be cleared when it is unloaded.
fn set_flags(os: &mut Os, call: &mut Call) -> Answer {
    IllegalFlag.when(call.args[1] & !u32::from(modules::CLEAR_AT_UNLOAD) != 0)?;
    let (address, _) = os.kernel.modules.get(call.args[0])?;
    let mut record = Record::read(os, address);
    record.options |= call.args[1] as u16;
    os.write_bytes(address, bytemuck::bytes_of(&record));
    DONE
}

fn search_by_name(os: &mut Os, call: &mut Call) -> Answer {
    give(u32::from(modules::named(os, &os.read_string(call.args[0])).ok_or(UnknownModule)?.id))
}

fn search_by_address(os: &mut Os, call: &mut Call) -> Answer {
    give(u32::from(modules::around(os, call.args[0]).ok_or(UnknownModule)?.1.id))
}

/// Lists the modules that are called `name`, or all if that is null.
fn list_ids(os: &mut Os, name: u32, args: &[u32]) -> Answer {
    let [buffer, room, total] = std::array::from_fn(|index| args[index]);
    let is_wanted =
        |record: &Record| name == 0 || os.read_string(record.name) == os.read_string(name);
    let records = modules::records(os).into_iter().map(|(_, record)| record);
    let ids: Vec<u32> = records.filter(is_wanted).map(|record| record.id.into()).collect();
    let written = ids.len().min((room as i32).max(0) as usize);
    os.write_words(buffer, &ids[..written]);
    os.write_result(total, ids.len() as u32);
    give(written as u32)
}

fn refer(os: &mut Os, call: &mut Call) -> Answer {
    const NAME_SIZE: u32 = 56;
    let [id, status, ..] = call.args;
    let record = Record::read(os, os.kernel.modules.get(id)?.0);
    let mut name = if record.name == 0 { Vec::new() } else { os.read_string(record.name) };
    name.truncate(NAME_SIZE as usize - 1);
    os.write_string(status, &name);
    let Record { version, entry, gp, text, text_size, data_size, bss_size, .. } = record;
    let rest = [version.into(), id, entry, gp, text, text_size, data_size, bss_size];
    os.write_words(status.wrapping_add(NAME_SIZE), &rest);
    DONE
}
