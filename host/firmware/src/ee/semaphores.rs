//! Counting semaphores.

use std::collections::VecDeque;

use bytemuck::{Pod, Zeroable};
use state::check;

use super::call::{Answer, KernelCall};
use super::saved;
use super::threads::{ThreadId, ThreadState};

const MAX_SEMAPHORES: u32 = 256;

/// `ee_sema_t`. The kernel stores `max_count` and never enforces it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct SemaParam {
    count: i32,
    max_count: i32,
    init_count: i32,
    /// Filled in by `ReferSemaStatus`.
    wait_threads: u32,
    attr: u32,
    option: u32,
}

struct Semaphore {
    parameters: SemaParam,
    queue: VecDeque<ThreadId>,
}

pub(super) struct Semaphores {
    table: Vec<Option<Semaphore>>,
    /// Unused ids, the next to be given out last.
    free: Vec<u32>,
}

impl Default for Semaphores {
    fn default() -> Self {
        Self {
            table: (0..MAX_SEMAPHORES).map(|_| None).collect(),
            free: (0..MAX_SEMAPHORES).rev().collect(),
        }
    }
}

impl Semaphore {
    fn save(&self) -> saved::Semaphore {
        let Self { parameters, queue } = self;
        let SemaParam { count, max_count, init_count, wait_threads: _, attr, option } = *parameters;
        let wait_queue = queue.iter().copied().collect();
        saved::Semaphore { count, max_count, init_count, attr, option, wait_queue }
    }

    fn restore(saved: saved::Semaphore) -> Self {
        let saved::Semaphore { count, max_count, init_count, attr, option, wait_queue } = saved;
        let parameters = SemaParam { count, max_count, init_count, wait_threads: 0, attr, option };
        Self { parameters, queue: wait_queue.into() }
    }
}

impl Semaphores {
    pub fn save(&self) -> saved::Semaphores {
        let Self { table, free } = self;
        let table = table.iter().map(|semaphore| semaphore.as_ref().map(Semaphore::save));
        saved::Semaphores { table: table.collect(), free_ids: free.clone() }
    }

    pub fn restore(saved: saved::Semaphores) -> Result<Self, state::Error> {
        let saved::Semaphores { table, free_ids: free } = saved;
        check(table.len() == MAX_SEMAPHORES as usize, "number of semaphores on the EE")?;
        check(free.iter().all(|&id| id < MAX_SEMAPHORES), "semaphore id on the EE")?;
        let table = table.into_iter().map(|semaphore| semaphore.map(Semaphore::restore));
        Ok(Self { table: table.collect(), free })
    }
}

impl KernelCall<'_> {
    fn semaphore(&mut self, id: u32) -> Option<&mut Semaphore> {
        self.kernel.process.semaphores.table.get_mut(id as usize)?.as_mut()
    }

    /// Takes a thread out of the queue that it waits in, if it does.
    pub(super) fn leave_semaphore_queue(&mut self, thread: ThreadId) {
        if let Some(ThreadState::Waiting { semaphore }) =
            self.threads().get(thread).map(|thread| thread.state)
            && let Some(semaphore) = self.semaphore(semaphore)
        {
            semaphore.queue.retain(|&waiter| waiter != thread);
        }
    }

    pub(super) fn create_sema(&mut self, parameters: u32) -> Answer {
        let given = self.load::<SemaParam>(parameters).filter(|given| given.init_count >= 0)?;
        let semaphores = &mut self.kernel.process.semaphores;
        let id = semaphores.free.pop()?;
        let parameters = SemaParam { count: given.init_count, ..given };
        semaphores.table[id as usize] = Some(Semaphore { parameters, queue: VecDeque::new() });
        Some(id)
    }

    pub(super) fn delete_sema(&mut self, id: u32) -> Answer {
        let semaphores = &mut self.kernel.process.semaphores;
        let semaphore = semaphores.table.get_mut(id as usize)?.take()?;
        semaphores.free.push(id);
        for waiter in semaphore.queue {
            self.release_wait_thread(waiter);
        }
        Some(id)
    }

    pub(super) fn signal_sema(&mut self, id: u32) -> Answer {
        let semaphore = self.semaphore(id)?;
        let Some(waiter) = semaphore.queue.pop_front() else {
            semaphore.parameters.count = semaphore.parameters.count.saturating_add(1);
            return Some(id);
        };
        self.threads().change(waiter, |thread| {
            thread.state = ThreadState::Runnable;
            Some(id)
        })
    }

    pub(super) fn poll_sema(&mut self, id: u32) -> Answer {
        let count = &mut self.semaphore(id)?.parameters.count;
        (*count > 0).then(|| *count -= 1).map(|()| id)
    }

    pub(super) fn wait_sema(&mut self, id: u32) -> Answer {
        if self.semaphore(id)?.parameters.count > 0 {
            return self.poll_sema(id);
        }
        let waiter = self.block(ThreadState::Waiting { semaphore: id })?;
        self.semaphore(id)?.queue.push_back(waiter);
        Some(id)
    }

    pub(super) fn refer_sema_status(&mut self, id: u32, destination: u32) -> Answer {
        let semaphore = self.semaphore(id)?;
        let status =
            SemaParam { wait_threads: semaphore.queue.len() as u32, ..semaphore.parameters };
        self.store(destination, status).map(|()| id)
    }
}
