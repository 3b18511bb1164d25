//! The RTC, the console's real-time clock, which runs on emulated time.

use clock::{DateTime, EE_CLOCK};

use crate::bcd::{from_bcd, to_bcd};
use crate::saved;

pub struct Rtc {
    /// Unix time at cycle 0.
    start: i64,
    /// The cycle of the last vertical blank.
    latched_at: u64,
}

impl Rtc {
    /// A clock that shows the Unix time `start` at cycle 0.
    pub fn new(start: i64) -> Self {
        Self { start, latched_at: 0 }
    }

    /// The time at cycle `now`.
    pub fn time(&self, now: u64) -> DateTime {
        DateTime::from_unix(self.start.saturating_add(whole_seconds(now)))
    }

    pub(crate) fn latch(&mut self, now: u64) {
        self.latched_at = now;
    }

    /// The time as of the last vertical blank, for dating files.
    pub fn latched_time(&self) -> DateTime {
        self.time(self.latched_at)
    }

    /// The time as the drive reports it: a status byte, then second, minute, hour, a spare byte,
    /// day, month and year, in BCD.
    pub fn read_bcd(&self, now: u64) -> [u8; 8] {
        let time = self.time(now);
        let year = (time.year % 100) as u8;
        [0, time.second, time.minute, time.hour, 0, time.day, time.month, year].map(to_bcd)
    }

    /// Sets the time from the layout of [`Self::read_bcd`]. An impossible date is refused.
    pub fn write_bcd(&mut self, bcd: [u8; 8], now: u64) -> bool {
        let [_, second, minute, hour, _, day, month, year] = bcd.map(from_bcd);
        let year = DateTime::EPOCH.year + u16::from(year);
        let time = DateTime { spare: 0, second, minute, hour, day, month, year };
        time.to_unix().map(|seconds| self.start = seconds - whole_seconds(now)).is_some()
    }

    pub(super) fn save(&self) -> saved::Rtc {
        let Self { start, latched_at } = *self;
        saved::Rtc { start, latched_at }
    }

    pub(super) fn restore(saved::Rtc { start, latched_at }: saved::Rtc) -> Self {
        Self { start, latched_at }
    }
}

fn whole_seconds(cycles: u64) -> i64 {
    (cycles / EE_CLOCK) as i64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clock_shows_japanese_time_and_follows_emulated_cycles() {
        let clock = Rtc::new(1_078_066_799); // 2004-02-29 14:59:59 UTC
        assert_eq!(clock.read_bcd(0), [0, 0x59, 0x59, 0x23, 0, 0x29, 0x02, 0x04]);
        assert_eq!(clock.time(EE_CLOCK).to_string(), "2004-03-01 00:00:00");
    }

    #[test]
    fn a_written_time_runs_on_and_an_impossible_one_is_refused() {
        let mut clock = Rtc::new(0);
        let now = 5 * EE_CLOCK;
        assert!(clock.write_bcd([0, 0x10, 0x20, 0x13, 0, 0x24, 0x12, 0x09], now));
        assert!(!clock.write_bcd([0, 0, 0, 0, 0, 0x31, 0x02, 0x09], now));
        assert_eq!(clock.time(now + EE_CLOCK).to_string(), "2009-12-24 13:20:11");
    }
}
