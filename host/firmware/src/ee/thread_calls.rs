//! The system calls on threads, and the switch from one thread to another.

use bytemuck::{Pod, Zeroable};
use ee::{cop0_number, reg};

use super::Request;
use super::call::{Answer, KernelCall};
use super::context::Context;
use super::layout::IDLE_LOOP;
use super::threads::{
    IDLE_THREAD, MAX_THREADS, PRIORITIES, ThreadId, ThreadSetup, ThreadState, Threads,
};

/// The console keeps this much at the top of a new thread's stack.
const STACK_RESERVE: u32 = 0x20;
const SWITCH_CYCLES: u64 = 250;
const STATUS_EIE: u32 = 1 << 16;

const THS_RUN: u32 = 0x01;
const THS_READY: u32 = 0x02;
const THS_WAIT: u32 = 0x04;
const THS_SUSPEND: u32 = 0x08;
const THS_DORMANT: u32 = 0x10;

const TSW_NONE: u32 = 0;
const TSW_SLEEP: u32 = 1;
const TSW_SEMA: u32 = 2;

/// `ee_thread_t`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ThreadParam {
    status: u32,
    entry: u32,
    stack: u32,
    stack_size: u32,
    gp: u32,
    initial_priority: u32,
    current_priority: u32,
    attributes: u32,
    option: u32,
}

/// `ee_thread_status_t`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ThreadStatus {
    parameters: ThreadParam,
    wait_type: u32,
    wait_id: u32,
    wakeup_count: u32,
}

impl KernelCall<'_> {
    pub(super) fn threads(&mut self) -> &mut Threads {
        &mut self.kernel.process.threads
    }

    /// Gives the CPU to the thread that should have it. A switch is put off until an interrupt has ended.
    pub(super) fn reschedule(&mut self) {
        let threads = &mut self.kernel.process.threads;
        let next = threads.next();
        if next == threads.current || self.kernel.process.interrupts.in_progress() {
            return;
        }
        if let Some(thread) =
            threads.get_mut(threads.current).filter(|thread| thread.state != ThreadState::Dormant)
        {
            thread.context = Context::capture(self.cpu);
        }
        threads.current = next;
        match threads.get(next) {
            Some(thread) => thread.context.apply(self.cpu),
            None => {
                Context::starting_at(IDLE_LOOP).apply(self.cpu);
                // Only an interrupt can end the wait, even if the last thread left them off.
                self.cpu
                    .set_cop0(cop0_number::STATUS, self.cpu.cop0(cop0_number::STATUS) | STATUS_EIE);
            }
        }
        self.cpu.spend(SWITCH_CYCLES);
    }

    /// Makes the caller wait. A handler has no thread of its own to stop.
    pub(super) fn block(&mut self, state: ThreadState) -> Option<ThreadId> {
        if self.kernel.process.interrupts.in_progress() {
            return None;
        }
        let id = self.threads().current;
        self.threads().change(id, |thread| {
            // A thread that suspended itself has run on, and waiting overwrites that (thread/suspend).
            (thread.state, thread.suspended) = (state, false);
            Some(id)
        })
    }

    /// Ends a thread's wait, and makes the call that it waited in fail.
    pub(super) fn release_wait_thread(&mut self, id: ThreadId) -> Answer {
        self.leave_semaphore_queue(id);
        self.threads().change(id, |thread| {
            matches!(thread.state, ThreadState::Sleeping | ThreadState::Waiting { .. }).then(|| {
                thread.state = ThreadState::Runnable;
                thread.context.gpr[reg::V0].set_word(u32::MAX);
                id
            })
        })
    }

    pub(super) fn create_thread(&mut self, parameters: u32) -> Answer {
        let ThreadParam { entry, stack, stack_size, gp, initial_priority, .. } =
            self.load(parameters)?;
        let threads = self.threads();
        let parent = threads.get(threads.current)?.setup;
        let setup = ThreadSetup { entry, stack, stack_size, gp, initial_priority, ..parent };
        (initial_priority < PRIORITIES).then(|| threads.create(setup))?
    }

    pub(super) fn start_thread(&mut self, id: ThreadId, argument: u32) -> Answer {
        self.threads().change(id, |thread| {
            (thread.state == ThreadState::Dormant).then(|| {
                let ThreadSetup { stack, stack_size, gp, root, .. } = thread.setup;
                let top = stack.wrapping_add(stack_size).wrapping_sub(STACK_RESERVE);
                for (index, value) in [
                    (reg::A0, argument),
                    (reg::GP, gp),
                    (reg::SP, top),
                    (reg::FP, top),
                    (reg::RA, root),
                ] {
                    thread.context.gpr[index].set_word(value);
                }
                thread.state = ThreadState::Runnable;
                id
            })
        })
    }

    pub(super) fn exit_thread(&mut self, and_delete: bool) -> Answer {
        if self.kernel.process.interrupts.in_progress() {
            return None;
        }
        let threads = self.threads();
        let id = threads.make_dormant(threads.current)?;
        if and_delete {
            threads.delete(id);
        }
        if threads.all_ended() {
            self.request = Some(Request::Exit { code: 0 });
        }
        Some(id)
    }

    pub(super) fn terminate_thread(&mut self, id: ThreadId) -> Answer {
        if id == self.threads().current {
            return None;
        }
        self.leave_semaphore_queue(id);
        self.threads().make_dormant(id)
    }

    /// Returns the priority that the thread had.
    pub(super) fn change_thread_priority(&mut self, id: ThreadId, priority: u32) -> Answer {
        let threads = self.threads();
        let id = threads.or_current(id);
        let thread = threads
            .get_mut(id)
            .filter(|thread| thread.state != ThreadState::Dormant && priority < PRIORITIES)?;
        let old = std::mem::replace(&mut thread.priority, priority);
        threads.send_to_back(id);
        Some(old)
    }

    pub(super) fn rotate_thread_ready_queue(&mut self, priority: u32) -> Answer {
        (priority < PRIORITIES).then(|| self.threads().rotate(priority)).map(|()| priority)
    }

    /// Also returns the status word, so `destination` may be null.
    pub(super) fn refer_thread_status(&mut self, id: ThreadId, destination: u32) -> Answer {
        let threads = self.threads();
        let id = threads.or_current(id);
        let Some(thread) = threads.get(id) else {
            // An unused entry reads as zeros, by which programs find the last thread (AthenaEnv).
            (id < MAX_THREADS).then(|| self.store(destination, ThreadStatus::zeroed()))?;
            return Some(if id == IDLE_THREAD { THS_RUN } else { 0 });
        };
        let (status, wait_type, wait_id) = match thread.state {
            ThreadState::Dormant => (THS_DORMANT, TSW_NONE, 0),
            ThreadState::Runnable if thread.suspended => (0, TSW_NONE, 0),
            ThreadState::Runnable => {
                (if id == threads.current { THS_RUN } else { THS_READY }, TSW_NONE, 0)
            }
            ThreadState::Sleeping => (THS_WAIT, TSW_SLEEP, 0),
            ThreadState::Waiting { semaphore } => (THS_WAIT, TSW_SEMA, semaphore),
        };
        let status = status | if thread.suspended { THS_SUSPEND } else { 0 };
        let ThreadSetup { entry, stack, stack_size, gp, initial_priority, .. } = thread.setup;
        let current_priority = thread.priority;
        let parameters = ThreadParam {
            status,
            entry,
            stack,
            stack_size,
            gp,
            initial_priority,
            current_priority,
            attributes: 0,
            option: 0,
        };
        let thread_status =
            ThreadStatus { parameters, wait_type, wait_id, wakeup_count: thread.wakeup_count };
        if destination != 0 {
            self.store(destination, thread_status)?;
        }
        Some(status)
    }

    pub(super) fn sleep_thread(&mut self) -> Answer {
        let id = self.threads().current;
        let thread = self.threads().get_mut(id)?;
        if thread.wakeup_count == 0 {
            return self.block(ThreadState::Sleeping);
        }
        thread.wakeup_count -= 1;
        Some(id)
    }

    /// The running thread cannot be woken, even from a handler; the SDKs keep a helper thread for that.
    pub(super) fn wakeup_thread(&mut self, id: ThreadId) -> Answer {
        let is_current = id == self.threads().current;
        self.threads().change(id, |thread| {
            match thread.state {
                ThreadState::Dormant => return None,
                ThreadState::Runnable if is_current => return None,
                ThreadState::Sleeping => thread.state = ThreadState::Runnable,
                ThreadState::Runnable | ThreadState::Waiting { .. } => {
                    thread.wakeup_count = thread.wakeup_count.saturating_add(1)
                }
            }
            Some(id)
        })
    }

    /// Returns how many wake-ups were pending.
    pub(super) fn cancel_wakeup_thread(&mut self, id: ThreadId) -> Answer {
        let threads = self.threads();
        threads
            .get_mut(threads.or_current(id))
            .map(|thread| std::mem::take(&mut thread.wakeup_count))
    }

    pub(super) fn set_suspended(&mut self, id: ThreadId, suspended: bool) -> Answer {
        self.threads().change(id, |thread| {
            (thread.state != ThreadState::Dormant && thread.suspended != suspended).then(|| {
                thread.suspended = suspended;
                id
            })
        })
    }
}
