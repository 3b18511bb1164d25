//! Thread control blocks, and the queue of those that are ready or waiting.

use std::collections::BTreeMap;

use iop::Registers;

use super::objects::{Condition, THPRI};
use crate::iop::abi::{KernelError, Owner};

/// What a thread is waiting for. Those with a number first wait on the object with that id.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wait {
    Sleep,
    Delay {
        cycles: u64,
    },
    Semaphore(u32),
    EventFlag(u32, Condition),
    Mailbox(u32, /* result pointer */ u32),
    VariablePool(u32, /* size */ u32),
    FixedPool(u32),
    /// A built-in function waits for its module's signal.
    Signal(Owner, u32),
}

impl Wait {
    /// The id of the object waited on.
    pub fn object(self) -> Option<u32> {
        match self {
            Self::Semaphore(id) | Self::FixedPool(id) => Some(id),
            Self::EventFlag(id, _) | Self::Mailbox(id, _) | Self::VariablePool(id, _) => Some(id),
            Self::Sleep | Self::Delay { .. } | Self::Signal(..) => None,
        }
    }
}

/// Where a thread stands. The running thread counts as ready.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum ThreadState {
    #[default]
    Dormant,
    Ready,
    Waiting(Wait),
}

/// What a thread is created with: ps2sdk's `iop_thread_t`.
#[derive(Clone, Copy, Default)]
pub struct ThreadParam {
    pub attr: u32,
    pub option: u32,
    pub entry: u32,
    pub stack_size: u32,
    /// Lower numbers come first.
    pub priority: u32,
}

/// A thread control block.
#[derive(Default)]
pub struct Tcb {
    pub param: ThreadParam,
    pub stack: u32,
    pub gp: u32,
    pub priority: u32,
    pub state: ThreadState,
    /// Wake-ups that came while it was not asleep.
    pub wakeup_count: u32,
    /// The file that a built-in function is reading whole on this thread.
    pub file: Vec<u8>,
    pub registers: Registers,
    /// The EE cycles for which it has had the CPU.
    pub run_time: u64,
    /// Its own value of I_CTRL, the master enable of interrupts.
    pub i_ctrl: u32,
}

/// Every thread.
#[derive(Default)]
pub struct Threads {
    pub tcbs: BTreeMap<u32, Tcb>,
    /// The ready and the waiting threads, in the order in which they became so.
    pub queue: Vec<u32>,
    /// The thread that has the CPU, or had it when the running handler interrupted.
    pub current: Option<u32>,
    /// Whether the CPU's registers are those of `current`, or of idleness if there is none.
    pub context_loaded: bool,
    /// Whether the choice of thread has to be made again.
    pub needs_reschedule: bool,
    /// When the CPU last changed hands, and how often it has.
    pub switched_at: u64,
    pub switch_count: u32,
    pub idle_time: u64,
}

impl Threads {
    pub fn current(&self) -> Option<u32> {
        self.current
    }

    pub fn current_mut(&mut self) -> Option<&mut Tcb> {
        self.tcbs.get_mut(&self.current?)
    }

    /// The size of all the files that are being read whole.
    pub fn file_bytes(&self) -> usize {
        self.tcbs.values().map(|thread| thread.file.len()).sum()
    }

    pub fn get(&mut self, id: u32) -> Result<&mut Tcb, KernelError> {
        self.tcbs.get_mut(&id).ok_or(KernelError::KE_UNKNOWN_THID)
    }

    fn queued(&self) -> impl Iterator<Item = (u32, &Tcb)> {
        self.queue.iter().filter_map(|&id| Some((id, self.tcbs.get(&id)?)))
    }

    /// The ready threads and their priorities.
    pub fn ready(&self) -> impl Iterator<Item = (u32, u32)> {
        let ready = self.queued().filter(|(_, thread)| thread.state == ThreadState::Ready);
        ready.map(|(id, thread)| (id, thread.priority))
    }

    pub fn best(&self) -> Option<u32> {
        self.ready().min_by_key(|&(_, priority)| priority).map(|(id, _)| id)
    }

    /// Whether the running thread should give way.
    pub fn is_preempted(&self) -> bool {
        self.needs_reschedule && self.current.is_some() && self.best() != self.current
    }

    pub fn waiting(&self) -> impl Iterator<Item = (u32, Wait)> {
        self.queued().filter_map(|(id, thread)| match thread.state {
            ThreadState::Waiting(wait) => Some((id, wait)),
            _ => None,
        })
    }

    /// The threads that wait on `object`, in the order that its `attr` asks for.
    pub fn waiters(&self, object: u32, attr: u32) -> Vec<(u32, Wait)> {
        let waiters = self.waiting().filter(|(_, wait)| wait.object() == Some(object));
        let mut waiters: Vec<_> = waiters.collect();
        if attr & THPRI != 0 {
            waiters.sort_by_key(|(id, _)| self.tcbs[id].priority);
        }
        waiters
    }

    /// Credits the time since the last switch to whoever had the CPU.
    pub fn count_switch(&mut self, now: u64) {
        let time = now.saturating_sub(std::mem::replace(&mut self.switched_at, now));
        self.switch_count = self.switch_count.wrapping_add(1);
        match self.current_mut() {
            Some(thread) => thread.run_time = thread.run_time.wrapping_add(time),
            None => self.idle_time = self.idle_time.wrapping_add(time),
        }
    }

    /// Gives a thread a state, behind every other thread that has it.
    pub fn set_state(&mut self, id: u32, state: ThreadState) {
        let Some(thread) = self.tcbs.get_mut(&id) else { return };
        thread.state = state;
        self.queue.retain(|&other| other != id);
        self.queue.extend((state != ThreadState::Dormant).then_some(id));
        self.needs_reschedule = true;
    }
}
