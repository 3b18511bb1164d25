//! Alarms, counted in horizontal blanks by timer 3.

use std::collections::VecDeque;

use super::call::{Answer, KernelCall};
use super::dispatch::Callback;
use super::handlers::Handler;
use super::saved;

const T3_COUNT: u32 = 0x1000_1800;
const T3_MODE: u32 = 0x1000_1810;
const T3_COMP: u32 = 0x1000_1820;
/// T3_MODE with CLKS on the horizontal blank and CUE set. Writing it also clears EQUF.
const COUNT_HBLANKS: u32 = 0x483;
/// The compare interrupt. While it is off the SDKs replace the alarm calls with their own.
const CMPE: u32 = 0x100;

const MAX_ALARMS: u32 = 64;

struct Alarm {
    id: u32,
    set_at: u16,
    hblanks: u16,
    handler: Handler,
}

impl Alarm {
    fn hblanks_left(&self, now: u16) -> u16 {
        self.hblanks.saturating_sub(now.wrapping_sub(self.set_at))
    }
}

#[derive(Default)]
pub(super) struct Alarms(Vec<Alarm>);

impl Alarms {
    pub fn save(&self) -> Vec<saved::Alarm> {
        let save = |&Alarm { id, set_at, hblanks, handler }| saved::Alarm {
            id,
            set_at,
            hblanks,
            handler: handler.save(),
        };
        self.0.iter().map(save).collect()
    }

    pub fn restore(saved: Vec<saved::Alarm>) -> Self {
        let restore = |saved::Alarm { id, set_at, hblanks, handler }| Alarm {
            id,
            set_at,
            hblanks,
            handler: Handler::restore(handler),
        };
        Self(saved.into_iter().map(restore).collect())
    }
}

impl KernelCall<'_> {
    fn hblank_count(&mut self) -> u16 {
        self.hardware.read(T3_COUNT) as u16
    }

    /// Sets the timer to interrupt at the earliest alarm.
    pub(super) fn arm_alarm_timer(&mut self) {
        let now = self.hblank_count();
        let mut mode = COUNT_HBLANKS;
        if let Some(hblanks) =
            self.kernel.process.alarms.0.iter().map(|alarm| alarm.hblanks_left(now)).min()
        {
            self.hardware.write(T3_COMP, now.wrapping_add(hblanks.max(1)).into());
            mode |= CMPE;
        }
        self.hardware.write(T3_MODE, mode);
    }

    pub(super) fn set_alarm(&mut self, hblanks: u16, function: u32, argument: u32) -> Answer {
        let (set_at, handler) = (self.hblank_count(), self.handler(function, argument));
        let alarms = &mut self.kernel.process.alarms.0;
        let id = (0..MAX_ALARMS).find(|&id| alarms.iter().all(|alarm| alarm.id != id))?;
        alarms.push(Alarm { id, set_at, hblanks, handler });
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
        let now = self.hblank_count();
        let due = self.kernel.process.alarms.0.extract_if(.., |alarm| alarm.hblanks_left(now) == 0);
        let callbacks = due
            .map(|Alarm { id, set_at, hblanks, handler: Handler { function, argument, gp } }| {
                Callback::Function {
                    function,
                    gp,
                    arguments: [id, set_at.wrapping_add(hblanks).into(), argument],
                }
            })
            .collect();
        self.arm_alarm_timer();
        callbacks
    }
}
