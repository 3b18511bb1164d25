//! `vblank`: waiting for the vertical blank, and handlers for its two edges.

use super::library::{Answer, Context::*, DONE, Library, give};
use super::threads::event_flags;
use crate::iop::abi::KernelError::*;
use crate::iop::abi::{Call, LibraryId, PRIVATE};
use crate::iop::os::objects::Condition;
use crate::iop::os::{Handler, Os};

const MOST_HANDLERS: usize = 14;

// The bits of the event flag.
const STARTING: u32 = 1;
const INSIDE: u32 = 2;
const ENDING: u32 = 4;
const OUTSIDE: u32 = 8;

/// The interrupt lines of the start and the end.
const LINES: [u32; 2] = [0, 11];

pub static LIBRARY: Library = Library {
    id: LibraryId::Vblank,
    name: "vblank",
    module: Some(("Vblank_service", 0x101)),
    start,
    functions: &[
        (4, Thread, wait::<STARTING>),
        (5, Thread, wait::<ENDING>),
        (6, Thread, wait::<INSIDE>),
        (7, Thread, wait::<OUTSIDE>),
        (8, Thread, register),
        (9, Thread, release),
        (PRIVATE, Interrupt, interrupt),
    ],
    ..Library::PLAIN
};

fn start(os: &mut Os) {
    os.kernel.vblank.flag = os.create_event_flag(OUTSIDE);
    for (edge, line) in (0..).zip(LINES) {
        os.set_interrupt_handler(line, LIBRARY.entry(PRIVATE), edge);
        os.enable_interrupt(line);
    }
}

fn wait<const BITS: u32>(os: &mut Os, _: &mut Call) -> Answer {
    event_flags::wait_for(os, os.kernel.vblank.flag, Condition::any_of(BITS))
}

fn register(os: &mut Os, call: &mut Call) -> Answer {
    let [edge, priority, function, argument, ..] = call.args;
    let handler = Handler::of_caller(os, function, argument);
    let both = &mut os.kernel.vblank.handlers;
    NoMemory.when(both[0].len() + both[1].len() >= MOST_HANDLERS)?;
    let handlers = &mut both[usize::from(edge != 0)];
    HandlerExists.when(handlers.iter().any(|(_, each)| each.function == function))?;
    let place = handlers.partition_point(|&(other, _)| other <= priority as i32);
    handlers.insert(place, (priority as i32, handler));
    DONE
}

fn release(os: &mut Os, call: &mut Call) -> Answer {
    let [edge, function, ..] = call.args;
    let handlers = &mut os.kernel.vblank.handlers[usize::from(edge != 0)];
    let place = handlers.iter().position(|(_, each)| each.function == function);
    handlers.remove(place.ok_or(NoSuchHandler)?);
    DONE
}

/// Calls each of an edge's handlers, dropping those that return zero, then wakes the threads.
fn interrupt(os: &mut Os, call: &mut Call) -> Answer {
    let is_end = call.args[0] != 0;
    let handlers = &mut os.kernel.vblank.handlers[usize::from(is_end)];
    let next = &mut call.locals[0];
    match call.step {
        0 => {}
        _ if call.result == 0 && (*next as usize) < handlers.len() => {
            handlers.remove(*next as usize);
        }
        _ => *next = next.wrapping_add(1),
    }
    if let Some((_, handler)) = handlers.get(*next as usize) {
        return Ok(handler.call(1));
    }
    let (edge, level) = if is_end { (ENDING, OUTSIDE) } else { (STARTING, INSIDE) };
    let flag = os.kernel.vblank.flag;
    os.set_event_flag(flag, edge | level);
    os.clear_event_flag(flag, level);
    give(true)
}
