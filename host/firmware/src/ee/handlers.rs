//! The lists of interrupt handlers that programs add, one for each INTC and DMAC cause.

use state::check;

use super::call::Answer;
use super::saved;

/// The two controllers share this many.
const MAX_HANDLERS: u32 = 128;
/// `next` arguments that mean an end of the list and not a handler.
const AT_FRONT: u32 = 0;
const AT_BACK: u32 = u32::MAX;

/// An interrupt controller. The kernel's table has their causes in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Controller {
    Intc = 0,
    Dmac = 1,
}

/// One bit of a controller's status register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cause {
    pub controller: Controller,
    pub number: u32,
}

impl Cause {
    pub const PER_CONTROLLER: u32 = 16;

    pub fn new(controller: Controller, number: u32) -> Option<Self> {
        (number < Self::PER_CONTROLLER).then_some(Self { controller, number })
    }

    pub fn save(self) -> saved::Cause {
        match self.controller {
            Controller::Intc => saved::Cause::Intc(self.number),
            Controller::Dmac => saved::Cause::Dmac(self.number),
        }
    }

    pub fn restore(saved: saved::Cause) -> Result<Self, state::Error> {
        let (controller, number) = match saved {
            saved::Cause::Intc(number) => (Controller::Intc, number),
            saved::Cause::Dmac(number) => (Controller::Dmac, number),
        };
        check(number < Self::PER_CONTROLLER, "interrupt cause on the EE")?;
        Ok(Self { controller, number })
    }
}

/// A function of the program's, with the `gp` that the program had when it registered it.
#[derive(Clone, Copy)]
pub(super) struct Handler {
    pub function: u32,
    pub argument: u32,
    pub gp: u32,
}

impl Handler {
    pub fn save(self) -> saved::Handler {
        let Self { function, argument, gp } = self;
        saved::Handler { function, argument, gp }
    }

    pub fn restore(saved::Handler { function, argument, gp }: saved::Handler) -> Self {
        Self { function, argument, gp }
    }
}

struct Entry {
    id: u32,
    cause: Cause,
    enabled: bool,
    handler: Handler,
}

/// The handlers of all causes, those of each cause in the order that they are called.
#[derive(Default)]
pub(super) struct Handlers(Vec<Entry>);

impl Handlers {
    /// Adds `handler` in front of the one with id `next`.
    pub fn add(&mut self, cause: Cause, handler: Handler, next: u32) -> Answer {
        let place = match next {
            AT_FRONT => 0,
            AT_BACK => self.0.len(),
            _ => self.position(cause, next)?,
        };
        let id = (1..=MAX_HANDLERS).find(|&id| self.0.iter().all(|entry| entry.id != id))?;
        self.0.insert(place, Entry { id, cause, enabled: true, handler });
        Some(id)
    }

    /// Returns how many handlers the cause still has.
    pub fn remove(&mut self, cause: Cause, id: u32) -> Answer {
        self.0.remove(self.position(cause, id)?);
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
        let entry = &self.0[self.position(cause, id)?];
        entry.enabled.then_some(entry.handler)
    }

    pub fn save(&self) -> Vec<saved::InterruptHandler> {
        let save = |&Entry { id, cause, enabled, handler }| saved::InterruptHandler {
            id,
            cause: cause.save(),
            enabled,
            handler: handler.save(),
        };
        self.0.iter().map(save).collect()
    }

    pub fn restore(saved: Vec<saved::InterruptHandler>) -> Result<Self, state::Error> {
        let entries =
            saved.into_iter().map(|saved::InterruptHandler { id, cause, enabled, handler }| {
                Ok(Entry {
                    id,
                    cause: Cause::restore(cause)?,
                    enabled,
                    handler: Handler::restore(handler),
                })
            });
        entries.collect::<Result<_, _>>().map(Self)
    }

    fn position(&self, cause: Cause, id: u32) -> Option<usize> {
        self.0.iter().position(|entry| entry.id == id && entry.cause == cause)
    }
}
