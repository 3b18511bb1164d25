//! Alarms, counted in scan lines by timer 3.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::call::{Answer, Call};
use super::handlers::Handler;
use super::interrupts::Callback;

const T3_COUNT: u32 = 0x1000_1800;
const T3_MODE: u32 = 0x1000_1810;
const T3_COMPARE: u32 = 0x1000_1820;
/// Counting scan lines, with the compare flag cleared.
const COUNTING: u32 = 0x483;
/// While this bit is clear the SDKs replace the alarm calls with their own.
const COMPARE_INTERRUPT: u32 = 0x100;

const MOST_ALARMS: u32 = 64;

#[derive(Serialize, Deserialize)]
struct Alarm {
    id: u32,
    set_at: u16,
    lines: u16,
    handler: Handler,
}

impl Alarm {
    fn lines_left(&self, now: u16) -> u16 {
        self.lines.saturating_sub(now.wrapping_sub(self.set_at))
    }
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Alarms(Vec<Alarm>);

impl Call<'_> {
    fn line_count(&mut self) -> u16 {
        self.hardware.read(T3_COUNT) as u16
    }

    /// Aims the timer at the earliest alarm.
    pub(super) fn arm_alarm_timer(&mut self) {
        let now = self.line_count();
        let mut mode = COUNTING;
        if let Some(lines) =
            self.kernel.process.alarms.0.iter().map(|alarm| alarm.lines_left(now)).min()
        {
            self.hardware.write(T3_COMPARE, now.wrapping_add(lines.max(1)).into());
            mode |= COMPARE_INTERRUPT;
        }
        self.hardware.write(T3_MODE, mode);
    }

    pub(super) fn set_alarm(&mut self, lines: u16, function: u32, argument: u32) -> Answer {
        let (set_at, handler) = (self.line_count(), self.handler(function, argument));
        let alarms = &mut self.kernel.process.alarms.0;
        let id = (0..MOST_ALARMS).find(|&id| alarms.iter().all(|alarm| alarm.id != id))?;
        alarms.push(Alarm { id, set_at, lines, handler });
        self.arm_alarm_timer();
        Some(id)
    }

    pub(super) fn release_alarm(&mut self, id: u32) -> Answer {
        let alarms = &mut self.kernel.process.alarms.0;
        alarms.remove(alarms.iter().position(|alarm| alarm.id == id)?);
        self.arm_alarm_timer();
        Some(id)
    }

    pub(super) fn take_due_alarms(&mut self) -> VecDeque<Callback> {
        // With no alarm set, it is the program that is using the timer.
        if self.kernel.process.alarms.0.is_empty() {
            return VecDeque::new();
        }
        let now = self.line_count();
        let due = self.kernel.process.alarms.0.extract_if(.., |alarm| alarm.lines_left(now) == 0);
        let callbacks = due
            .map(|Alarm { id, set_at, lines, handler: Handler { function, argument, gp } }| {
                Callback::Function {
                    function,
                    gp,
                    arguments: [id, set_at.wrapping_add(lines).into(), argument],
                }
            })
            .collect();
        self.arm_alarm_timer();
        callbacks
    }
}
