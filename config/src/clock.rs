//! `clock.start`: where the console's real-time clock starts.

use plugin_api::SettingKind;
use time::{Date, Month};
use toml::value::{Datetime, Offset};

use crate::Value;
use crate::fields::FieldType;

const AUTO: &str = "auto";
/// 2005-01-01T00:00:00Z.
const FIXED_START: i64 = 1_104_537_600;

/// `[clock]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Clock {
    /// Unix time at power-on. `None` is `auto`, which the window replaces with the present.
    pub start: Option<i64>,
    written: Option<Datetime>,
}

impl Clock {
    /// Unix time at power-on: a fixed one unless [`Self::start`] says otherwise.
    pub fn start_seconds(&self) -> i64 {
        self.start.unwrap_or(FIXED_START)
    }
}

impl FieldType for Clock {
    fn kind(&self) -> SettingKind {
        SettingKind::Text
    }

    fn get(&self) -> Value {
        Value::Text(self.written.map_or(AUTO.to_owned(), |time| time.to_string()).into())
    }

    fn set(&mut self, value: &Value) -> Result<(), &'static str> {
        const EXPECTED: &str = "\"auto\" or a time from 2000 to 2099, such as 2004-03-31T18:00:00";
        *self = match &*value.text().to_string_lossy() {
            AUTO => Self::default(),
            text => {
                let written = text.parse().map_err(|_| EXPECTED)?;
                Self { start: Some(unix_time(&written).ok_or(EXPECTED)?), written: Some(written) }
            }
        };
        Ok(())
    }
}

/// The console's clock keeps two digits of the year.
fn unix_time(moment: &Datetime) -> Option<i64> {
    let date = moment.date.filter(|date| (2000..2100).contains(&date.year))?;
    let month = Month::try_from(date.month).ok()?;
    let midnight = Date::from_calendar_date(date.year.into(), month, date.day).ok()?.midnight();
    let seconds = moment.time.map_or(0, |time| {
        i64::from(time.hour) * 3600 + i64::from(time.minute) * 60 + i64::from(time.second)
    });
    let offset_minutes = match moment.offset {
        Some(Offset::Custom { minutes }) => i64::from(minutes),
        _ => 0,
    };
    Some(midnight.assume_utc().unix_timestamp() + seconds - offset_minutes * 60)
}
