//! The recent past, for rewinding.

use std::collections::VecDeque;

use crate::Snapshot;

/// Snapshots in the order of their frames. Each costs only the pages that the next has changed.
#[derive(Default)]
pub struct History {
    moments: VecDeque<Moment>,
}

struct Moment {
    frame: u64,
    snapshot: Snapshot,
    /// What it does not share with the next.
    bytes: usize,
}

impl History {
    /// Adds a snapshot, and forgets the oldest until the earlier ones take at most `budget` bytes.
    pub fn push(&mut self, frame: u64, snapshot: Snapshot, budget: usize) {
        if let Some(latest) = self.moments.back_mut() {
            latest.bytes = latest.snapshot.bytes_apart_from(&snapshot);
        }
        self.moments.push_back(Moment { frame, snapshot, bytes: 0 });
        let mut total: usize = self.moments.iter().map(|moment| moment.bytes).sum();
        while let Some(oldest) = self.moments.pop_front_if(|_| total > budget) {
            total -= oldest.bytes;
        }
    }

    /// The newest snapshot.
    pub fn latest(&self) -> Option<&Snapshot> {
        self.moments.back().map(|moment| &moment.snapshot)
    }

    /// The newest snapshot from before `frame`, if there is one. Those after it are forgotten.
    pub fn go_back_from(&mut self, frame: u64) -> Option<&Snapshot> {
        let index = self.moments.iter().rposition(|moment| moment.frame < frame)?;
        self.moments.truncate(index + 1);
        self.latest()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::image::PAGE_BYTES;

    #[test]
    fn it_goes_back_as_far_as_its_budget_reaches() {
        let mut history = History::default();
        let mut memory = vec![1; 16 * PAGE_BYTES];
        for frame in 1..=10 {
            memory[0] = frame;
            let mut snapshot = history.latest().cloned().unwrap_or_default();
            snapshot.put_memory("ram", &memory);
            history.push(frame.into(), snapshot, 4 * PAGE_BYTES);
        }
        let mut frame = 10;
        while let Some(snapshot) = history.go_back_from(frame) {
            frame -= 1;
            assert_eq!(u64::from(snapshot.image("ram").unwrap().to_vec()[0]), frame);
        }
        assert_eq!(frame, 7);
    }
}
