//! A ring with each executor, under a model checker.

use super::*;
use crate::sync::check_schedules;

#[derive(Default)]
struct Collector {
    values: Vec<u32>,
    /// The thread that did the last batch.
    thread: Option<thread::ThreadId>,
}

impl Worker for Collector {
    type Batch = Vec<u32>;
    const MAY_POLL: bool = true;

    fn execute(&mut self, batch: &mut Vec<u32>) -> Duration {
        if batch.contains(&u32::MAX) {
            // Unlike `panic!`, this passes the model checker's hook by.
            std::panic::resume_unwind(Box::new("too large"));
        }
        self.values.append(batch);
        self.thread = Some(thread::current().id());
        Duration::ZERO
    }
}

fn rings(capacity: u64) -> [Ring<Collector>; 3] {
    [
        Ring::inline(Collector::default(), 0),
        Ring::inline(Collector::default(), capacity),
        Ring::threaded(Collector::default(), capacity, "test").unwrap(),
    ]
}

fn run_in_order(batches: u32, capacity: u64) {
    let executors = [Executor::Inline, Executor::Inline, Executor::Thread];
    for (mut ring, executor) in rings(capacity).into_iter().zip(executors) {
        for value in 0..batches {
            if value % 7 == 0 {
                ring.execute_here(&mut vec![value]);
            } else {
                ring.submit(&mut vec![value]);
            }
            assert!(ring.shared.queue.lock().waiting.len() as u64 <= capacity);
        }
        assert_eq!(ring.with_worker(|worker| worker.values.clone()), Some((0..batches).collect()));
        let ran_here = ring.with_worker(|worker| worker.thread == Some(thread::current().id()));
        assert_eq!((ring.executor(), ran_here), (executor, Some(executor == Executor::Inline)));
    }
}

#[test]
fn batches_run_in_order_and_the_ring_stays_bounded() {
    check_schedules(500, || run_in_order(12, 2));
    check_schedules(2, || run_in_order(500, 4));
}

#[test]
fn a_polling_worker_finds_its_batches_with_nobody_waiting() {
    check_schedules(200, || {
        let mut ring = Ring::threaded(Collector::default(), 8, "test").unwrap();
        for value in 0..4 {
            ring.shared.queue.lock().light_batches = LIGHT_BATCHES_TO_POLL;
            ring.submit(&mut vec![value]);
            while ring.is_behind() {
                thread::yield_now();
            }
        }
        assert_eq!(ring.with_worker(|worker| worker.values.clone()), Some(vec![0, 1, 2, 3]));
    });
}

#[test]
fn a_panic_is_reported_and_blocks_nobody() {
    check_schedules(200, || {
        for mut ring in rings(4) {
            for value in [1, u32::MAX, 2, 3, 4, 5, 6, 7, 8] {
                ring.submit(&mut vec![value]);
            }
            assert_eq!(ring.with_worker(|_| ()), None);
            assert_eq!(ring.failure().as_deref(), Some("too large"));
        }
    });
}
