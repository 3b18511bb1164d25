//! `thbase`: creating, steering and ending threads.

use super::{clock, status};
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId, Release, Reply};
use crate::iop::kernel::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::os::Os;
use crate::iop::os::threads::{Blueprint, State, Wait};

/// The attributes that the ROM's kernel knows: assembly language, C and user mode.
const ATTRIBUTES: u32 = 0x0100_0000 | 0x0200_0000 | 0x8;
/// Those that the kernels on discs add, about filling and clearing the stack.
const LATER_ATTRIBUTES: u32 = 0x0010_0000 | 0x0020_0000;
const PRIORITIES: std::ops::RangeInclusive<u32> = 1..=126;
const SMALLEST_STACK: u32 = 0x130;

/// The bits of the system's status flag that say that it has booted and that SIF is up.
const SYSTEM_READY: u32 = 0xF00;

pub const SLEEP: u8 = 24;

pub static LIBRARY: Library = Library {
    id: LibraryId::Thbase,
    name: "thbase",
    module: Some(("Multi_Thread_Manager", 0x101)),
    start: |os| os.kernel.objects.system_status = os.create_event_flag(SYSTEM_READY),
    functions: &[
        (4, Thread, create),
        (5, Thread, delete),
        (6, Thread, start),
        (7, Thread, start_with_block),
        (8, Thread, exit),
        (9, Thread, exit_and_delete),
        (10, Thread, terminate),
        (11, Interrupt, terminate),
        (12, Anywhere, refuse),
        (13, Anywhere, refuse),
        (14, Thread, change_priority),
        (15, Interrupt, change_priority),
        (16, Thread, rotate),
        (17, Interrupt, rotate),
        (18, Thread, release_wait),
        (19, Interrupt, release_wait),
        (20, Thread, |os, _| give(own_or_other(os, 0)?)),
        (21, Anywhere, status::stack_left),
        (22, Thread, status::refer),
        (23, Anywhere, status::refer),
        (SLEEP, Thread, sleep),
        (25, Thread, |os, call| wake_up(os, call.args[0])),
        (26, Interrupt, |os, call| wake_up(os, call.args[0])),
        (27, Thread, cancel_wakeups),
        (28, Interrupt, cancel_wakeups),
        (29, Anywhere, refuse),
        (30, Anywhere, refuse),
        (31, Anywhere, refuse),
        (32, Anywhere, refuse),
        (33, Thread, clock::delay),
        (34, Anywhere, clock::time),
        (35, Thread, clock::set_alarm),
        (36, Interrupt, clock::set_alarm),
        (37, Thread, clock::cancel_alarm),
        (38, Interrupt, clock::cancel_alarm),
        (39, Anywhere, clock::microseconds_to_cycles),
        (40, Anywhere, clock::cycles_to_microseconds),
        (41, Anywhere, |os, _| give(os.kernel.objects.system_status)),
        (42, Thread, |os, _| give(own_priority(os))),
        (43, Anywhere, clock::time_low),
        (44, Anywhere, status::refer_system),
        (45, Thread, status::refer_running),
        (46, Thread, status::stack_never_used),
        (47, Thread, status::list_ids),
    ],
    ..Library::PLAIN
};

/// The console's kernel exports calls to suspend threads and dispatching, and fails them all.
fn refuse(_: &mut Os, _: &mut Call) -> Answer {
    Err(General)
}

/// The thread that `id` names, where a thread may name itself as zero.
pub(super) fn own_or_other(os: &mut Os, id: u32) -> Result<u32, KernelError> {
    match id {
        0 => os.kernel.threads.current().filter(|_| !os.in_interrupt()).ok_or(IllegalThread),
        _ => os.kernel.threads.get(id).and(Ok(id)),
    }
}

/// The state of a thread that must not be the caller.
fn state_of_other(os: &mut Os, id: u32) -> Result<State, KernelError> {
    IllegalThread.when(id == 0 || !os.in_interrupt() && os.kernel.threads.current() == Some(id))?;
    Ok(os.kernel.threads.get(id)?.state)
}

fn check_dormant(os: &mut Os, id: u32) -> Result<(), KernelError> {
    IllegalThread.when(id == 0)?;
    NotDormant.when(os.kernel.threads.get(id)?.state != State::Dormant)
}

fn own_priority(os: &mut Os) -> u32 {
    os.kernel.threads.current_mut().map_or(*PRIORITIES.end(), |thread| thread.priority)
}

fn create(os: &mut Os, call: &mut Call) -> Answer {
    let [attributes, option, entry, stack_size, priority] = os.read_words(call.args[0]);
    let later = if os.kernel.release == Release::ROM { 0 } else { LATER_ATTRIBUTES };
    IllegalAttribute.when(attributes & !(ATTRIBUTES | later) != 0)?;
    IllegalPriority.when(!PRIORITIES.contains(&priority))?;
    IllegalEntry.when(!entry.is_multiple_of(4))?;
    IllegalStackSize.when(stack_size < SMALLEST_STACK)?;
    give(os.create_thread(Blueprint { attributes, option, entry, stack_size, priority })?)
}

fn delete(os: &mut Os, call: &mut Call) -> Answer {
    check_dormant(os, call.args[0])?;
    os.delete_thread(call.args[0]);
    DONE
}

fn start(os: &mut Os, call: &mut Call) -> Answer {
    let [id, argument, ..] = call.args;
    check_dormant(os, id)?;
    os.start_thread(id, [argument, 0, 0, 0], 0);
    DONE
}

/// Starts a thread with a copy of a block of arguments on its stack.
fn start_with_block(os: &mut Os, call: &mut Call) -> Answer {
    let [id, size, block, ..] = call.args;
    check_dormant(os, id)?;
    let thread = os.kernel.threads.get(id)?;
    let length = (size as i32).clamp(0, thread.blueprint.stack_size as i32) as u32;
    let reserved = length.next_multiple_of(4);
    let copy = thread.stack + thread.blueprint.stack_size - reserved;
    if block != 0 {
        os.write_bytes(copy, &os.read_bytes(block, length));
    }
    os.start_thread(id, [size, copy, 0, 0], reserved);
    DONE
}

fn exit(os: &mut Os, _: &mut Call) -> Answer {
    os.exit_thread();
    Ok(Reply::Continue)
}

fn exit_and_delete(os: &mut Os, _: &mut Call) -> Answer {
    os.exit_and_delete_thread();
    Ok(Reply::Continue)
}

fn terminate(os: &mut Os, call: &mut Call) -> Answer {
    Dormant.when(state_of_other(os, call.args[0])? == State::Dormant)?;
    os.stop_thread(call.args[0]);
    DONE
}

fn change_priority(os: &mut Os, call: &mut Call) -> Answer {
    let id = own_or_other(os, call.args[0])?;
    let priority = if call.args[1] == 0 { own_priority(os) } else { call.args[1] };
    let thread = os.kernel.threads.get(id)?;
    Dormant.when(thread.state == State::Dormant)?;
    IllegalPriority.when(!PRIORITIES.contains(&priority))?;
    thread.priority = priority;
    if thread.state == State::Ready {
        os.kernel.threads.set_state(id, State::Ready);
    }
    DONE
}

/// Sends the first ready thread of a priority behind the others.
fn rotate(os: &mut Os, call: &mut Call) -> Answer {
    IllegalPriority.when(call.args[0] > *PRIORITIES.end())?;
    let threads = &mut os.kernel.threads;
    let first = match call.args[0] {
        0 => threads.ready().min_by_key(|&(_, priority)| priority),
        wanted => threads.ready().find(|&(_, priority)| priority == wanted),
    };
    if let Some((id, _)) = first {
        threads.set_state(id, State::Ready);
    }
    DONE
}

fn release_wait(os: &mut Os, call: &mut Call) -> Answer {
    NotWaiting.when(!matches!(state_of_other(os, call.args[0])?, State::Waiting(_)))?;
    os.wake(call.args[0], WaitReleased.word());
    DONE
}

fn sleep(os: &mut Os, _: &mut Call) -> Answer {
    match os.kernel.threads.current_mut() {
        Some(thread) if thread.wakeups > 0 => thread.wakeups -= 1,
        _ => _ = os.block(Wait::Sleep),
    }
    DONE
}

/// Ends a thread's sleep, or spares it the next one.
pub fn wake_up(os: &mut Os, id: u32) -> Answer {
    match state_of_other(os, id)? {
        State::Dormant => return Err(Dormant),
        State::Waiting(Wait::Sleep) => os.wake(id, 0),
        _ => {
            let thread = os.kernel.threads.get(id)?;
            thread.wakeups = thread.wakeups.wrapping_add(1);
        }
    }
    DONE
}

fn cancel_wakeups(os: &mut Os, call: &mut Call) -> Answer {
    let id = own_or_other(os, call.args[0])?;
    give(std::mem::take(&mut os.kernel.threads.get(id)?.wakeups))
}
