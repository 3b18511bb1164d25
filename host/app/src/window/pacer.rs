//! Says when each frame is due, and measures the rate reached.

use std::time::{Duration, Instant};

/// A game further behind than this does not race to catch up.
const MAX_DEBT: Duration = Duration::from_millis(100);
const MEASURING_TIME: Duration = Duration::from_secs(1);

pub(super) struct Pacer {
    /// Each frame is due a period after the one before was due, so that oversleeping does not add up.
    pub due: Instant,
    measuring_since: Instant,
    frames: u32,
    emulated: Duration,
}

/// The rate over about a second.
#[derive(Clone, Copy)]
pub(super) struct Rate {
    pub frames_a_second: f64,
    /// 1 is the console's speed.
    pub speed: f64,
}

impl Pacer {
    pub fn new(now: Instant) -> Self {
        Self { due: now, measuring_since: now, frames: 0, emulated: Duration::ZERO }
    }

    /// Notes a frame that lasts `period` on the console. Now and then it has a new measurement.
    pub fn frame_done(&mut self, now: Instant, period: Duration, unlimited: bool) -> Option<Rate> {
        self.due =
            if unlimited || now > self.due + period + MAX_DEBT { now } else { self.due + period };
        self.frames += 1;
        self.emulated += period;
        let elapsed = now - self.measuring_since;
        (elapsed >= MEASURING_TIME).then(|| {
            let frames_a_second = f64::from(self.frames) / elapsed.as_secs_f64();
            let speed = self.emulated.div_duration_f64(elapsed);
            *self = Self { due: self.due, ..Self::new(now) };
            Rate { frames_a_second, speed }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PERIOD: Duration = Duration::from_millis(20);

    #[test]
    fn small_delays_are_made_up_and_long_stalls_are_not() {
        let start = Instant::now();
        let mut pacer = Pacer::new(start);
        pacer.frame_done(start + PERIOD * 3, PERIOD, false);
        pacer.frame_done(start + PERIOD * 3, PERIOD, false);
        assert_eq!(pacer.due, start + PERIOD * 2);
        let rate = pacer.frame_done(start + PERIOD * 60, PERIOD, false).unwrap();
        assert_eq!(pacer.due, start + PERIOD * 60);
        assert_eq!((rate.frames_a_second, rate.speed), (2.5, 0.05));
    }
}
