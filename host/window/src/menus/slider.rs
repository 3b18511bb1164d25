//! A number that is set by sliding or stepping.

use config::{Row, Value};
use plugin_api::SettingKind;

use super::Action;
use crate::preferences::ScopedKey;

/// A whole number with a wider range than this is typed.
const MAX_SPAN: f64 = 1000.0;

pub struct Slider {
    pub value: f64,
    target: ScopedKey,
    range: [f64; 2],
    step: f64,
    is_whole: bool,
}

impl Slider {
    pub(super) fn of(target: &ScopedKey, row: &Row) -> Option<Self> {
        let (value, range, is_whole) = match (&row.value, &row.kind) {
            (&Value::Integer(value), SettingKind::Integer(range)) => {
                (value as f64, [*range.start() as f64, *range.end() as f64], true)
            }
            (&Value::Number(value), SettingKind::Number(range)) => {
                (value, [*range.start(), *range.end()], false)
            }
            _ => return None,
        };
        let span = range[1] - range[0];
        let step = match span {
            _ if !is_whole => 10_f64.powf(span.log10().round() - 2.0),
            ..=64.0 => 1.0,
            ..=400.0 => 5.0,
            _ => 25.0,
        };
        (span > 0.0 && span <= MAX_SPAN).then(|| Self {
            value,
            target: target.clone(),
            range,
            step,
            is_whole,
        })
    }

    /// How far along its track `value` is, from 0 to 1.
    pub fn share_of(&self, value: f64) -> f32 {
        ((value - self.range[0]) / (self.range[1] - self.range[0])) as f32
    }

    pub fn value_at(&self, share: f32) -> f64 {
        self.rounded(self.range[0] + f64::from(share) * (self.range[1] - self.range[0]))
    }

    pub fn text(&self, value: f64) -> String {
        const PERCENTAGES: [&str; 3] = ["audio.volume", "window.menu_scale", "ee.cycle_rate"];
        let is_speed = self.target.key.starts_with("speed.");
        match value {
            0.0 if is_speed => "No limit".to_owned(),
            _ if is_speed || PERCENTAGES.contains(&&*self.target.key) => format!("{value}%"),
            _ => value.to_string(),
        }
    }

    pub fn set(&self, value: f64) -> Action {
        let value = if self.is_whole { Value::Integer(value as i64) } else { Value::Number(value) };
        Action::Set(self.target.clone(), Some(value))
    }

    pub(super) fn steps(&self) -> [Action; 2] {
        [-self.step, self.step].map(|step| self.set(self.rounded(self.value + step)))
    }

    /// Going through text keeps 0.07 from being 0.07000000000000001.
    fn rounded(&self, value: f64) -> f64 {
        let value = (value / self.step).round() * self.step;
        format!("{value:.9}").parse().unwrap_or(value).clamp(self.range[0], self.range[1])
    }
}
