//! `excepman`: the exception vector, and what becomes of code that faults.

use iop::{Exception, disassemble, reg};

use super::interrupts;
use super::library::{Answer, Context::*, Library, PRIVATE};
use crate::iop::Outcome;
use crate::iop::entry::jump_to;
use crate::iop::module::{Call, Os, Reply};

const VECTOR: u32 = 0x80;

pub static LIBRARY: Library = Library {
    name: "excepman",
    module: Some(("Exception_Manager", 0x101)),
    start: |os| os.write_words(VECTOR, &[jump_to(LIBRARY.entry(PRIVATE)), 0]),
    functions: &[
        // The last ordinal: modules that register exception handlers link, and are told no.
        (8, Anywhere, |_, _| Ok(Reply::Unimplemented)),
        (PRIVATE, Anywhere, handle),
    ],
    ..Library::PLAIN
};

fn handle(os: &mut Os, _: &mut Call) -> Answer {
    let regs = &mut os.cpu.regs;
    (regs.pc, regs.cop0.status) = (regs.cop0.epc, regs.cop0.status.popped());
    match Exception::from_code(regs.cop0.cause.code()) {
        Some(Exception::Interrupt) => interrupts::enter(os),
        fault => stop_faulting_code(os, fault.unwrap_or(Exception::Reserved)),
    }
    Ok(Reply::Continue)
}

/// A console would hang. Stopping only the guilty thread or handler lets the rest be seen.
fn stop_faulting_code(os: &mut Os, fault: Exception) {
    let regs = &os.cpu.regs;
    let pc = regs.pc.wrapping_add(if regs.cop0.cause.in_delay_slot() { 4 } else { 0 });
    let what = match fault {
        Exception::LoadAddress | Exception::StoreAddress => {
            format!("used the misaligned address {:#010x}", regs.cop0.bad_address)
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
