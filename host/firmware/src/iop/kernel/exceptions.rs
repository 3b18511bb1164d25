//! `excepman`: the exception vector, and what becomes of code that faults.

use iop::{Exception, disassemble, reg};

use super::interrupts;
use super::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId, PRIVATE, Reply, jump_to};
use crate::iop::os::interrupts::ExceptionHandler;
use crate::iop::os::{Os, Outcome};

const VECTOR: u32 = 0x80;
/// Where a console's vector leaves `at`, EPC, Status, Cause and `k0` for a handler.
const SAVED: u32 = 0x400;
/// The code that each kind of exception leads to, and a word that points at that table.
const TABLE: u32 = 0x440;
const TABLE_POINTER: u32 = TABLE - 4;
const KINDS: u32 = 16;
/// A handler is a link to the next one's code, a spare word, and its own code.
const CODE_OFFSET: u32 = 8;
const USUAL_PRIORITY: u32 = 2;
const MOST_HANDLERS: usize = 256;
const AT: usize = 1;
const K0: usize = 26;

const ENTER: u8 = PRIVATE;
/// The end of every chain of handlers.
const UNCLAIMED: u8 = PRIVATE + 1;

pub static LIBRARY: Library = Library {
    id: LibraryId::Excepman,
    name: "excepman",
    module: Some(("Exception_Manager", 0x101)),
    start,
    functions: &[
        (3, Anywhere, |_, _| give(TABLE_POINTER)),
        (4, Anywhere, |os, call| register(os, Some(call.args[0]), USUAL_PRIORITY, call.args[1])),
        (5, Anywhere, |os, call| register(os, Some(call.args[0]), call.args[1] & 3, call.args[2])),
        (6, Anywhere, |os, call| register(os, None, u32::MAX, call.args[0])),
        (7, Anywhere, |os, call| release(os, Some(call.args[0]), call.args[1])),
        (8, Anywhere, |os, call| release(os, None, call.args[0])),
        (ENTER, Anywhere, enter),
        (UNCLAIMED, Anywhere, take_unclaimed),
    ],
    ..Library::PLAIN
};

fn start(os: &mut Os) {
    os.write_words(VECTOR, &[jump_to(LIBRARY.entry(ENTER)), 0]);
    os.write_u32(TABLE_POINTER, TABLE);
    link_chains(os);
}

fn check_kind(kind: Option<u32>) -> Result<(), KernelError> {
    IllegalException.when(kind.is_some_and(|kind| kind >= KINDS))
}

fn register(os: &mut Os, kind: Option<u32>, priority: u32, address: u32) -> Answer {
    ExceptionHandlerInUse.when(os.read_u32(address) != 0)?;
    check_kind(kind)?;
    let handlers = &mut os.kernel.exceptions;
    NoMemory.when(handlers.len() >= MOST_HANDLERS)?;
    let place = handlers.partition_point(|other| other.priority < priority);
    handlers.insert(place, ExceptionHandler { kind, priority, address });
    link_chains(os);
    DONE
}

fn release(os: &mut Os, kind: Option<u32>, address: u32) -> Answer {
    check_kind(kind)?;
    let handlers = &mut os.kernel.exceptions;
    let place = handlers.iter().position(|each| (each.kind, each.address) == (kind, address));
    handlers.remove(place.ok_or(ExceptionHandlerUnused)?);
    os.write_u32(address, 0);
    link_chains(os);
    DONE
}

/// Links the handlers of one kind in front of `last`, and gives the code that comes first.
fn link_chain(os: &mut Os, kind: Option<u32>, last: u32) -> u32 {
    let handlers = os.kernel.exceptions.clone();
    handlers.iter().rev().filter(|each| each.kind == kind).fold(last, |next, handler| {
        os.write_u32(handler.address, next);
        handler.address.wrapping_add(CODE_OFFSET)
    })
}

fn link_chains(os: &mut Os) {
    let unclaimed = LIBRARY.entry(UNCLAIMED);
    let for_any_fault = link_chain(os, None, unclaimed);
    for kind in 0..KINDS {
        let last = if kind == Exception::Interrupt as u32 { unclaimed } else { for_any_fault };
        let first = link_chain(os, Some(kind), last);
        os.set_field(TABLE, kind, first);
    }
}

fn enter(os: &mut Os, _: &mut Call) -> Answer {
    let regs = &os.cpu.regs;
    let first = os.field(TABLE, u32::from(regs.cop0.cause.exc_code()) % KINDS);
    if first == LIBRARY.entry(UNCLAIMED) {
        return handle(os);
    }
    let (status, cause) = (regs.cop0.status.into_bits(), regs.cop0.cause.into_bits());
    os.write_words(SAVED, &[regs.gpr[AT], regs.cop0.epc, status, cause, regs.gpr[K0]]);
    let regs = &mut os.cpu.regs;
    (regs.gpr[AT], regs.gpr[K0], regs.pc) = (status, first, first);
    Ok(Reply::Continue)
}

fn take_unclaimed(os: &mut Os, _: &mut Call) -> Answer {
    let [at, _, _, _, k0] = os.read_words(SAVED);
    (os.cpu.regs.gpr[AT], os.cpu.regs.gpr[K0]) = (at, k0);
    handle(os)
}

fn handle(os: &mut Os) -> Answer {
    let regs = &mut os.cpu.regs;
    (regs.pc, regs.cop0.status) = (regs.cop0.epc, regs.cop0.status.popped());
    match Exception::from_code(regs.cop0.cause.exc_code()) {
        Some(Exception::Interrupt) => interrupts::enter(os),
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
    if os.kernel.modules.runs_alone {
        os.kernel.journal.outcome.get_or_insert(Outcome::Crashed(report));
    } else if !std::mem::replace(&mut os.kernel.modules.has_crashed, true) {
        tracing::warn!("{report}");
    }
    if os.in_interrupt() {
        interrupts::abandon_handler(os);
    } else {
        os.exit_thread();
    }
}
