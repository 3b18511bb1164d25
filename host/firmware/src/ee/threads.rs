//! The table of threads and the rules by which they change state.

use state::check;

use super::context::Context;
use super::saved;

pub(super) type ThreadId = u32;

/// Runs when nothing else can. It has no entry in the table, and calls take its id to mean "me".
pub(super) const IDLE_THREAD: ThreadId = 0;
pub(super) const PRIORITIES: u32 = 128;
pub(super) const MAX_THREADS: u32 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ThreadState {
    Dormant,
    /// Running or ready.
    Runnable,
    Sleeping,
    Waiting {
        semaphore: u32,
    },
}

/// What a thread is created with.
#[derive(Clone, Copy, Default)]
pub(super) struct ThreadSetup {
    pub entry: u32,
    pub stack: u32,
    pub stack_size: u32,
    pub gp: u32,
    pub initial_priority: u32,
    /// Where the thread's function returns to.
    pub root: u32,
    pub heap_end: u32,
}

pub(super) struct Thread {
    pub setup: ThreadSetup,
    pub state: ThreadState,
    pub suspended: bool,
    pub priority: u32,
    pub wakeup_count: u32,
    pub context: Context,
}

impl Thread {
    fn dormant(setup: ThreadSetup) -> Self {
        let context = Context::starting_at(setup.entry);
        Self {
            setup,
            state: ThreadState::Dormant,
            suspended: false,
            priority: setup.initial_priority,
            wakeup_count: 0,
            context,
        }
    }

    fn is_ready(&self) -> bool {
        self.state == ThreadState::Runnable && !self.suspended
    }

    fn save(&self) -> saved::Thread {
        let Self { setup, state, suspended, priority, wakeup_count, ref context } = *self;
        let ThreadSetup { entry, stack, stack_size, gp, initial_priority, root, heap_end } = setup;
        saved::Thread {
            entry,
            stack,
            stack_size,
            gp,
            initial_priority,
            root,
            heap_end,
            state: match state {
                ThreadState::Dormant => saved::ThreadState::Dormant,
                ThreadState::Runnable => saved::ThreadState::Runnable,
                ThreadState::Sleeping => saved::ThreadState::Sleeping,
                ThreadState::Waiting { semaphore } => saved::ThreadState::Waiting { semaphore },
            },
            suspended,
            current_priority: priority,
            wakeup_count,
            context: context.save(),
        }
    }

    fn restore(saved: saved::Thread) -> Result<Self, state::Error> {
        let saved::Thread {
            entry, stack, stack_size, gp, initial_priority, root, heap_end, ..
        } = saved;
        Ok(Self {
            setup: ThreadSetup { entry, stack, stack_size, gp, initial_priority, root, heap_end },
            state: match saved.state {
                saved::ThreadState::Dormant => ThreadState::Dormant,
                saved::ThreadState::Runnable => ThreadState::Runnable,
                saved::ThreadState::Sleeping => ThreadState::Sleeping,
                saved::ThreadState::Waiting { semaphore } => ThreadState::Waiting { semaphore },
            },
            suspended: saved.suspended,
            priority: saved.current_priority,
            wakeup_count: saved.wakeup_count,
            context: Context::restore(saved.context)?,
        })
    }
}

pub(super) struct Threads {
    table: Vec<Option<Box<Thread>>>,
    /// Unused ids, the next to be given out last.
    free: Vec<ThreadId>,
    /// The threads that may run, the running one too, by priority and then in round-robin order.
    ready: Vec<(u32, ThreadId)>,
    pub current: ThreadId,
}

impl Default for Threads {
    fn default() -> Self {
        let table = (0..MAX_THREADS).map(|_| None).collect();
        Self {
            table,
            free: (1..MAX_THREADS).rev().collect(),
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

    pub fn create(&mut self, setup: ThreadSetup) -> Option<ThreadId> {
        let id = self.free.pop()?;
        self.table[id as usize] = Some(Box::new(Thread::dormant(setup)));
        Some(id)
    }

    /// Removes a dormant thread.
    pub fn delete(&mut self, id: ThreadId) -> Option<ThreadId> {
        self.table.get_mut(id as usize)?.take_if(|thread| thread.state == ThreadState::Dormant)?;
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

    /// Moves a ready thread to the back of its priority, and takes any other out of the queue.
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
            (thread.state != ThreadState::Dormant)
                .then(|| *thread = Thread::dormant(thread.setup))
                .map(|()| id)
        })
    }

    /// Moves the first thread of `priority` behind the others.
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
        self.table.iter().flatten().all(|thread| thread.state == ThreadState::Dormant)
    }

    pub fn save(&self) -> saved::Threads {
        let Self { table, free, ready, current } = self;
        saved::Threads {
            table: table.iter().map(|thread| thread.as_deref().map(Thread::save)).collect(),
            free_ids: free.clone(),
            ready_queue: ready.iter().map(|&(_, id)| id).collect(),
            current: *current,
        }
    }

    pub fn restore(saved: saved::Threads) -> Result<Self, state::Error> {
        let saved::Threads { table, free_ids: free, ready_queue, current } = saved;
        check(table.len() == MAX_THREADS as usize, "number of threads on the EE")?;
        check(free.iter().chain([&current]).all(|&id| id < MAX_THREADS), "thread id on the EE")?;
        let table = table
            .into_iter()
            .map(|thread| thread.map(|thread| Thread::restore(thread).map(Box::new)).transpose());
        let table = table.collect::<Result<_, _>>()?;
        let mut threads = Self { table, free, ready: Vec::new(), current };
        for &id in &ready_queue {
            threads.send_to_back(id);
        }
        check(threads.ready.iter().map(|(_, id)| id).eq(&ready_queue), "ready queue on the EE")?;
        Ok(threads)
    }
}
