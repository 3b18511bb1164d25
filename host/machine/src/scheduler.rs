//! The queue of future events. Emulated cycles order everything that a guest can see.

use serde::{Deserialize, Serialize};

/// Pending events of type `E`. Events due at the same cycle come in the order they were scheduled.
#[derive(Debug, Serialize, Deserialize)]
pub struct Scheduler<E> {
    /// Latest first. A dozen events are pending at most, so a sorted list beats a heap.
    pending: Vec<(E, u64)>,
}

impl<E> Default for Scheduler<E> {
    fn default() -> Self {
        Self { pending: Vec::new() }
    }
}

impl<E: Copy + PartialEq> Scheduler<E> {
    /// Makes `event` due at cycle `at`, in place of any time that it had.
    pub fn schedule(&mut self, event: E, at: u64) {
        self.cancel(event);
        let place = self.pending.partition_point(|&(_, time)| time > at);
        self.pending.insert(place, (event, at));
    }

    /// Forgets `event` if it is pending.
    pub fn cancel(&mut self, event: E) {
        self.pending.retain(|&(pending, _)| pending != event);
    }

    /// When `event` is due, if it is pending.
    pub fn time_of(&self, event: E) -> Option<u64> {
        self.pending.iter().find(|&&(pending, _)| pending == event).map(|&(_, time)| time)
    }

    /// Every pending event, with when it is due.
    pub fn pending(&self) -> &[(E, u64)] {
        &self.pending
    }

    /// Whether a run could have led here, with no event due before `earliest`.
    pub fn is_possible(&self, earliest: u64) -> bool {
        const MOST_EVENTS: usize = 256;
        self.pending.len() <= MOST_EVENTS
            && self.pending.is_sorted_by(|later, sooner| later.1 >= sooner.1)
            && self.next_time() >= earliest
    }

    /// When the next event is due, or `u64::MAX` if there is none.
    pub fn next_time(&self) -> u64 {
        self.pending.last().map_or(u64::MAX, |&(_, time)| time)
    }

    /// Takes the earliest event due by `now`, with the cycle at which it was due.
    pub fn pop_due(&mut self, now: u64) -> Option<(E, u64)> {
        self.pending.pop_if(|&mut (_, time)| time <= now)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn events_come_by_time_then_in_the_order_scheduled() {
        let mut scheduler = Scheduler::default();
        for (event, at) in [('a', 20), ('b', 10), ('c', 20), ('d', 30)] {
            scheduler.schedule(event, at);
        }
        let due: Vec<_> = std::iter::from_fn(|| scheduler.pop_due(25)).collect();
        assert_eq!(due, [('b', 10), ('a', 20), ('c', 20)]);
        assert_eq!(scheduler.next_time(), 30);
    }

    #[test]
    fn scheduling_again_moves_the_event() {
        let mut scheduler = Scheduler::default();
        scheduler.schedule('a', 10);
        scheduler.schedule('a', 50);
        assert_eq!(scheduler.pop_due(49), None);
        assert_eq!(scheduler.time_of('a'), Some(50));
    }
}
