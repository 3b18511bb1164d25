//! `excepman`: the exception vector, and what becomes of code that faults.

use iop::{Exception, disassemble, reg};

use super::intrman;
use super::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use crate::calls::Excepman;
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId, Reply, jump_to};
use crate::iop::os::interrupts::ExceptionHandler;
use crate::iop::os::{Os, Outcome};

const VECTOR: u32 = 0x80;
/// Where a console's vector leaves `at`, EPC, Status, Cause and `k0` for a handler.
const SAVED: u32 = 0x400;
/// The code that each exception leads to, and a word that points at that table.
const TABLE: u32 = 0x440;
const TABLE_POINTER: u32 = TABLE - 4;
const EXCODES: u32 = 16;
/// A handler is a link to the next one's code, a spare word, and its own code.
const CODE_OFFSET: u32 = 8;
const DEFAULT_PRIORITY: u32 = 2;
const MAX_HANDLERS: usize = 256;
const AT: usize = 1;
const K0: usize = 26;

// The private ordinals.
const ENTER: u8 = 200;
/// The end of every chain of handlers.
const UNCLAIMED: u8 = 201;

pub static LIBRARY: Library = Library {
    module: Some(("Exception_Manager", 0x101)),
    start,
    exports,
    private: &[
        (ENTER, "enter", Anywhere(enter)),
        (UNCLAIMED, "unclaimed", Anywhere(take_unclaimed)),
    ],
    ..Library::new(LibraryId::Excepman, "excepman")
};

fn exports(ordinal: u8) -> Option<Function> {
    use Excepman::*;
    Some(match Excepman::try_from(ordinal).ok()? {
        GetExHandlersTable => Anywhere(|_, _| returns(TABLE_POINTER)),
        RegisterExceptionHandler => Anywhere(|os, call| {
            register_handler(os, Some(call.args[0]), DEFAULT_PRIORITY, call.args[1])
        }),
        RegisterPriorityExceptionHandler => Anywhere(|os, call| {
            register_handler(os, Some(call.args[0]), call.args[1] & 3, call.args[2])
        }),
        RegisterDefaultExceptionHandler => {
            Anywhere(|os, call| register_handler(os, None, u32::MAX, call.args[0]))
        }
        ReleaseExceptionHandler => {
            Anywhere(|os, call| release_handler(os, Some(call.args[0]), call.args[1]))
        }
        ReleaseDefaultExceptionHandler => {
            Anywhere(|os, call| release_handler(os, None, call.args[0]))
        }
    })
}

fn start(os: &mut Os) {
    os.write_words(VECTOR, &[jump_to(LIBRARY.entry(ENTER)), 0]);
    os.write_u32(TABLE_POINTER, TABLE);
    link_chains(os);
}

fn check_excode(excode: Option<u32>) -> Result<(), KernelError> {
    KE_ILLEGAL_EXPCODE.when(excode.is_some_and(|excode| excode >= EXCODES))
}

fn register_handler(os: &mut Os, excode: Option<u32>, priority: u32, address: u32) -> CallResult {
    KE_EXPHANDLER_USED.when(os.read_u32(address) != 0)?;
    check_excode(excode)?;
    let handlers = &mut os.kernel.exception_handlers;
    KE_NO_MEMORY.when(handlers.len() >= MAX_HANDLERS)?;
    let place = handlers.partition_point(|other| other.priority < priority);
    handlers.insert(place, ExceptionHandler { excode, priority, address });
    link_chains(os);
    KE_OK
}

fn release_handler(os: &mut Os, excode: Option<u32>, address: u32) -> CallResult {
    check_excode(excode)?;
    let handlers = &mut os.kernel.exception_handlers;
    let place = handlers.iter().position(|each| (each.excode, each.address) == (excode, address));
    handlers.remove(place.ok_or(KE_EXPHANDLER_NOUSE)?);
    os.write_u32(address, 0);
    link_chains(os);
    KE_OK
}

/// Links the handlers of one exception in front of `last`, and gives the code that comes first.
fn link_chain(os: &mut Os, excode: Option<u32>, last: u32) -> u32 {
    let handlers = os.kernel.exception_handlers.clone();
    handlers.iter().rev().filter(|each| each.excode == excode).fold(last, |next, handler| {
        os.write_u32(handler.address, next);
        handler.address.wrapping_add(CODE_OFFSET)
    })
}

fn link_chains(os: &mut Os) {
    let unclaimed = LIBRARY.entry(UNCLAIMED);
    let for_any_fault = link_chain(os, None, unclaimed);
    for excode in 0..EXCODES {
        let last = if excode == Exception::Interrupt as u32 { unclaimed } else { for_any_fault };
        let first = link_chain(os, Some(excode), last);
        os.set_field(TABLE, excode, first);
    }
}

fn enter(os: &mut Os, _: &mut Call) -> CallResult {
    let regs = &os.cpu.regs;
    let first = os.field(TABLE, u32::from(regs.cop0.cause.exc_code()) % EXCODES);
    if first == LIBRARY.entry(UNCLAIMED) {
        return handle(os);
    }
    let (status, cause) = (regs.cop0.status.into_bits(), regs.cop0.cause.into_bits());
    os.write_words(SAVED, &[regs.gpr[AT], regs.cop0.epc, status, cause, regs.gpr[K0]]);
    let regs = &mut os.cpu.regs;
    (regs.gpr[AT], regs.gpr[K0], regs.pc) = (status, first, first);
    Ok(Reply::Continue)
}

fn take_unclaimed(os: &mut Os, _: &mut Call) -> CallResult {
    let [at, _, _, _, k0] = os.read_words(SAVED);
    (os.cpu.regs.gpr[AT], os.cpu.regs.gpr[K0]) = (at, k0);
    handle(os)
}

fn handle(os: &mut Os) -> CallResult {
    let regs = &mut os.cpu.regs;
    (regs.pc, regs.cop0.status) = (regs.cop0.epc, regs.cop0.status.popped());
    match Exception::from_code(regs.cop0.cause.exc_code()) {
        Some(Exception::Interrupt) => intrman::enter(os),
        fault => stop_faulting_code(os, fault.unwrap_or(Exception::Reserved)),
    }
    Ok(Reply::Continue)
}

/// A console would hang. Stopping only the guilty thread or handler lets the rest be seen.
fn stop_faulting_code(os: &mut Os, fault: Exception) {
    let regs = &os.cpu.regs;
    let pc = regs.pc.wrapping_add(if regs.cop0.cause.bd() { 4 } else { 0 });
    let what = match fault {
        Exception::LoadAddress | Exception::StoreAddress => {
            format!("used the misaligned address {:#010x}", regs.cop0.bad_vaddr)
        }
        Exception::FetchBus | Exception::DataBus => "used an address where nothing is".into(),
        Exception::Overflow => "overflowed in a signed addition".into(),
        Exception::Break | Exception::Syscall => "raised an exception that nothing handles".into(),
        _ => "met an instruction that it does not have".into(),
    };
    let instruction = match fault {
        Exception::FetchBus => String::new(),
        _ => format!(" ({})", disassemble(os.read_u32(pc), pc)),
    };
    let (module, caller) = (os.describe_address(pc), regs.gpr[reg::RA]);
    let report = format!("the IOP {what} at {pc:#010x}{module}{instruction}, ra {caller:#010x}");
    if os.kernel.module_list.runs_alone {
        os.kernel.journal.outcome.get_or_insert(Outcome::Crashed(report));
    } else if !std::mem::replace(&mut os.kernel.module_list.has_crashed, true) {
        tracing::warn!("{report}");
    }
    if os.in_interrupt() {
        intrman::abandon_handler(os);
    } else {
        os.exit_thread();
    }
}
