//! The handlers of exceptions, interrupts, hardware timers and the vertical blank.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use state::Error;

use super::addresses::Handler;
use super::convert::{Save, field_by_field};
use crate::iop::os::{self, interrupts};

#[derive(Serialize, Deserialize)]
pub struct ExceptionHandler {
    /// None for a default handler.
    excode: Option<u32>,
    priority: u32,
    address: u32,
}

field_by_field!(interrupts::ExceptionHandler => ExceptionHandler { excode, priority, address });

#[derive(Serialize, Deserialize)]
pub struct Interrupts {
    /// By interrupt. The handlers themselves are in guest memory.
    handler_gp: BTreeMap<u32, u32>,
    stack: u32,
    in_handler: bool,
    irq: u32,
}

field_by_field!(interrupts::Interrupts => Interrupts { handler_gp, stack, in_handler, irq });

#[derive(Serialize, Deserialize)]
pub struct HardTimer {
    users: u32,
    mode: u32,
    setup: Option<u32>,
    compare: u32,
    compare_handler: Option<Handler>,
    overflow_handler: Option<Handler>,
}

field_by_field!(interrupts::HardTimer => HardTimer {
    users, mode, setup, compare, compare_handler, overflow_handler
});

/// RTC0 to RTC4.
impl Save for [interrupts::HardTimer; 5] {
    type Saved = [HardTimer; 5];

    fn save(&self) -> [HardTimer; 5] {
        self.each_ref().map(Save::save)
    }

    fn restore(saved: [HardTimer; 5]) -> Result<Self, Error> {
        let [rtc0, rtc1, rtc2, rtc3, rtc4] = saved.map(Save::restore);
        Ok([rtc0?, rtc1?, rtc2?, rtc3?, rtc4?])
    }
}

#[derive(Serialize, Deserialize)]
pub struct Vblank {
    start_handlers: Vec<VblankHandler>,
    end_handlers: Vec<VblankHandler>,
    event_flag: u32,
}

impl Save for interrupts::VblankHandlers {
    type Saved = Vblank;

    fn save(&self) -> Vblank {
        let Self { handlers: [start, end], flag } = self;
        Vblank { start_handlers: start.save(), end_handlers: end.save(), event_flag: *flag }
    }

    fn restore(saved: Vblank) -> Result<Self, Error> {
        let handlers = [Save::restore(saved.start_handlers)?, Save::restore(saved.end_handlers)?];
        Ok(Self { handlers, flag: saved.event_flag })
    }
}

#[derive(Serialize, Deserialize)]
pub struct VblankHandler {
    priority: i32,
    handler: Handler,
}

impl Save for (i32, os::Handler) {
    type Saved = VblankHandler;

    fn save(&self) -> VblankHandler {
        let (priority, handler) = self;
        VblankHandler { priority: priority.save(), handler: handler.save() }
    }

    fn restore(saved: VblankHandler) -> Result<Self, Error> {
        Ok((Save::restore(saved.priority)?, Save::restore(saved.handler)?))
    }
}
