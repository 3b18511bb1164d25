//! Counting semaphores.

use std::collections::VecDeque;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::call::{Answer, Call};
use super::threads::{State, ThreadId};

const MOST_SEMAPHORES: u32 = 256;

/// `ee_sema_t`. The kernel stores `most` and never enforces it.
#[derive(Clone, Copy, Pod, Zeroable, Serialize, Deserialize)]
#[repr(C)]
struct Parameters {
    count: i32,
    most: i32,
    initial: i32,
    waiters: u32,
    attributes: u32,
    option: u32,
}

#[derive(Serialize, Deserialize)]
struct Semaphore {
    parameters: Parameters,
    queue: VecDeque<ThreadId>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Semaphores {
    table: Vec<Option<Semaphore>>,
    /// Unused ids, the next to be given out last.
    free: Vec<u32>,
}

impl Default for Semaphores {
    fn default() -> Self {
        Self {
            table: (0..MOST_SEMAPHORES).map(|_| None).collect(),
            free: (0..MOST_SEMAPHORES).rev().collect(),
        }
    }
}

impl Call<'_> {
    fn semaphore(&mut self, id: u32) -> Option<&mut Semaphore> {
        self.kernel.process.semaphores.table.get_mut(id as usize)?.as_mut()
    }

    /// Takes a thread out of the queue that it waits in, if it does.
    pub(super) fn leave_semaphore_queue(&mut self, thread: ThreadId) {
        if let Some(State::Waiting { semaphore }) =
            self.threads().get(thread).map(|thread| thread.state)
            && let Some(semaphore) = self.semaphore(semaphore)
        {
            semaphore.queue.retain(|&waiter| waiter != thread);
        }
    }

    pub(super) fn create_semaphore(&mut self, parameters: u32) -> Answer {
        let given = self.load::<Parameters>(parameters).filter(|given| given.initial >= 0)?;
        let semaphores = &mut self.kernel.process.semaphores;
        let id = semaphores.free.pop()?;
        let parameters = Parameters { count: given.initial, ..given };
        semaphores.table[id as usize] = Some(Semaphore { parameters, queue: VecDeque::new() });
        Some(id)
    }

    pub(super) fn delete_semaphore(&mut self, id: u32) -> Answer {
        let semaphores = &mut self.kernel.process.semaphores;
        let semaphore = semaphores.table.get_mut(id as usize)?.take()?;
        semaphores.free.push(id);
        for waiter in semaphore.queue {
            self.release_wait(waiter);
        }
        Some(id)
    }

    pub(super) fn signal_semaphore(&mut self, id: u32) -> Answer {
        let semaphore = self.semaphore(id)?;
        let Some(waiter) = semaphore.queue.pop_front() else {
            semaphore.parameters.count = semaphore.parameters.count.saturating_add(1);
            return Some(id);
        };
        self.threads().change(waiter, |thread| {
            thread.state = State::Runnable;
            Some(id)
        })
    }

    pub(super) fn poll_semaphore(&mut self, id: u32) -> Answer {
        let count = &mut self.semaphore(id)?.parameters.count;
        (*count > 0).then(|| *count -= 1).map(|()| id)
    }

    pub(super) fn wait_semaphore(&mut self, id: u32) -> Answer {
        if self.semaphore(id)?.parameters.count > 0 {
            return self.poll_semaphore(id);
        }
        let waiter = self.block(State::Waiting { semaphore: id })?;
        self.semaphore(id)?.queue.push_back(waiter);
        Some(id)
    }

    pub(super) fn refer_semaphore(&mut self, id: u32, destination: u32) -> Answer {
        let semaphore = self.semaphore(id)?;
        let report = Parameters { waiters: semaphore.queue.len() as u32, ..semaphore.parameters };
        self.store(destination, report).map(|()| id)
    }
}
