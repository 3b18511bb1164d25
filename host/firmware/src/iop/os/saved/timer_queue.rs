//! Pending delays, alarms and callbacks.

use serde::{Deserialize, Serialize};
use state::Error;

use super::addresses::Handler;
use super::convert::{Save, field_by_field};
use crate::iop::os::timer_queue;

#[derive(Serialize, Deserialize)]
pub struct TimerQueue {
    /// Latest first.
    events: Vec<TimedEvent>,
    callbacks: Vec<Callback>,
    running: Option<Callback>,
}

field_by_field!(timer_queue::TimerQueue => TimerQueue { events, callbacks, running });

#[derive(Serialize, Deserialize)]
pub struct TimedEvent {
    event: Event,
    /// In EE cycles.
    time: u64,
}

impl Save for (timer_queue::Event, u64) {
    type Saved = TimedEvent;

    fn save(&self) -> TimedEvent {
        let (event, time) = self;
        TimedEvent { event: event.save(), time: time.save() }
    }

    fn restore(saved: TimedEvent) -> Result<Self, Error> {
        Ok((Save::restore(saved.event)?, Save::restore(saved.time)?))
    }
}

#[derive(Serialize, Deserialize)]
pub enum Event {
    Wake { thread: u32 },
    Alarm(Handler),
    BootEnd,
}

impl Save for timer_queue::Event {
    type Saved = Event;

    fn save(&self) -> Event {
        match *self {
            Self::Wake(thread) => Event::Wake { thread },
            Self::Alarm(handler) => Event::Alarm(handler.save()),
            Self::BootEnd => Event::BootEnd,
        }
    }

    fn restore(saved: Event) -> Result<Self, Error> {
        Ok(match saved {
            Event::Wake { thread } => Self::Wake(thread),
            Event::Alarm(handler) => Self::Alarm(Save::restore(handler)?),
            Event::BootEnd => Self::BootEnd,
        })
    }
}

#[derive(Serialize, Deserialize)]
pub struct Callback {
    function: u32,
    args: [u32; 4],
    gp: u32,
    alarm_time: Option<u64>,
}

field_by_field!(timer_queue::Callback => Callback { function, args, gp, alarm_time });
