//! The console's real-time clock, which runs on emulated time.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use std::fmt;
use time::{Date, Month, OffsetDateTime};

/// EE cycles in a second.
pub const CYCLES_PER_SECOND: u64 = 294_912_000;

/// Every console keeps Japanese time, wherever it was sold.
const JAPAN_OFFSET_SECONDS: i64 = 9 * 3600;

/// A moment in Japanese time, laid out as memory cards and the IOP's file calls store it.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable, Serialize, Deserialize)]
pub struct DateTime {
    /// Unused.
    pub spare: u8,
    /// 0 to 59.
    pub second: u8,
    /// 0 to 59.
    pub minute: u8,
    /// 0 to 23.
    pub hour: u8,
    /// From 1.
    pub day: u8,
    /// From 1.
    pub month: u8,
    /// In full.
    pub year: u16,
}

impl DateTime {
    /// The earliest moment that the console's clock can show.
    pub const EPOCH: Self =
        Self { spare: 0, second: 0, minute: 0, hour: 0, day: 1, month: 1, year: 2000 };

    /// The moment `seconds` after the Unix epoch.
    pub fn from_unix(seconds: i64) -> Self {
        let local = seconds.saturating_add(JAPAN_OFFSET_SECONDS);
        OffsetDateTime::from_unix_timestamp(local).map_or(Self::EPOCH, |time| Self {
            spare: 0,
            second: time.second(),
            minute: time.minute(),
            hour: time.hour(),
            day: time.day(),
            month: time.month().into(),
            year: time.year().max(0) as u16,
        })
    }

    fn to_unix(self) -> Option<i64> {
        let month = Month::try_from(self.month).ok()?;
        let date = Date::from_calendar_date(self.year.into(), month, self.day).ok()?;
        let time = date.with_hms(self.hour, self.minute, self.second).ok()?;
        Some(time.assume_utc().unix_timestamp() - JAPAN_OFFSET_SECONDS)
    }
}

impl fmt::Display for DateTime {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { year, month, day, hour, minute, second, .. } = self;
        write!(out, "{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
    }
}

/// The clock in the drive's controller.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Clock {
    /// Unix time at cycle 0.
    start: i64,
}

impl Clock {
    /// A clock that shows the Unix time `start` at cycle 0.
    pub fn new(start: i64) -> Self {
        Self { start }
    }

    /// The time at cycle `now`.
    pub fn time(&self, now: u64) -> DateTime {
        DateTime::from_unix(self.start.saturating_add(whole_seconds(now)))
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
}

fn whole_seconds(cycles: u64) -> i64 {
    (cycles / CYCLES_PER_SECOND) as i64
}

/// A number below 100 in binary-coded decimal.
pub fn to_bcd(value: u8) -> u8 {
    ((value / 10) << 4) | (value % 10)
}

/// The value of a byte of binary-coded decimal.
pub fn from_bcd(bcd: u8) -> u8 {
    (bcd >> 4) * 10 + (bcd & 0xF)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clock_shows_japanese_time_and_follows_emulated_cycles() {
        let clock = Clock::new(1_078_066_799); // 2004-02-29 14:59:59 UTC
        assert_eq!(clock.read_bcd(0), [0, 0x59, 0x59, 0x23, 0, 0x29, 0x02, 0x04]);
        assert_eq!(clock.time(CYCLES_PER_SECOND).to_string(), "2004-03-01 00:00:00");
    }

    #[test]
    fn a_written_time_runs_on_and_an_impossible_one_is_refused() {
        let mut clock = Clock::new(0);
        let now = 5 * CYCLES_PER_SECOND;
        assert!(clock.write_bcd([0, 0x10, 0x20, 0x13, 0, 0x24, 0x12, 0x09], now));
        assert!(!clock.write_bcd([0, 0, 0, 0, 0, 0x31, 0x02, 0x09], now));
        assert_eq!(clock.time(now + CYCLES_PER_SECOND).to_string(), "2009-12-24 13:20:11");
    }
}
