//! Worker threads that help with a job, and sleep between jobs.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::JoinHandle;

use parking_lot::{Condvar, Mutex, MutexGuard};

type Job<'a> = &'a (dyn Fn() + Sync);

#[derive(Default)]
struct JobSlot {
    /// The job on offer, and how many more workers may join it.
    offer: Option<(Job<'static>, usize)>,
    working: usize,
    panicked: bool,
    closed: bool,
}

#[derive(Default)]
struct Shared {
    slot: Mutex<JobSlot>,
    offered: Condvar,
    finished: Condvar,
}

/// A set of workers.
pub struct Pool {
    shared: Arc<Shared>,
    workers: Vec<JoinHandle<()>>,
}

impl Pool {
    /// Starts up to `workers` threads. The work gets done with however many the system allows.
    pub fn new(workers: usize) -> Self {
        let shared = Arc::new(Shared::default());
        let spawn = |index: usize| {
            let shared = Arc::clone(&shared);
            std::thread::Builder::new()
                .name(format!("gs-draw-{index}"))
                .spawn(move || work(&shared))
                .ok()
        };
        Self { workers: (1..=workers).filter_map(spawn).collect(), shared }
    }

    /// The number of workers.
    pub fn workers(&self) -> usize {
        self.workers.len()
    }

    /// Calls `job` here, and on up to `helpers` workers if they wake before that call returns. A
    /// worker that the system is slow to run therefore costs nothing.
    pub fn run(&mut self, helpers: usize, job: Job) {
        // SAFETY: this only erases the lifetime. The offer is withdrawn, and every worker that took
        // it has finished, before this function returns or unwinds.
        let erased = unsafe { std::mem::transmute::<Job<'_>, Job<'static>>(job) };
        self.shared.slot.lock().offer = Some((erased, helpers));
        for _ in 0..helpers {
            self.shared.offered.notify_one();
        }
        let outcome = catch_unwind(AssertUnwindSafe(job));
        let mut slot = self.shared.slot.lock();
        slot.offer = None;
        self.shared.finished.wait_while(&mut slot, |slot| slot.working > 0);
        assert!(outcome.is_ok() && !slot.panicked, "a drawing thread panicked");
    }
}

fn work(shared: &Shared) {
    let mut slot = shared.slot.lock();
    while !slot.closed {
        let Some((job, places @ 1..)) = slot.offer else {
            shared.offered.wait(&mut slot);
            continue;
        };
        slot.offer = Some((job, places - 1));
        slot.working += 1;
        let outcome = MutexGuard::unlocked(&mut slot, || catch_unwind(AssertUnwindSafe(job)));
        // A job returns when there is nothing left to share.
        slot.offer = None;
        slot.panicked |= outcome.is_err();
        slot.working -= 1;
        shared.finished.notify_one();
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.shared.slot.lock().closed = true;
        self.shared.offered.notify_all();
        for worker in self.workers.drain(..) {
            // A worker catches its jobs' panics, so there is no error to pass on.
            let _ = worker.join();
        }
    }
}
