//! The guest's functions that LIBSD calls on an interrupt.

use super::{HANDLED, saved};
use crate::iop::module::{Os, Reply};

/// A guest function, with the global pointer of the module that registered it.
#[derive(Clone, Copy, Default)]
pub struct GuestFunction {
    address: u32,
    gp: u32,
}

impl GuestFunction {
    pub fn new(os: &Os, address: u32) -> Self {
        Self { address, gp: os.gp() }
    }

    /// Runs the function, if there is one, and comes back at step `then`.
    pub fn call(self, args: [u32; 4], then: u32) -> Option<Reply> {
        let Self { address: function, gp } = self;
        (function != 0).then(|| Reply::call_with_gp(function, gp, &args, then))
    }

    pub fn save(self) -> saved::Function {
        let Self { address, gp } = self;
        saved::Function { address, gp }
    }

    pub fn restore(saved::Function { address, gp }: saved::Function) -> Self {
        Self { address, gp }
    }
}

/// What is called for an interrupt: a handler with its argument, or else the older kind of callback.
#[derive(Default)]
pub struct IntrHandler {
    handler: GuestFunction,
    pub argument: u32,
    callback: GuestFunction,
}

impl IntrHandler {
    /// The step at which LIBSD's own interrupt handler resumes after the guest's has run.
    pub const HANDLER_RETURNED: u32 = u32::MAX;

    /// Returns the handler that was there before.
    pub fn set_handler(&mut self, os: &Os, address: u32, argument: u32) -> Reply {
        self.argument = argument;
        Reply::Return(std::mem::replace(&mut self.handler, GuestFunction::new(os, address)).address)
    }

    /// Returns the callback that was there before.
    pub fn set_callback(&mut self, os: &Os, address: u32) -> Reply {
        Reply::Return(
            std::mem::replace(&mut self.callback, GuestFunction::new(os, address)).address,
        )
    }

    /// `cause` is a channel's number, or for the SPU2's interrupt a bit for each core.
    pub fn notify(&self, cause: u32) -> Reply {
        let handler = self.handler.call([cause, self.argument, 0, 0], Self::HANDLER_RETURNED);
        handler.or_else(|| self.callback.call([0; 4], Self::HANDLER_RETURNED)).unwrap_or(HANDLED)
    }

    pub fn save(&self) -> saved::IntrHandler {
        let Self { handler, argument, callback } = *self;
        saved::IntrHandler { handler: handler.save(), argument, callback: callback.save() }
    }

    pub fn restore(saved: saved::IntrHandler) -> Self {
        Self {
            handler: GuestFunction::restore(saved.handler),
            argument: saved.argument,
            callback: GuestFunction::restore(saved.callback),
        }
    }
}
