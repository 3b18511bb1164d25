//! The lists of interrupt handlers that programs add, one for each INTC and DMAC cause.

use serde::{Deserialize, Serialize};

use super::call::Answer;

/// The two controllers share this many.
const MOST_HANDLERS: u32 = 128;
/// `next` arguments that mean a place and not a handler.
const AT_FRONT: u32 = 0;
const AT_BACK: u32 = u32::MAX;

/// A device that gathers interrupts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Controller {
    Intc,
    Dmac,
}

/// One bit of a controller's status register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Cause {
    pub controller: Controller,
    pub number: u32,
}

impl Cause {
    pub const PER_CONTROLLER: u32 = 16;

    pub fn new(controller: Controller, number: u32) -> Option<Self> {
        (number < Self::PER_CONTROLLER).then_some(Self { controller, number })
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Handler {
    pub function: u32,
    pub argument: u32,
    pub gp: u32,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    id: u32,
    cause: Cause,
    enabled: bool,
    handler: Handler,
}

/// The handlers of all causes, those of each cause in the order that they are called.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Handlers(Vec<Entry>);

impl Handlers {
    /// Adds `handler` in front of the one with id `next`.
    pub fn add(&mut self, cause: Cause, handler: Handler, next: u32) -> Answer {
        let place = match next {
            AT_FRONT => 0,
            AT_BACK => self.0.len(),
            _ => self.place_of(cause, next)?,
        };
        let id = (1..=MOST_HANDLERS).find(|&id| self.0.iter().all(|entry| entry.id != id))?;
        self.0.insert(place, Entry { id, cause, enabled: true, handler });
        Some(id)
    }

    /// Returns how many handlers the cause still has.
    pub fn remove(&mut self, cause: Cause, id: u32) -> Answer {
        self.0.remove(self.place_of(cause, id)?);
        Some(self.ids(cause).count() as u32)
    }

    pub fn set_enabled(&mut self, id: u32, enabled: bool) -> Answer {
        self.0.iter_mut().find(|entry| entry.id == id)?.enabled = enabled;
        Some(0)
    }

    pub fn ids(&self, cause: Cause) -> impl Iterator<Item = u32> {
        self.0.iter().filter(move |entry| entry.cause == cause).map(|entry| entry.id)
    }

    /// The handler with this id, if it is still there and enabled.
    pub fn active(&self, cause: Cause, id: u32) -> Option<Handler> {
        let entry = &self.0[self.place_of(cause, id)?];
        entry.enabled.then_some(entry.handler)
    }

    fn place_of(&self, cause: Cause, id: u32) -> Option<usize> {
        self.0.iter().position(|entry| entry.id == id && entry.cause == cause)
    }
}
