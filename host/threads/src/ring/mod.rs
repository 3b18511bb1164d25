//! A bounded ring of batches, and the two executors that can empty it. Whoever has to wait sleeps.

#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::sync::{Condvar, Mutex, thread};

/// Batches in a ring. A frame's work has to fit, or the EE cannot go on to the next meanwhile.
pub const RING_BATCHES: u64 = 128;
/// A batch is submitted once it is this large.
pub const BATCH_BYTES: usize = 128 << 10;

/// A batch that takes less than this costs more to wake a thread for than to do.
const LIGHT_BATCH: Duration = Duration::from_micros(15);
/// After this many of them in a row the worker polls: it wakes on a timer, and no batch wakes it.
const LIGHT_BATCHES_TO_POLL: u32 = 16;
/// How long that timer runs. If nothing has come by then, it sleeps until it is woken.
const POLL_INTERVAL: Duration = Duration::from_micros(250);

/// Something that works through batches.
pub trait Worker: Send + 'static {
    type Batch: Default + Send;
    /// Whether light batches may be left waiting for a moment. Not if another worker needs them.
    const MAY_POLL: bool;

    /// Does a batch's work and leaves the batch empty. Returns the time that it spent waiting for
    /// another thread, which is not load.
    fn execute(&mut self, batch: &mut Self::Batch) -> Duration;
}

/// Who empties a ring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Executor {
    /// The thread that fills it.
    Inline,
    /// A thread of its own.
    Thread,
}

/// A batch's number in the order of submission, from 1.
pub type Sequence = u64;

struct Queue<Batch> {
    waiting: VecDeque<Batch>,
    /// Emptied batches, kept for their buffers. There are no more than have waited at once.
    spare: Vec<Batch>,
    finished: Sequence,
    /// How many of the latest batches were light.
    light_batches: u32,
    is_polling: bool,
    /// The batch that the submitter sleeps for.
    awaited: Option<Sequence>,
    closed: bool,
    busy: Duration,
    failure: Option<String>,
}

impl<Batch> Queue<Batch> {
    fn is_idle(&self) -> bool {
        self.waiting.is_empty() && !self.closed
    }

    fn has_light_work(&self) -> bool {
        self.light_batches >= LIGHT_BATCHES_TO_POLL
    }
}

struct Shared<W: Worker> {
    /// Dropped after a panic, which also disconnects whoever waits on its channels.
    worker: Mutex<Option<W>>,
    queue: Mutex<Queue<W::Batch>>,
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
                self.queue.lock().failure = Some(text.unwrap_or("a panic").to_owned());
                *worker = None;
            }
            None => {}
        }
        *batch = W::Batch::default();
        (start.elapsed(), Duration::ZERO)
    }

    /// Executes the oldest batch, and says whether there was one.
    fn execute_next(&self) -> bool {
        let Some(mut batch) = self.queue.lock().waiting.pop_front() else { return false };
        let (elapsed, busy) = self.execute(&mut batch);
        let is_light = W::MAY_POLL && elapsed < LIGHT_BATCH;
        let mut queue = self.queue.lock();
        queue.busy += busy;
        queue.light_batches = if is_light { queue.light_batches.saturating_add(1) } else { 0 };
        queue.finished += 1;
        queue.spare.push(batch);
        let wakes = queue.awaited == Some(queue.finished);
        drop(queue);
        if wakes {
            self.finished.notify_one();
        }
        true
    }

    fn serve(&self) {
        loop {
            while self.execute_next() {}
            let mut queue = self.queue.lock();
            if queue.has_light_work() && queue.is_idle() {
                queue.is_polling = true;
                self.submitted.wait_for(&mut queue, POLL_INTERVAL);
                queue.is_polling = false;
            }
            self.submitted.wait_while(&mut queue, |queue| queue.is_idle());
            if queue.waiting.is_empty() {
                drop(queue);
                // A plugin is destroyed on the thread that called it.
                return *self.worker.lock() = None;
            }
        }
    }
}

/// Runs a worker's batches in order, on a thread of its own or on the caller's.
pub struct Ring<W: Worker> {
    shared: Arc<Shared<W>>,
    thread: Option<thread::JoinHandle<()>>,
    capacity: u64,
    submitted: Sequence,
    /// The latest batch that has been waited for, which spares asking the ring again.
    known_finished: Sequence,
    /// The worker's time in [`Self::execute_here`].
    busy_here: Duration,
    /// How long the caller has waited or done the work itself.
    waited: Duration,
    /// How often it has slept.
    sleeps: u64,
}

impl<W: Worker> Ring<W> {
    /// A ring whose caller does the work, once more than `capacity` batches wait.
    pub fn inline(worker: W, capacity: u64) -> Self {
        let queue = Queue {
            waiting: VecDeque::new(),
            spare: Vec::new(),
            finished: 0,
            light_batches: 0,
            is_polling: false,
            awaited: None,
            closed: false,
            busy: Duration::ZERO,
            failure: None,
        };
        let shared = Shared {
            worker: Mutex::new(Some(worker)),
            queue: Mutex::new(queue),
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

    /// A ring with a thread, which may fall `capacity` batches behind.
    pub fn threaded(worker: W, capacity: u64, name: &str) -> std::io::Result<Self> {
        let mut ring = Self::inline(worker, capacity);
        let shared = Arc::clone(&ring.shared);
        ring.thread = Some(thread::Builder::new().name(name.into()).spawn(move || shared.serve())?);
        Ok(ring)
    }

    /// Queues a batch, and leaves an empty one in its place. A full ring is waited half empty.
    pub fn submit(&mut self, batch: &mut W::Batch) -> Sequence {
        let mut queue = self.shared.queue.lock();
        let empty = queue.spare.pop().unwrap_or_default();
        queue.waiting.push_back(std::mem::replace(batch, empty));
        self.submitted += 1;
        let full = self.submitted - queue.finished > self.capacity;
        let wakes = !queue.is_polling;
        drop(queue);
        if wakes {
            self.shared.submitted.notify_one();
        }
        if full {
            self.wait_for(self.submitted - self.capacity / 2);
        }
        self.submitted
    }

    /// Returns once a batch and all before it are done.
    pub fn wait_for(&mut self, sequence: Sequence) {
        if sequence <= self.known_finished {
            return;
        }
        self.known_finished = sequence;
        let mut queue = self.shared.queue.lock();
        if queue.finished >= sequence {
            return;
        }
        let start = Instant::now();
        if self.thread.is_some() {
            self.sleeps += 1;
            queue.awaited = Some(sequence);
            if queue.is_polling {
                self.shared.submitted.notify_one();
            }
            self.shared.finished.wait_while(&mut queue, |queue| queue.finished < sequence);
        } else {
            let outstanding = sequence - queue.finished;
            drop(queue);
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

    /// Uses the worker on this thread, once everything queued is done. None after a failure.
    pub fn with_worker<R>(&mut self, access: impl FnOnce(&mut W) -> R) -> Option<R> {
        self.wait_for(self.submitted);
        self.shared.worker.lock().as_mut().map(access)
    }

    /// Who empties it. Only with a thread do batches get done with nobody waiting for them.
    pub fn executor(&self) -> Executor {
        if self.thread.is_some() { Executor::Thread } else { Executor::Inline }
    }

    /// Whether the worker has batches left, so that one more would wake nobody.
    pub fn is_behind(&self) -> bool {
        self.shared.queue.lock().finished < self.submitted
    }

    /// Whether the latest batches took so little time that the worker lets them gather.
    pub fn has_light_work(&self) -> bool {
        self.thread.is_some() && self.shared.queue.lock().has_light_work()
    }

    /// The time that the worker has worked.
    pub fn busy(&self) -> Duration {
        self.shared.queue.lock().busy + self.busy_here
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
        self.shared.queue.lock().failure.clone()
    }
}

impl<W: Worker> Drop for Ring<W> {
    fn drop(&mut self) {
        self.shared.queue.lock().closed = true;
        self.shared.submitted.notify_one();
        if let Some(thread) = self.thread.take() {
            // A panic in a batch was caught and reported; one in the worker's drop harms nothing.
            thread.join().ok();
        }
    }
}
