//! Measures the speed and each thread's load, and names what holds the speed back.

use std::time::{Duration, Instant};

/// The threads, in the order of [`Measurement::loads`].
pub const UNITS: [&str; 3] = ["EE", "VU1", "GS"];

const MEASURING_TIME: Duration = Duration::from_millis(500);
/// A speed this near the one asked for has reached it.
const FULL_SPEED_SHARE: f64 = 0.96;
/// Threads that together work less than this share of the time are not what is slow.
const MIN_BOTTLENECK_LOAD: f64 = 0.6;

/// Averages over about half a second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measurement {
    pub frames_per_second: f64,
    /// 1 is the console's speed.
    pub speed: f64,
    /// The speed asked for in percent, or 0 for no limit.
    pub target: u32,
    /// The share of the time that each thread worked.
    pub loads: [f64; 3],
}

/// What limits the speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bottleneck {
    /// Nothing: the speed asked for is reached. This one of [`UNITS`] has the least to spare.
    None { busiest: &'static str },
    /// One of [`UNITS`].
    Unit(&'static str),
    /// Something else on the computer.
    Elsewhere,
}

impl Measurement {
    pub fn bottleneck(&self) -> Bottleneck {
        let busiest = UNITS.into_iter().zip(self.loads).max_by(|a, b| a.1.total_cmp(&b.1));
        let busiest = busiest.map_or("", |(unit, _)| unit);
        if self.target != 0 && self.speed * 100.0 >= f64::from(self.target) * FULL_SPEED_SHARE {
            Bottleneck::None { busiest }
        } else if self.loads.iter().sum::<f64>() >= MIN_BOTTLENECK_LOAD {
            Bottleneck::Unit(busiest)
        } else {
            Bottleneck::Elsewhere
        }
    }
}

pub(super) struct Meter {
    since: Instant,
    busy_before: [Duration; 3],
    frames: u32,
    emulated: Duration,
}

impl Meter {
    /// `busy` is the time that each thread has worked so far.
    pub fn new(now: Instant, busy: [Duration; 3]) -> Self {
        Self { since: now, busy_before: busy, frames: 0, emulated: Duration::ZERO }
    }

    /// Notes a frame that lasts `period` on the console. Now and then it has a reading.
    pub fn frame_done(
        &mut self,
        now: Instant,
        period: Duration,
        busy: [Duration; 3],
        target: u32,
    ) -> Option<Measurement> {
        self.frames += 1;
        self.emulated += period;
        let elapsed = now - self.since;
        (elapsed >= MEASURING_TIME).then(|| {
            let Self { busy_before, frames, emulated, .. } =
                std::mem::replace(self, Self::new(now, busy));
            let worked = |unit: usize| busy[unit].saturating_sub(busy_before[unit]);
            Measurement {
                frames_per_second: f64::from(frames) / elapsed.as_secs_f64(),
                speed: emulated.div_duration_f64(elapsed),
                target,
                loads: std::array::from_fn(|unit| worked(unit).div_duration_f64(elapsed).min(1.0)),
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Half a second in which so many PAL frames ran, and each thread worked these milliseconds.
    fn measure(frames: u32, worked: [u64; 3], target: u32) -> Measurement {
        let (start, period) = (Instant::now(), Duration::from_millis(20));
        let mut meter = Meter::new(start, [Duration::from_secs(7); 3]);
        let busy = worked.map(|millis| Duration::from_millis(7000 + millis));
        let times = (1..=frames).map(|frame| start + MEASURING_TIME * frame / frames);
        times.filter_map(|now| meter.frame_done(now, period, busy, target)).last().unwrap()
    }

    #[test]
    fn the_busiest_thread_is_blamed_only_for_a_speed_that_is_missed() {
        let slow = measure(10, [125, 500, 250], 100);
        assert_eq!((slow.frames_per_second, slow.speed, slow.loads), (20.0, 0.4, [0.25, 1.0, 0.5]));
        assert_eq!(slow.bottleneck(), Bottleneck::Unit("VU1"));
        let full = measure(25, [100, 0, 450], 100);
        assert_eq!(full.bottleneck(), Bottleneck::None { busiest: "GS" });
        assert_eq!(measure(90, [490, 0, 300], 0).bottleneck(), Bottleneck::Unit("EE"));
        assert_eq!(measure(10, [50, 0, 50], 100).bottleneck(), Bottleneck::Elsewhere);
    }
}
