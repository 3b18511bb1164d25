//! The queue of future events. Emulated cycles order everything that a guest can see.

use state::{Error, check};

/// More than any machine has kinds of event.
const MAX_EVENTS: usize = 256;

/// Pending events of type `E`. Events due at the same cycle come in the order they were scheduled.
#[derive(Debug)]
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

    /// The pending events in their saved form, each with its cycle, in the order that they will come.
    pub fn save<S>(&self, save: impl Fn(E) -> S) -> Vec<(S, u64)> {
        self.pending.iter().rev().map(|&(event, at)| (save(event), at)).collect()
    }

    /// Takes what [`Self::save`] gave. No event may be due before `earliest`.
    pub fn restore<S>(
        saved: Vec<(S, u64)>,
        earliest: u64,
        restore: impl Fn(S) -> Result<E, Error>,
    ) -> Result<Self, Error> {
        check(saved.len() <= MAX_EVENTS && saved.is_sorted_by_key(|&(_, at)| at), "event")?;
        let mut scheduler = Self::default();
        for (event, at) in saved {
            check(at >= earliest, "event")?;
            scheduler.schedule(restore(event)?, at);
        }
        Ok(scheduler)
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
    fn a_save_keeps_the_order_and_an_overdue_or_unsorted_one_is_refused() {
        let mut scheduler = Scheduler::default();
        for (event, at) in [('a', 20), ('b', 10), ('c', 20)] {
            scheduler.schedule(event, at);
        }
        let saved = scheduler.save(|event| event);
        assert_eq!(saved, [('b', 10), ('a', 20), ('c', 20)]);
        assert_eq!(Scheduler::restore(saved.clone(), 10, Ok).unwrap().pending, scheduler.pending);
        assert!(Scheduler::restore(saved, 11, Ok).is_err());
        assert!(Scheduler::restore(vec![('a', 20), ('b', 10)], 0, Ok).is_err());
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
