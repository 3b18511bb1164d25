//! The table of threads and the rules by which they change state.

use serde::{Deserialize, Serialize};

use super::context::Context;

pub(super) type ThreadId = u32;

/// Runs when nothing else can. It has no entry in the table, and calls take its id to mean "me".
pub(super) const IDLE_THREAD: ThreadId = 0;
pub(super) const PRIORITIES: u32 = 128;
pub(super) const MOST_THREADS: u32 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum State {
    Dormant,
    Runnable,
    Sleeping,
    Waiting { semaphore: u32 },
}

/// What a thread is created with.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Setup {
    pub entry: u32,
    pub stack: u32,
    pub stack_size: u32,
    pub gp: u32,
    pub priority: u32,
    /// Where the thread's function returns to.
    pub root: u32,
    pub heap_end: u32,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Thread {
    pub setup: Setup,
    pub state: State,
    pub suspended: bool,
    pub priority: u32,
    pub wakeups: u32,
    pub context: Context,
}

impl Thread {
    fn dormant(setup: Setup) -> Self {
        let context = Context::starting_at(setup.entry);
        Self {
            setup,
            state: State::Dormant,
            suspended: false,
            priority: setup.priority,
            wakeups: 0,
            context,
        }
    }

    fn is_ready(&self) -> bool {
        self.state == State::Runnable && !self.suspended
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Threads {
    table: Vec<Option<Box<Thread>>>,
    /// Unused ids, the next to be given out last.
    free: Vec<ThreadId>,
    /// The threads that may run, the running one too, by priority and then by turn.
    ready: Vec<(u32, ThreadId)>,
    pub current: ThreadId,
}

impl Default for Threads {
    fn default() -> Self {
        let table = (0..MOST_THREADS).map(|_| None).collect();
        Self {
            table,
            free: (1..MOST_THREADS).rev().collect(),
            ready: Vec::new(),
            current: IDLE_THREAD,
        }
    }
}

impl Threads {
    pub fn get(&self, id: ThreadId) -> Option<&Thread> {
        self.table.get(id as usize)?.as_deref()
    }

    /// For the fields that do not decide who runs; [`Self::change`] is for those that do.
    pub fn get_mut(&mut self, id: ThreadId) -> Option<&mut Thread> {
        self.table.get_mut(id as usize)?.as_deref_mut()
    }

    /// The thread that `id` names in a call that takes 0 for the caller.
    pub fn or_current(&self, id: ThreadId) -> ThreadId {
        if id == IDLE_THREAD { self.current } else { id }
    }

    pub fn create(&mut self, setup: Setup) -> Option<ThreadId> {
        let id = self.free.pop()?;
        self.table[id as usize] = Some(Box::new(Thread::dormant(setup)));
        Some(id)
    }

    /// Removes a dormant thread.
    pub fn delete(&mut self, id: ThreadId) -> Option<ThreadId> {
        self.table.get_mut(id as usize)?.take_if(|thread| thread.state == State::Dormant)?;
        self.free.push(id);
        Some(id)
    }

    /// Applies `change`, which gives `None` to refuse, and keeps the ready queue in step.
    pub fn change<T>(
        &mut self,
        id: ThreadId,
        change: impl FnOnce(&mut Thread) -> Option<T>,
    ) -> Option<T> {
        let thread = self.get_mut(id)?;
        let was_ready = thread.is_ready();
        let answer = change(thread)?;
        if thread.is_ready() != was_ready {
            self.send_to_back(id);
        }
        Some(answer)
    }

    /// Gives a ready thread the last turn at its priority, and any other thread none.
    pub fn send_to_back(&mut self, id: ThreadId) {
        self.ready.retain(|&(_, ready)| ready != id);
        if let Some(priority) =
            self.get(id).filter(|thread| thread.is_ready()).map(|thread| thread.priority)
        {
            let place = self.ready.partition_point(|&(other, _)| other <= priority);
            self.ready.insert(place, (priority, id));
        }
    }

    /// Puts a started thread back as it was created.
    pub fn make_dormant(&mut self, id: ThreadId) -> Option<ThreadId> {
        self.change(id, |thread| {
            (thread.state != State::Dormant)
                .then(|| *thread = Thread::dormant(thread.setup))
                .map(|()| id)
        })
    }

    /// Passes the turn at `priority` to the next thread.
    pub fn rotate(&mut self, priority: u32) {
        if let Some(&(_, first)) = self.ready.iter().find(|&&(other, _)| other == priority) {
            self.send_to_back(first);
        }
    }

    /// The thread that should be running.
    pub fn next(&self) -> ThreadId {
        self.ready.first().map_or(IDLE_THREAD, |&(_, id)| id)
    }

    pub fn all_ended(&self) -> bool {
        self.table.iter().flatten().all(|thread| thread.state == State::Dormant)
    }
}
