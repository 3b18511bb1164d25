//! What the firmware has to do later: timed events, and callbacks that wait for an interrupt.
//!
//! A console's kernel keeps time with timer 5. This one keeps the list itself, and borrows that
//! timer's interrupt to run callbacks and to preempt a thread.

use std::collections::VecDeque;

use iop::CYCLE;

use super::{Handler, Os};
use crate::iop::abi::irq;

/// The shortest alarm or delay: 100 microseconds.
pub const MIN_WAIT: u64 = 3686 * CYCLE;

/// More events or callbacks than this come only from a guest that has run wild.
pub const MAX_PENDING: usize = 4096;

/// Something that happens at a set time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Event {
    /// A thread's delay ends.
    Wake(u32),
    /// An alarm rings.
    Alarm(Handler),
    /// A reset ends.
    BootEnd,
}

/// A function to call in interrupt context.
pub struct Callback {
    pub function: u32,
    pub args: [u32; 4],
    pub gp: u32,
    /// When it was due, if it is an alarm, whose result asks for the next one.
    pub alarm_time: Option<u64>,
}

/// Everything that is pending.
#[derive(Default)]
pub struct TimerQueue {
    /// Latest first.
    pub events: Vec<(Event, u64)>,
    pub callbacks: VecDeque<Callback>,
    pub running: Option<Callback>,
}

impl TimerQueue {
    /// Makes `event` due at `time`, in place of any time that it had.
    pub fn schedule(&mut self, event: Event, time: u64) {
        self.cancel(event);
        let place = self.events.partition_point(|&(_, other)| other > time);
        self.events.insert(place, (event, time));
    }

    pub fn cancel(&mut self, event: Event) {
        self.events.retain(|&(other, _)| other != event);
    }

    pub fn is_full(&self) -> bool {
        self.events.len() >= MAX_PENDING
    }

    pub fn next_time(&self) -> u64 {
        self.events.last().map_or(u64::MAX, |&(_, time)| time)
    }

    pub fn pop_due(&mut self, now: u64) -> Option<(Event, u64)> {
        self.events.pop_if(|&mut (_, time)| time <= now)
    }

    /// The alarm with this function and argument, if it has yet to ring.
    pub fn find_alarm(&self, function: u32, argument: u32) -> Option<Event> {
        self.events.iter().map(|&(event, _)| event).find(|event| {
            matches!(event, Event::Alarm(set) if (set.function, set.argument) == (function, argument))
        })
    }

    /// Forgets an alarm, even one that has rung and awaits its interrupt. Says if there was one.
    pub fn cancel_alarm(&mut self, function: u32, argument: u32) -> bool {
        let rung = self.callbacks.iter().position(|each| {
            each.alarm_time.is_some() && (each.function, each.args[0]) == (function, argument)
        });
        let set = self.find_alarm(function, argument).map(|event| self.cancel(event));
        set.is_some() || rung.and_then(|index| self.callbacks.remove(index)).is_some()
    }
}

impl Os<'_> {
    /// Has `function` called soon, in interrupt context.
    pub fn post_callback(&mut self, function: u32, args: [u32; 4], gp: u32) {
        self.post(Callback { function, args, gp, alarm_time: None });
    }

    /// The same for a handler, if there is one.
    pub fn notify(&mut self, handler: Option<Handler>) {
        if let Some(Handler { function, argument, gp }) = handler {
            self.post_callback(function, [argument, 0, 0, 0], gp);
        }
    }

    pub fn post(&mut self, callback: Callback) {
        if self.kernel.timer_queue.callbacks.len() < MAX_PENDING {
            self.kernel.timer_queue.callbacks.push_back(callback);
        }
        self.hardware.raise_interrupt(irq::RTC5);
    }

    /// Interrupts the running thread if another should have the CPU.
    pub fn interrupt_for_preemption(&mut self) {
        if self.kernel.threads.is_preempted() {
            self.hardware.raise_interrupt(irq::RTC5);
        }
    }
}
