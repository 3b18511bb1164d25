//! `thbase`: creating, controlling and ending threads.

use super::{clock, status};
use crate::calls::Thbase;
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId, Release, Reply};
use crate::iop::kernel::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use crate::iop::os::Os;
use crate::iop::os::threads::{ThreadParam, ThreadState, Wait};

// A thread's attributes.
const TH_UMODE: u32 = 0x8;
const TH_NO_FILLSTACK: u32 = 0x0010_0000;
const TH_CLEAR_STACK: u32 = 0x0020_0000;
const TH_ASM: u32 = 0x0100_0000;
const TH_C: u32 = 0x0200_0000;
/// Those that the ROM's kernel knows.
const ATTRIBUTES: u32 = TH_ASM | TH_C | TH_UMODE;
/// Those that the kernels on discs add.
const LATER_ATTRIBUTES: u32 = TH_NO_FILLSTACK | TH_CLEAR_STACK;

/// The id by which a thread names itself.
pub(super) const TH_SELF: u32 = 0;
const PRIORITIES: std::ops::RangeInclusive<u32> = 1..=126;
const MIN_STACK_SIZE: u32 = 0x130;

/// The bits of the system's status flag that say that it has booted and that SIF is up.
const SYSTEM_READY: u32 = 0xF00;

pub static LIBRARY: Library = Library {
    module: Some(("Multi_Thread_Manager", 0x101)),
    start: |os| os.kernel.objects.system_status_flag = os.create_event_flag(SYSTEM_READY),
    exports,
    ..Library::new(LibraryId::Thbase, "thbase")
};

fn exports(ordinal: u8) -> Option<Function> {
    use Thbase::*;
    Some(match Thbase::try_from(ordinal).ok()? {
        CreateThread => Thread(create_thread),
        DeleteThread => Thread(delete_thread),
        StartThread => Thread(start_thread),
        StartThreadArgs => Thread(start_thread_args),
        ExitThread => Thread(exit_thread),
        ExitDeleteThread => Thread(exit_delete_thread),
        TerminateThread => Thread(terminate_thread),
        iTerminateThread => Interrupt(terminate_thread),
        DisableDispatchThread
        | EnableDispatchThread
        | SuspendThread
        | iSuspendThread
        | ResumeThread
        | iResumeThread => Constant(KE_ERROR as i32),
        ChangeThreadPriority => Thread(change_thread_priority),
        iChangeThreadPriority => Interrupt(change_thread_priority),
        RotateThreadReadyQueue => Thread(rotate_thread_ready_queue),
        iRotateThreadReadyQueue => Interrupt(rotate_thread_ready_queue),
        ReleaseWaitThread => Thread(release_wait_thread),
        iReleaseWaitThread => Interrupt(release_wait_thread),
        GetThreadId => Thread(|os, _| returns(resolve_id(os, TH_SELF)?)),
        CheckThreadStack => Anywhere(status::check_thread_stack),
        ReferThreadStatus => Thread(status::refer_thread_status),
        iReferThreadStatus => Anywhere(status::refer_thread_status),
        SleepThread => Thread(sleep_thread),
        WakeupThread => Thread(|os, call| wake_up(os, call.args[0])),
        iWakeupThread => Interrupt(|os, call| wake_up(os, call.args[0])),
        CancelWakeupThread => Thread(cancel_wakeup_thread),
        iCancelWakeupThread => Interrupt(cancel_wakeup_thread),
        DelayThread => Thread(clock::delay_thread),
        GetSystemTime => Anywhere(clock::get_system_time),
        SetAlarm => Thread(clock::set_alarm),
        iSetAlarm => Interrupt(clock::set_alarm),
        CancelAlarm => Thread(clock::cancel_alarm),
        iCancelAlarm => Interrupt(clock::cancel_alarm),
        USec2SysClock => Anywhere(clock::usec_to_sys_clock),
        SysClock2USec => Anywhere(clock::sys_clock_to_usec),
        GetSystemStatusFlag => Anywhere(|os, _| returns(os.kernel.objects.system_status_flag)),
        GetThreadCurrentPriority => Thread(|os, _| returns(own_priority(os))),
        GetSystemTimeLow => Anywhere(clock::get_system_time_low),
        ReferSystemStatus => Anywhere(status::refer_system_status),
        ReferThreadRunStatus => Thread(status::refer_thread_run_status),
        GetThreadStackFreeSize => Thread(status::get_thread_stack_free_size),
        GetThreadmanIdList => Thread(status::get_threadman_id_list),
        GetThreadCtx => return None,
    })
}

/// The thread that `id` names, which may be the caller.
pub(super) fn resolve_id(os: &mut Os, id: u32) -> Result<u32, KernelError> {
    match id {
        TH_SELF => {
            os.kernel.threads.current().filter(|_| !os.in_interrupt()).ok_or(KE_ILLEGAL_THID)
        }
        _ => os.kernel.threads.get(id).and(Ok(id)),
    }
}

/// The state of a thread that must not be the caller.
fn state_of_other(os: &mut Os, id: u32) -> Result<ThreadState, KernelError> {
    KE_ILLEGAL_THID
        .when(id == TH_SELF || !os.in_interrupt() && os.kernel.threads.current() == Some(id))?;
    Ok(os.kernel.threads.get(id)?.state)
}

fn check_dormant(os: &mut Os, id: u32) -> Result<(), KernelError> {
    KE_ILLEGAL_THID.when(id == TH_SELF)?;
    KE_NOT_DORMANT.when(os.kernel.threads.get(id)?.state != ThreadState::Dormant)
}

fn own_priority(os: &mut Os) -> u32 {
    os.kernel.threads.current_mut().map_or(*PRIORITIES.end(), |thread| thread.priority)
}

fn create_thread(os: &mut Os, call: &mut Call) -> CallResult {
    let [attr, option, entry, stack_size, priority] = os.read_words(call.args[0]);
    let later = if os.kernel.release == Release::ROM { 0 } else { LATER_ATTRIBUTES };
    KE_ILLEGAL_ATTR.when(attr & !(ATTRIBUTES | later) != 0)?;
    KE_ILLEGAL_PRIORITY.when(!PRIORITIES.contains(&priority))?;
    KE_ILLEGAL_ENTRY.when(!entry.is_multiple_of(4))?;
    KE_ILLEGAL_STACK_SIZE.when(stack_size < MIN_STACK_SIZE)?;
    returns(os.create_thread(ThreadParam { attr, option, entry, stack_size, priority })?)
}

fn delete_thread(os: &mut Os, call: &mut Call) -> CallResult {
    check_dormant(os, call.args[0])?;
    os.delete_thread(call.args[0]);
    KE_OK
}

fn start_thread(os: &mut Os, call: &mut Call) -> CallResult {
    let [id, argument, ..] = call.args;
    check_dormant(os, id)?;
    os.start_thread(id, [argument, 0, 0, 0], 0);
    KE_OK
}

/// Starts a thread with a copy of a block of arguments on its stack.
fn start_thread_args(os: &mut Os, call: &mut Call) -> CallResult {
    let [id, size, block, ..] = call.args;
    check_dormant(os, id)?;
    let thread = os.kernel.threads.get(id)?;
    let length = (size as i32).clamp(0, thread.param.stack_size as i32) as u32;
    let reserved = length.next_multiple_of(4);
    let copy = thread.stack + thread.param.stack_size - reserved;
    if block != 0 {
        os.write_bytes(copy, &os.read_bytes(block, length));
    }
    os.start_thread(id, [size, copy, 0, 0], reserved);
    KE_OK
}

fn exit_thread(os: &mut Os, _: &mut Call) -> CallResult {
    os.exit_thread();
    Ok(Reply::Continue)
}

fn exit_delete_thread(os: &mut Os, _: &mut Call) -> CallResult {
    os.exit_and_delete_thread();
    Ok(Reply::Continue)
}

fn terminate_thread(os: &mut Os, call: &mut Call) -> CallResult {
    KE_DORMANT.when(state_of_other(os, call.args[0])? == ThreadState::Dormant)?;
    os.stop_thread(call.args[0]);
    KE_OK
}

fn change_thread_priority(os: &mut Os, call: &mut Call) -> CallResult {
    let id = resolve_id(os, call.args[0])?;
    let priority = if call.args[1] == 0 { own_priority(os) } else { call.args[1] };
    let thread = os.kernel.threads.get(id)?;
    KE_DORMANT.when(thread.state == ThreadState::Dormant)?;
    KE_ILLEGAL_PRIORITY.when(!PRIORITIES.contains(&priority))?;
    thread.priority = priority;
    if thread.state == ThreadState::Ready {
        os.kernel.threads.set_state(id, ThreadState::Ready);
    }
    KE_OK
}

/// Sends the first ready thread of a priority behind the others.
fn rotate_thread_ready_queue(os: &mut Os, call: &mut Call) -> CallResult {
    KE_ILLEGAL_PRIORITY.when(call.args[0] > *PRIORITIES.end())?;
    let threads = &mut os.kernel.threads;
    let first = match call.args[0] {
        0 => threads.ready().min_by_key(|&(_, priority)| priority),
        wanted => threads.ready().find(|&(_, priority)| priority == wanted),
    };
    if let Some((id, _)) = first {
        threads.set_state(id, ThreadState::Ready);
    }
    KE_OK
}

fn release_wait_thread(os: &mut Os, call: &mut Call) -> CallResult {
    KE_NOT_WAIT.when(!matches!(state_of_other(os, call.args[0])?, ThreadState::Waiting(_)))?;
    os.wake(call.args[0], KE_RELEASE_WAIT.word());
    KE_OK
}

fn sleep_thread(os: &mut Os, _: &mut Call) -> CallResult {
    match os.kernel.threads.current_mut() {
        Some(thread) if thread.wakeup_count > 0 => thread.wakeup_count -= 1,
        _ => _ = os.block(Wait::Sleep),
    }
    KE_OK
}

/// Ends a thread's sleep, or spares it the next one.
pub fn wake_up(os: &mut Os, id: u32) -> CallResult {
    match state_of_other(os, id)? {
        ThreadState::Dormant => return Err(KE_DORMANT),
        ThreadState::Waiting(Wait::Sleep) => os.wake(id, 0),
        _ => {
            let thread = os.kernel.threads.get(id)?;
            thread.wakeup_count = thread.wakeup_count.wrapping_add(1);
        }
    }
    KE_OK
}

fn cancel_wakeup_thread(os: &mut Os, call: &mut Call) -> CallResult {
    let id = resolve_id(os, call.args[0])?;
    returns(std::mem::take(&mut os.kernel.threads.get(id)?.wakeup_count))
}
