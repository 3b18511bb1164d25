//! The calls of `thbase` that describe threads.

use iop::reg;

use super::clock::to_microseconds;
use super::thbase::own_or_other;
use crate::iop::abi::{Call, KernelError};
use crate::iop::kernel::library::{Answer, DONE, give};
use crate::iop::os::Os;
use crate::iop::os::scheduler::STACK_FILL;
use crate::iop::os::threads::{State, Wait};

/// `ReferThreadStatus`.
pub fn refer(os: &mut Os, call: &mut Call) -> Answer {
    let id = own_or_other(os, call.args[0])?;
    let (status, (wait_type, wait_id)) = standing(os, id)?;
    let thread = os.kernel.threads.get(id)?;
    let plan = thread.blueprint;
    let creation =
        [plan.attributes, plan.option, status, plan.entry, thread.stack, plan.stack_size];
    let progress = [thread.gp, plan.priority, thread.priority, wait_type, wait_id, thread.wakeups];
    os.write_words(call.args[1], &[&creation[..], &progress, &[0; 5]].concat());
    DONE
}

/// `ReferThreadRunStatus`. How often the thread was preempted is not counted.
pub fn refer_running(os: &mut Os, call: &mut Call) -> Answer {
    let id = own_or_other(os, call.args[0])?;
    let (status, (wait_type, wait_id)) = standing(os, id)?;
    let thread = os.kernel.threads.get(id)?;
    let [low, high] = clock_words(thread.run_time);
    let words =
        [status, thread.priority, wait_type, wait_id, thread.wakeups, 0, low, high, 0, 0, 0];
    write_sized(os, call.args[1], call.args[2], &words)
}

/// `ReferSystemStatus`.
pub fn refer_system(os: &mut Os, call: &mut Call) -> Answer {
    const OUTSIDE_THREADS: u32 = 4;
    const TIMER_BITS: u32 = 32;
    let status = if os.in_interrupt() { OUTSIDE_THREADS } else { 0 };
    let [low, high] = clock_words(os.kernel.threads.idle_time);
    let words = [status, TIMER_BITS, low, high, 0, 0, 0, os.kernel.threads.switches];
    write_sized(os, call.args[0], call.args[1], &[words, [0; 8]].concat())
}

fn clock_words(time: u64) -> [u32; 2] {
    bytemuck::cast(time / iop::CYCLE)
}

fn write_sized(os: &mut Os, address: u32, room: u32, words: &[u32]) -> Answer {
    KernelError::General.when((room as usize) < size_of_val(words))?;
    os.write_words(address, words);
    DONE
}

/// A thread's status, and what it waits for.
fn standing(os: &mut Os, id: u32) -> Result<(u32, (u32, u32)), KernelError> {
    const RUNNING: u32 = 0x01;
    const READY: u32 = 0x02;
    const WAITING: u32 = 0x04;
    const DORMANT: u32 = 0x10;
    let is_running = os.kernel.threads.current() == Some(id);
    Ok(match os.kernel.threads.get(id)?.state {
        State::Ready if is_running => (RUNNING, (0, 0)),
        State::Ready => (READY, (0, 0)),
        State::Waiting(wait) => (WAITING, describe(wait)),
        State::Dormant => (DORMANT, (0, 0)),
    })
}

/// A wait's type and id, as a guest knows them.
fn describe(wait: Wait) -> (u32, u32) {
    match wait {
        Wait::Sleep => (1, 0),
        Wait::Delay { cycles } => (2, to_microseconds(cycles.div_ceil(iop::CYCLE) + 1) as u32),
        Wait::Semaphore(id) => (3, id),
        Wait::EventFlag(id, _) => (4, id),
        Wait::Signal(..) => (4, 0),
        Wait::Mailbox(id, _) => (5, id),
        Wait::VariablePool(id, _) => (6, id),
        Wait::FixedPool(id) => (7, id),
    }
}

/// `CheckThreadStack`.
pub fn stack_left(os: &mut Os, _: &mut Call) -> Answer {
    let Ok(id) = own_or_other(os, 0) else { return DONE };
    give(os.cpu.regs.gpr[reg::SP].wrapping_sub(os.kernel.threads.get(id)?.stack))
}

/// `GetThreadStackFreeSize`.
pub fn stack_never_used(os: &mut Os, call: &mut Call) -> Answer {
    let id = own_or_other(os, call.args[0])?;
    let thread = os.kernel.threads.get(id)?;
    let stack = os.ram.slice(thread.stack, thread.blueprint.stack_size as usize);
    os.count_work(stack.len());
    give(stack.iter().take_while(|&&byte| byte == STACK_FILL).count() as u32 & !3)
}

/// `GetThreadmanIdList`: the objects of a kind, or the threads that wait on an object.
pub fn list_ids(os: &mut Os, call: &mut Call) -> Answer {
    let [kind, buffer, room, total, ..] = call.args;
    let (threads, objects) = (&os.kernel.threads, &os.kernel.objects);
    let threads_that = |test: fn(State) -> bool| -> Vec<u32> {
        threads.table.iter().filter(|(_, thread)| test(thread.state)).map(|(&id, _)| id).collect()
    };
    let kinds: [Vec<u32>; 5] = [
        objects.semaphores.keys().copied().collect(),
        objects.event_flags.keys().copied().collect(),
        objects.mailboxes.keys().copied().collect(),
        objects.variable_pools.keys().copied().collect(),
        objects.fixed_pools.keys().copied().collect(),
    ];
    let ids = match kind {
        1 => threads_that(|_| true),
        2..=6 => kinds[kind as usize - 2].clone(),
        7 => threads_that(|state| state == State::Waiting(Wait::Sleep)),
        8 => threads_that(|state| matches!(state, State::Waiting(Wait::Delay { .. }))),
        9 => threads_that(|state| state == State::Dormant),
        object => {
            KernelError::IllegalType.when(!kinds.iter().any(|ids| ids.contains(&object)))?;
            threads.waiters(object, 0).into_iter().map(|(id, _)| id).collect()
        }
    };
    let written = ids.len().min((room as i32).max(0) as usize);
    os.write_words(buffer, &ids[..written]);
    os.write_result(total, ids.len() as u32);
    give(written as u32)
}
