//! The calls of `thbase` that describe threads.

use iop::reg;

use super::clock::to_microseconds;
use super::thbase::{TH_SELF, resolve_id};
use crate::iop::abi::Call;
use crate::iop::abi::KernelError::{self, *};
use crate::iop::kernel::library::{CallResult, KE_OK, returns};
use crate::iop::os::Os;
use crate::iop::os::scheduler::STACK_FILL;
use crate::iop::os::threads::{ThreadState, Wait};

// A thread's status.
const THS_RUN: u32 = 0x01;
const THS_READY: u32 = 0x02;
const THS_WAIT: u32 = 0x04;
const THS_DORMANT: u32 = 0x10;

// What a thread waits for.
const TSW_SLEEP: u32 = 1;
const TSW_DELAY: u32 = 2;
const TSW_SEMA: u32 = 3;
const TSW_EVENTFLAG: u32 = 4;
const TSW_MBX: u32 = 5;
const TSW_VPL: u32 = 6;
const TSW_FPL: u32 = 7;

// What `GetThreadmanIdList` can list.
const TMID_THREAD: u32 = 1;
const TMID_SEMAPHORE: u32 = 2;
const TMID_EVENT_FLAG: u32 = 3;
const TMID_MBOX: u32 = 4;
const TMID_VPL: u32 = 5;
const TMID_FPL: u32 = 6;
const TMID_SLEEP_THREAD: u32 = 7;
const TMID_DELAY_THREAD: u32 = 8;
const TMID_DORMANT_THREAD: u32 = 9;

pub fn refer_thread_status(os: &mut Os, call: &mut Call) -> CallResult {
    let id = resolve_id(os, call.args[0])?;
    let (status, (wait_type, wait_id)) = status_of(os, id)?;
    let thread = os.kernel.threads.get(id)?;
    let param = thread.param;
    let creation = [param.attr, param.option, status, param.entry, thread.stack, param.stack_size];
    let progress =
        [thread.gp, param.priority, thread.priority, wait_type, wait_id, thread.wakeup_count];
    os.write_words(call.args[1], &[&creation[..], &progress, &[0; 5]].concat());
    KE_OK
}

/// How often the thread was preempted is not counted.
pub fn refer_thread_run_status(os: &mut Os, call: &mut Call) -> CallResult {
    let id = resolve_id(os, call.args[0])?;
    let (status, (wait_type, wait_id)) = status_of(os, id)?;
    let thread = os.kernel.threads.get(id)?;
    let [low, high] = clock_words(thread.run_time);
    let words =
        [status, thread.priority, wait_type, wait_id, thread.wakeup_count, 0, low, high, 0, 0, 0];
    write_sized(os, call.args[1], call.args[2], &words)
}

pub fn refer_system_status(os: &mut Os, call: &mut Call) -> CallResult {
    const TSS_NOTHREAD: u32 = 4;
    const TIMER_BITS: u32 = 32;
    let status = if os.in_interrupt() { TSS_NOTHREAD } else { 0 };
    let [low, high] = clock_words(os.kernel.threads.idle_time);
    let words = [status, TIMER_BITS, low, high, 0, 0, 0, os.kernel.threads.switch_count];
    write_sized(os, call.args[0], call.args[1], &[words, [0; 8]].concat())
}

fn clock_words(time: u64) -> [u32; 2] {
    bytemuck::cast(time / iop::CYCLE)
}

fn write_sized(os: &mut Os, address: u32, room: u32, words: &[u32]) -> CallResult {
    KE_ERROR.when((room as usize) < size_of_val(words))?;
    os.write_words(address, words);
    KE_OK
}

/// A thread's status, and what it waits for.
fn status_of(os: &mut Os, id: u32) -> Result<(u32, (u32, u32)), KernelError> {
    let is_running = os.kernel.threads.current() == Some(id);
    Ok(match os.kernel.threads.get(id)?.state {
        ThreadState::Ready if is_running => (THS_RUN, (0, 0)),
        ThreadState::Ready => (THS_READY, (0, 0)),
        ThreadState::Waiting(wait) => (THS_WAIT, wait_type_and_id(wait)),
        ThreadState::Dormant => (THS_DORMANT, (0, 0)),
    })
}

/// A wait's type and id, as a guest knows them.
fn wait_type_and_id(wait: Wait) -> (u32, u32) {
    match wait {
        Wait::Sleep => (TSW_SLEEP, 0),
        Wait::Delay { cycles } => {
            (TSW_DELAY, to_microseconds(cycles.div_ceil(iop::CYCLE) + 1) as u32)
        }
        Wait::Semaphore(id) => (TSW_SEMA, id),
        Wait::EventFlag(id, _) => (TSW_EVENTFLAG, id),
        Wait::Signal(..) => (TSW_EVENTFLAG, 0),
        Wait::Mailbox(id, _) => (TSW_MBX, id),
        Wait::VariablePool(id, _) => (TSW_VPL, id),
        Wait::FixedPool(id) => (TSW_FPL, id),
    }
}

pub fn check_thread_stack(os: &mut Os, _: &mut Call) -> CallResult {
    let Ok(id) = resolve_id(os, TH_SELF) else { return KE_OK };
    returns(os.cpu.regs.gpr[reg::SP].wrapping_sub(os.kernel.threads.get(id)?.stack))
}

pub fn get_thread_stack_free_size(os: &mut Os, call: &mut Call) -> CallResult {
    let id = resolve_id(os, call.args[0])?;
    let thread = os.kernel.threads.get(id)?;
    let stack = os.ram.slice(thread.stack, thread.param.stack_size as usize);
    os.count_work(stack.len());
    returns(stack.iter().take_while(|&&byte| byte == STACK_FILL).count() as u32 & !3)
}

/// The objects of a kind, or the threads that wait on an object.
pub fn get_threadman_id_list(os: &mut Os, call: &mut Call) -> CallResult {
    let [kind, buffer, room, total, ..] = call.args;
    let (threads, objects) = (&os.kernel.threads, &os.kernel.objects);
    let threads_that = |test: fn(ThreadState) -> bool| -> Vec<u32> {
        threads.tcbs.iter().filter(|(_, thread)| test(thread.state)).map(|(&id, _)| id).collect()
    };
    let kinds: [Vec<u32>; 5] = [
        objects.semaphores.keys().copied().collect(),
        objects.event_flags.keys().copied().collect(),
        objects.mailboxes.keys().copied().collect(),
        objects.variable_pools.keys().copied().collect(),
        objects.fixed_pools.keys().copied().collect(),
    ];
    let [semaphores, event_flags, mailboxes, variable_pools, fixed_pools] = &kinds;
    let ids = match kind {
        TMID_THREAD => threads_that(|_| true),
        TMID_SEMAPHORE => semaphores.clone(),
        TMID_EVENT_FLAG => event_flags.clone(),
        TMID_MBOX => mailboxes.clone(),
        TMID_VPL => variable_pools.clone(),
        TMID_FPL => fixed_pools.clone(),
        TMID_SLEEP_THREAD => threads_that(|state| state == ThreadState::Waiting(Wait::Sleep)),
        TMID_DELAY_THREAD => {
            threads_that(|state| matches!(state, ThreadState::Waiting(Wait::Delay { .. })))
        }
        TMID_DORMANT_THREAD => threads_that(|state| state == ThreadState::Dormant),
        object => {
            KE_ILLEGAL_TYPE.when(!kinds.iter().any(|ids| ids.contains(&object)))?;
            threads.waiters(object, 0).into_iter().map(|(id, _)| id).collect()
        }
    };
    let written = ids.len().min((room as i32).max(0) as usize);
    os.write_words(buffer, &ids[..written]);
    os.write_result(total, ids.len() as u32);
    returns(written as u32)
}
