//! The console's calendar.

use bytemuck::{Pod, Zeroable};
use std::fmt;
use time::{Date, Month, OffsetDateTime};

/// Every console keeps Japanese time, wherever it was sold.
const JAPAN_OFFSET_SECONDS: i64 = 9 * 3600;

/// A moment in Japanese time, laid out as memory cards and the IOP's file calls store it.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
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

    /// Seconds after the Unix epoch, unless there is no such date.
    pub fn to_unix(self) -> Option<i64> {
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
