//! shuttle's primitives, in the shapes of parking_lot's and crossbeam's.

use std::ops::{Deref, DerefMut};
use std::time::Duration;

use shuttle::sync::{self, mpsc};
pub use shuttle::{sync::mpsc::Receiver, thread};

pub struct Mutex<T>(sync::Mutex<T>);

/// Empty only while its thread waits on a [`Condvar`].
pub struct Guard<'a, T>(Option<sync::MutexGuard<'a, T>>, &'a sync::Mutex<T>);

impl<T> Mutex<T> {
    pub fn new(value: T) -> Self {
        Self(sync::Mutex::new(value))
    }

    pub fn lock(&self) -> Guard<'_, T> {
        Guard(self.0.lock().ok(), &self.0)
    }
}

impl<T> Deref for Guard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().unwrap()
    }
}

impl<T> DerefMut for Guard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_mut().unwrap()
    }
}

pub struct Condvar(sync::Condvar);

impl Condvar {
    pub fn new() -> Self {
        Self(sync::Condvar::new())
    }

    pub fn wait_while<T>(&self, guard: &mut Guard<T>, condition: impl FnMut(&mut T) -> bool) {
        guard.0 = self.0.wait_while(guard.0.take().unwrap(), condition).ok();
    }

    /// The model has no clock, so the time may be up after any number of other threads' steps.
    pub fn wait_for<T>(&self, guard: &mut Guard<T>, _: Duration) {
        guard.0 = None;
        thread::yield_now();
        guard.0 = guard.1.lock().ok();
    }

    pub fn notify_one(&self) {
        self.0.notify_one();
    }
}

pub type Sender<T> = mpsc::SyncSender<T>;

pub fn bounded<T>(capacity: usize) -> (Sender<T>, Receiver<T>) {
    mpsc::sync_channel(capacity)
}

/// No test sends enough to fill it.
pub fn unbounded<T>() -> (Sender<T>, Receiver<T>) {
    bounded(512)
}

/// Runs a test under this many seeded schedules of each kind: uniformly random ones, and ones that
/// starve threads. A deadlock fails it.
pub fn check_schedules(count: usize, test: impl Fn() + Copy + Send + Sync + 'static) {
    use shuttle::scheduler::{PctScheduler, RandomScheduler};

    const PRIORITY_CHANGES: usize = 4;
    let mut config = shuttle::Config::new();
    config.stack_size = 4 << 20;
    shuttle::Runner::new(RandomScheduler::new_from_seed(1, count), config.clone()).run(test);
    shuttle::Runner::new(PctScheduler::new_from_seed(1, PRIORITY_CHANGES, count), config).run(test);
}
