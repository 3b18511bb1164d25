//! `vblank`: waiting for the vertical blank, and handlers for its two edges.

use super::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use super::step;
use super::threadman::thevent;
use crate::calls::Vblank;
use crate::iop::abi::KernelError::*;
use crate::iop::abi::{Call, LibraryId, irq};
use crate::iop::os::objects::Condition;
use crate::iop::os::{Handler, Os};

const MAX_HANDLERS: usize = 14;

// The bits of the event flag.
const STARTING: u32 = 1;
const INSIDE: u32 = 2;
const ENDING: u32 = 4;
const OUTSIDE: u32 = 8;

/// The interrupt lines of the start and the end.
const LINES: [u32; 2] = [irq::VBLANK, irq::EVBLANK];

// The private ordinal.
const INTERRUPT: u8 = 200;

pub static LIBRARY: Library = Library {
    module: Some(("Vblank_service", 0x101)),
    start,
    exports,
    private: &[(INTERRUPT, "interrupt", Interrupt(interrupt))],
    ..Library::new(LibraryId::Vblank, "vblank")
};

fn exports(ordinal: u8) -> Option<Function> {
    use Vblank::*;
    Some(match Vblank::try_from(ordinal).ok()? {
        WaitVblankStart => Thread(wait::<STARTING>),
        WaitVblankEnd => Thread(wait::<ENDING>),
        WaitVblank => Thread(wait::<INSIDE>),
        WaitNonVblank => Thread(wait::<OUTSIDE>),
        RegisterVblankHandler => Thread(register_vblank_handler),
        ReleaseVblankHandler => Thread(release_vblank_handler),
        GetVblankInternalData => return None,
    })
}

fn start(os: &mut Os) {
    os.kernel.vblank.flag = os.create_event_flag(OUTSIDE);
    for (edge, line) in (0..).zip(LINES) {
        os.set_interrupt_handler(line, LIBRARY.entry(INTERRUPT), edge);
        os.enable_interrupt(line);
    }
}

fn wait<const BITS: u32>(os: &mut Os, _: &mut Call) -> CallResult {
    thevent::wait_event_flag(os, os.kernel.vblank.flag, Condition::any_of(BITS))
}

fn register_vblank_handler(os: &mut Os, call: &mut Call) -> CallResult {
    let [edge, priority, function, argument, ..] = call.args;
    let handler = Handler::of_caller(os, function, argument);
    let both = &mut os.kernel.vblank.handlers;
    KE_NO_MEMORY.when(both[0].len() + both[1].len() >= MAX_HANDLERS)?;
    let handlers = &mut both[usize::from(edge != 0)];
    KE_FOUND_HANDLER.when(handlers.iter().any(|(_, each)| each.function == function))?;
    let place = handlers.partition_point(|&(other, _)| other <= priority as i32);
    handlers.insert(place, (priority as i32, handler));
    KE_OK
}

fn release_vblank_handler(os: &mut Os, call: &mut Call) -> CallResult {
    let [edge, function, ..] = call.args;
    let handlers = &mut os.kernel.vblank.handlers[usize::from(edge != 0)];
    let place = handlers.iter().position(|(_, each)| each.function == function);
    handlers.remove(place.ok_or(KE_NOTFOUND_HANDLER)?);
    KE_OK
}

/// Calls each of an edge's handlers, dropping those that return zero, then wakes the threads.
fn interrupt(os: &mut Os, call: &mut Call) -> CallResult {
    let is_end = call.args[0] != 0;
    let handlers = &mut os.kernel.vblank.handlers[usize::from(is_end)];
    let next = &mut call.locals[0];
    match call.step {
        step::START => {}
        _ if call.result == 0 && (*next as usize) < handlers.len() => {
            handlers.remove(*next as usize);
        }
        _ => *next = next.wrapping_add(1),
    }
    if let Some((_, handler)) = handlers.get(*next as usize) {
        return Ok(handler.call(step::RESUMED));
    }
    let (edge, level) = if is_end { (ENDING, OUTSIDE) } else { (STARTING, INSIDE) };
    let flag = os.kernel.vblank.flag;
    os.set_event_flag(flag, edge | level);
    os.clear_event_flag(flag, level);
    returns(true)
}
