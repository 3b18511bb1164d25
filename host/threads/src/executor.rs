//! A bounded ring of batches, and the two ways to empty it. Whoever has to wait sleeps.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::sync::{Condvar, Mutex, thread};

/// A batch that takes less than this costs more to wake a thread for than to do.
const LIGHT_BATCH: Duration = Duration::from_micros(15);
/// After this many of them in a row the worker dozes: it wakes by itself, and no batch wakes it.
const LIGHT_BATCHES_TO_DOZE: u32 = 16;
/// How long it dozes. If nothing has come by then, it sleeps until it is woken.
const DOZE: Duration = Duration::from_micros(250);

/// Something that works through batches.
pub trait Worker: Send + 'static {
    type Batch: Default + Send;
    /// Whether light batches may be left waiting for a moment. Not if another worker needs them.
    const MAY_DOZE: bool;

    /// Does a batch's work and leaves the batch empty. Returns the time that it spent waiting for
    /// another thread, which is not load.
    fn execute(&mut self, batch: &mut Self::Batch) -> Duration;
}

/// A batch's number in the order of submission, from 1.
pub type Ticket = u64;

struct Ring<Batch> {
    waiting: VecDeque<Batch>,
    /// Emptied batches, kept for their buffers. There are no more than have waited at once.
    spare: Vec<Batch>,
    finished: Ticket,
    /// How many of the latest batches were light.
    light_batches: u32,
    is_dozing: bool,
    /// The ticket that the submitter sleeps for.
    awaited: Option<Ticket>,
    closed: bool,
    busy: Duration,
    failure: Option<String>,
}

impl<Batch> Ring<Batch> {
    fn is_idle(&self) -> bool {
        self.waiting.is_empty() && !self.closed
    }

    fn has_light_work(&self) -> bool {
        self.light_batches >= LIGHT_BATCHES_TO_DOZE
    }
}

struct Shared<W: Worker> {
    /// Dropped after a panic, which also disconnects whoever waits on its channels.
    worker: Mutex<Option<W>>,
    ring: Mutex<Ring<W::Batch>>,
    submitted: Condvar,
    finished: Condvar,
}

impl<W: Worker> Shared<W> {
    /// Does a batch. Returns the time that it took, and how much of that was work.
    fn execute(&self, batch: &mut W::Batch) -> (Duration, Duration) {
        let start = Instant::now();
        let mut worker = self.worker.lock();
        match worker.as_mut().map(|worker| catch_unwind(AssertUnwindSafe(|| worker.execute(batch))))
        {
            Some(Ok(waited)) => {
                let elapsed = start.elapsed();
                return (elapsed, elapsed.saturating_sub(waited));
            }
            Some(Err(panic)) => {
                let text = panic.downcast_ref::<&str>().copied();
                let text = text.or(panic.downcast_ref::<String>().map(String::as_str));
                self.ring.lock().failure = Some(text.unwrap_or("a panic").to_owned());
                *worker = None;
            }
            None => {}
        }
        *batch = W::Batch::default();
        (start.elapsed(), Duration::ZERO)
    }

    /// Executes the oldest batch, and says whether there was one.
    fn execute_next(&self) -> bool {
        let Some(mut batch) = self.ring.lock().waiting.pop_front() else { return false };
        let (elapsed, busy) = self.execute(&mut batch);
        let is_light = W::MAY_DOZE && elapsed < LIGHT_BATCH;
        let mut ring = self.ring.lock();
        ring.busy += busy;
        ring.light_batches = if is_light { ring.light_batches.saturating_add(1) } else { 0 };
        ring.finished += 1;
        ring.spare.push(batch);
        let wakes = ring.awaited == Some(ring.finished);
        drop(ring);
        if wakes {
            self.finished.notify_one();
        }
        true
    }

    fn serve(&self) {
        loop {
            while self.execute_next() {}
            let mut ring = self.ring.lock();
            if ring.has_light_work() && ring.is_idle() {
                ring.is_dozing = true;
                self.submitted.wait_for(&mut ring, DOZE);
                ring.is_dozing = false;
            }
            self.submitted.wait_while(&mut ring, |ring| ring.is_idle());
            if ring.waiting.is_empty() {
                drop(ring);
                // A plugin is destroyed on the thread that called it.
                return *self.worker.lock() = None;
            }
        }
    }
}

/// Runs a worker's batches in order, on a thread of its own or on the caller's.
pub struct Executor<W: Worker> {
    shared: Arc<Shared<W>>,
    thread: Option<thread::JoinHandle<()>>,
    capacity: u64,
    submitted: Ticket,
    /// The latest batch that has been waited for, which spares asking the ring again.
    known_finished: Ticket,
    /// The worker's time in [`Self::execute_here`].
    busy_here: Duration,
    /// How long the caller has waited or done the work itself.
    waited: Duration,
    /// How often it has slept.
    sleeps: u64,
}

impl<W: Worker> Executor<W> {
    /// An executor whose caller does the work, once more than `capacity` batches wait.
    pub fn inline(worker: W, capacity: u64) -> Self {
        let ring = Ring {
            waiting: VecDeque::new(),
            spare: Vec::new(),
            finished: 0,
            light_batches: 0,
            is_dozing: false,
            awaited: None,
            closed: false,
            busy: Duration::ZERO,
            failure: None,
        };
        let shared = Shared {
            worker: Mutex::new(Some(worker)),
            ring: Mutex::new(ring),
            submitted: Condvar::new(),
            finished: Condvar::new(),
        };
        Self {
            shared: Arc::new(shared),
            thread: None,
            capacity,
            submitted: 0,
            known_finished: 0,
            busy_here: Duration::ZERO,
            waited: Duration::ZERO,
            sleeps: 0,
        }
    }

    /// An executor with a thread, which may fall `capacity` batches behind.
    pub fn threaded(worker: W, capacity: u64, name: &str) -> std::io::Result<Self> {
        let mut executor = Self::inline(worker, capacity);
        let shared = Arc::clone(&executor.shared);
        executor.thread =
            Some(thread::Builder::new().name(name.into()).spawn(move || shared.serve())?);
        Ok(executor)
    }

    /// Queues a batch, and leaves an empty one in its place. A full ring is waited half empty.
    pub fn submit(&mut self, batch: &mut W::Batch) -> Ticket {
        let mut ring = self.shared.ring.lock();
        let empty = ring.spare.pop().unwrap_or_default();
        ring.waiting.push_back(std::mem::replace(batch, empty));
        self.submitted += 1;
        let full = self.submitted - ring.finished > self.capacity;
        let wakes = !ring.is_dozing;
        drop(ring);
        if wakes {
            self.shared.submitted.notify_one();
        }
        if full {
            self.wait_for(self.submitted - self.capacity / 2);
        }
        self.submitted
    }

    /// Returns once a batch and all before it are done.
    pub fn wait_for(&mut self, ticket: Ticket) {
        if ticket <= self.known_finished {
            return;
        }
        self.known_finished = ticket;
        let mut ring = self.shared.ring.lock();
        if ring.finished >= ticket {
            return;
        }
        let start = Instant::now();
        if self.thread.is_some() {
            self.sleeps += 1;
            ring.awaited = Some(ticket);
            if ring.is_dozing {
                self.shared.submitted.notify_one();
            }
            self.shared.finished.wait_while(&mut ring, |ring| ring.finished < ticket);
        } else {
            let outstanding = ticket - ring.finished;
            drop(ring);
            for _ in 0..outstanding {
                self.shared.execute_next();
            }
        }
        self.waited += start.elapsed();
    }

    /// Does a batch on this thread, after those queued. For a caller who would only wait for it,
    /// that is quicker than waking the worker's thread and being woken again.
    pub fn execute_here(&mut self, batch: &mut W::Batch) {
        self.wait_for(self.submitted);
        let (elapsed, busy) = self.shared.execute(batch);
        self.waited += elapsed;
        self.busy_here += busy;
    }

    /// Looks at the worker on this thread, once everything queued is done. None after a failure.
    pub fn inspect<R>(&mut self, look: impl FnOnce(&mut W) -> R) -> Option<R> {
        self.wait_for(self.submitted);
        self.shared.worker.lock().as_mut().map(look)
    }

    /// Whether batches get done with nobody waiting for them.
    pub fn has_thread(&self) -> bool {
        self.thread.is_some()
    }

    /// Whether the worker has batches left, so that one more would wake nobody.
    pub fn is_behind(&self) -> bool {
        self.shared.ring.lock().finished < self.submitted
    }

    /// Whether the latest batches took so little time that the worker lets them gather.
    pub fn has_light_work(&self) -> bool {
        self.has_thread() && self.shared.ring.lock().has_light_work()
    }

    /// The time that the worker has worked.
    pub fn busy(&self) -> Duration {
        self.shared.ring.lock().busy + self.busy_here
    }

    /// The time that the caller has spent waiting for the worker or standing in for it.
    pub fn waited(&self) -> Duration {
        self.waited
    }

    /// How often the caller has slept.
    pub fn sleeps(&self) -> u64 {
        self.sleeps
    }

    /// The message of the worker's panic, if it had one.
    pub fn failure(&self) -> Option<String> {
        self.shared.ring.lock().failure.clone()
    }
}

impl<W: Worker> Drop for Executor<W> {
    fn drop(&mut self) {
        self.shared.ring.lock().closed = true;
        self.shared.submitted.notify_one();
        if let Some(thread) = self.thread.take() {
            // A panic in a batch was caught and reported; one in the worker's drop harms nothing.
            thread.join().ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sync::check_schedules;

    struct Collector(Vec<u32>);

    impl Worker for Collector {
        type Batch = Vec<u32>;
        const MAY_DOZE: bool = true;

        fn execute(&mut self, batch: &mut Vec<u32>) -> Duration {
            if batch.contains(&u32::MAX) {
                // Unlike `panic!`, this passes the model checker's hook by.
                std::panic::resume_unwind(Box::new("too large"));
            }
            self.0.append(batch);
            Duration::ZERO
        }
    }

    fn executors(capacity: u64) -> [Executor<Collector>; 3] {
        [
            Executor::inline(Collector(vec![]), 0),
            Executor::inline(Collector(vec![]), capacity),
            Executor::threaded(Collector(vec![]), capacity, "test").unwrap(),
        ]
    }

    fn run_in_order(batches: u32, capacity: u64) {
        for mut executor in executors(capacity) {
            for value in 0..batches {
                if value % 7 == 0 {
                    executor.execute_here(&mut vec![value]);
                } else {
                    executor.submit(&mut vec![value]);
                }
                assert!(executor.shared.ring.lock().waiting.len() as u64 <= capacity);
            }
            assert_eq!(executor.inspect(|worker| worker.0.clone()), Some((0..batches).collect()));
        }
    }

    #[test]
    fn batches_run_in_order_and_the_ring_stays_bounded() {
        check_schedules(500, || run_in_order(12, 2));
        check_schedules(2, || run_in_order(500, 4));
    }

    #[test]
    fn a_dozing_worker_finds_its_batches_with_nobody_waiting() {
        check_schedules(200, || {
            let mut executor = Executor::threaded(Collector(vec![]), 8, "test").unwrap();
            for value in 0..4 {
                executor.shared.ring.lock().light_batches = LIGHT_BATCHES_TO_DOZE;
                executor.submit(&mut vec![value]);
                while executor.is_behind() {
                    thread::yield_now();
                }
            }
            assert_eq!(executor.inspect(|worker| worker.0.clone()), Some(vec![0, 1, 2, 3]));
        });
    }

    #[test]
    fn a_panic_is_reported_and_blocks_nobody() {
        check_schedules(200, || {
            for mut executor in executors(4) {
                for value in [1, u32::MAX, 2, 3, 4, 5, 6, 7, 8] {
                    executor.submit(&mut vec![value]);
                }
                assert_eq!(executor.inspect(|_| ()), None);
                assert_eq!(executor.failure().as_deref(), Some("too large"));
            }
        });
    }
}
