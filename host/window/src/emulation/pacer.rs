//! Says when each frame is due.

use std::time::{Duration, Instant};

/// A game further behind than this does not race to catch up.
const MAX_LAG: Duration = Duration::from_millis(100);

pub(super) struct Pacer {
    /// Each frame is due a period after the one before was due, so that oversleeping does not add up.
    pub due: Instant,
}

impl Pacer {
    /// Notes a frame that is to last `period`.
    pub fn frame_done(&mut self, now: Instant, period: Duration) {
        let next = self.due + period;
        self.due = if period.is_zero() || now > next + MAX_LAG { now } else { next };
    }
}

/// How long a frame lasts at `percent` of the console's speed, where 0 is no limit.
pub(super) fn scaled(period: Duration, percent: u32) -> Duration {
    (period * 100).checked_div(percent).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    const PERIOD: Duration = Duration::from_millis(20);

    #[test]
    fn small_delays_are_made_up_and_long_stalls_are_not() {
        let start = Instant::now();
        let mut pacer = Pacer { due: start };
        pacer.frame_done(start + PERIOD * 3, PERIOD);
        pacer.frame_done(start + PERIOD * 3, PERIOD);
        assert_eq!(pacer.due, start + PERIOD * 2);
        pacer.frame_done(start + PERIOD * 60, PERIOD);
        assert_eq!(pacer.due, start + PERIOD * 60);
    }

    #[test]
    fn a_speed_scales_the_period_and_zero_lifts_the_limit() {
        let periods = [50, 100, 400, 0].map(|percent| scaled(PERIOD, percent).as_millis());
        assert_eq!(periods, [40, 20, 5, 0]);
    }
}
