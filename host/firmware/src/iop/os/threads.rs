//! Thread control blocks, and the queue of those that are ready or waiting.

use std::collections::BTreeMap;

use iop::Registers;
use serde::{Deserialize, Serialize};

use super::objects::{BY_PRIORITY, Condition};
use crate::iop::abi::{KernelError, Owner};

/// What a thread is waiting for. Those with a number first wait on the object with that id.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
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
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum State {
    #[default]
    Dormant,
    Ready,
    Waiting(Wait),
}

/// What a thread is created with.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Blueprint {
    pub attributes: u32,
    pub option: u32,
    pub entry: u32,
    pub stack_size: u32,
    /// Lower numbers come first.
    pub priority: u32,
}

/// A thread.
#[derive(Default, Serialize, Deserialize)]
pub struct Thread {
    pub blueprint: Blueprint,
    pub stack: u32,
    pub gp: u32,
    pub priority: u32,
    pub state: State,
    /// Wake-ups that came while it was not asleep.
    pub wakeups: u32,
    /// The file that a built-in function is reading whole on this thread.
    #[serde(with = "serde_bytes")]
    pub file: Vec<u8>,
    pub registers: Registers,
    /// The EE cycles for which it has had the CPU.
    pub run_time: u64,
    /// Its own value of the interrupt controller's master enable.
    pub interrupt_control: u32,
}

/// Every thread.
#[derive(Default, Serialize, Deserialize)]
pub struct Threads {
    pub table: BTreeMap<u32, Thread>,
    /// The ready and the waiting threads, in the order in which they became so.
    pub queue: Vec<u32>,
    /// The thread that has the CPU, or had it when the running handler interrupted.
    pub current: Option<u32>,
    /// Whether the CPU's registers are those of `current`, or of idleness if there is none.
    pub is_loaded: bool,
    /// Whether the choice of thread has to be made again.
    pub changed: bool,
    /// When the CPU last changed hands, and how often it has.
    pub switched_at: u64,
    pub switches: u32,
    pub idle_time: u64,
}

impl Threads {
    pub fn current(&self) -> Option<u32> {
        self.current
    }

    pub fn current_mut(&mut self) -> Option<&mut Thread> {
        self.table.get_mut(&self.current?)
    }

    /// The size of all the files that are being read whole.
    pub fn file_bytes(&self) -> usize {
        self.table.values().map(|thread| thread.file.len()).sum()
    }

    pub fn get(&mut self, id: u32) -> Result<&mut Thread, KernelError> {
        self.table.get_mut(&id).ok_or(KernelError::UnknownThread)
    }

    fn queued(&self) -> impl Iterator<Item = (u32, &Thread)> {
        self.queue.iter().filter_map(|&id| Some((id, self.table.get(&id)?)))
    }

    /// The ready threads and their priorities.
    pub fn ready(&self) -> impl Iterator<Item = (u32, u32)> {
        let ready = self.queued().filter(|(_, thread)| thread.state == State::Ready);
        ready.map(|(id, thread)| (id, thread.priority))
    }

    pub fn best(&self) -> Option<u32> {
        self.ready().min_by_key(|&(_, priority)| priority).map(|(id, _)| id)
    }

    /// Whether the running thread should give way.
    pub fn is_preempted(&self) -> bool {
        self.changed && self.current.is_some() && self.best() != self.current
    }

    pub fn waiting(&self) -> impl Iterator<Item = (u32, Wait)> {
        self.queued().filter_map(|(id, thread)| match thread.state {
            State::Waiting(wait) => Some((id, wait)),
            _ => None,
        })
    }

    /// The threads that wait on `object`, in the order that its `attributes` ask for.
    pub fn waiters(&self, object: u32, attributes: u32) -> Vec<(u32, Wait)> {
        let waiters = self.waiting().filter(|(_, wait)| wait.object() == Some(object));
        let mut waiters: Vec<_> = waiters.collect();
        if attributes & BY_PRIORITY != 0 {
            waiters.sort_by_key(|(id, _)| self.table[id].priority);
        }
        waiters
    }

    /// Credits the time since the last switch to whoever had the CPU.
    pub fn count_switch(&mut self, now: u64) {
        let time = now.saturating_sub(std::mem::replace(&mut self.switched_at, now));
        self.switches = self.switches.wrapping_add(1);
        match self.current_mut() {
            Some(thread) => thread.run_time = thread.run_time.wrapping_add(time),
            None => self.idle_time = self.idle_time.wrapping_add(time),
        }
    }

    /// Gives a thread a state, behind every other thread that has it.
    pub fn set_state(&mut self, id: u32, state: State) {
        let Some(thread) = self.table.get_mut(&id) else { return };
        thread.state = state;
        self.queue.retain(|&other| other != id);
        self.queue.extend((state != State::Dormant).then_some(id));
        self.changed = true;
    }
}
