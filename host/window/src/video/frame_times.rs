//! The times between the pictures that were really shown.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// `-v` gets a summary of each so many.
const KEPT: usize = 600;

#[derive(Default)]
pub struct FrameTimes {
    intervals: VecDeque<Duration>,
    last: Option<Instant>,
    noted: usize,
}

impl FrameTimes {
    pub fn note(&mut self, now: Instant) {
        let Some(last) = self.last.replace(now) else { return };
        if self.intervals.len() == KEPT {
            self.intervals.pop_front();
        }
        self.intervals.push_back(now - last);
        self.noted += 1;
        if self.noted.is_multiple_of(KEPT) {
            tracing::info!("{}", self.summary());
        }
    }

    /// A pause is no frame time.
    pub fn interrupt(&mut self) {
        self.last = None;
    }

    pub fn newest_first(&self) -> impl Iterator<Item = Duration> {
        self.intervals.iter().rev().copied()
    }

    fn summary(&self) -> String {
        let mut sorted: Vec<Duration> = self.newest_first().collect();
        sorted.sort_unstable();
        let rate = KEPT as f64 / sorted.iter().sum::<Duration>().as_secs_f64();
        let [low, median, high] = [1, 50, 99].map(|percent| sorted[KEPT * percent / 100]);
        format!(
            "showed {KEPT} pictures at {rate:.2} a second; between two, the 1st percentile was \
             {low:.2?}, the median {median:.2?} and the 99th {high:.2?}"
        )
    }
}
