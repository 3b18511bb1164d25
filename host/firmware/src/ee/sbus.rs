//! SBUS interrupts between the processors. Each has a bit of MSFLG or SMFLG as its cause.

use std::collections::VecDeque;

use super::call::{Answer, KernelCall};
use super::dispatch::Callback;
use super::handlers::Handler;
use super::interrupts::INTC_SBUS;
use super::saved;

const SIF_MSFLG: u32 = 0x1000_F220;
const SIF_SMFLG: u32 = 0x1000_F230;
const SIF_CTRL: u32 = 0x1000_F240;
const INTERRUPT_THE_IOP: u32 = 0x4_0100;
/// The flags above these tell how far the IOP has booted.
const CAUSES: usize = 16;

/// The handler of each cause that the IOP can raise.
#[derive(Default)]
pub(super) struct SbusHandlers([Option<Handler>; CAUSES]);

impl SbusHandlers {
    pub fn save(&self) -> [Option<saved::Handler>; CAUSES] {
        self.0.map(|handler| handler.map(Handler::save))
    }

    pub fn restore(saved: [Option<saved::Handler>; CAUSES]) -> Self {
        Self(saved.map(|handler| handler.map(Handler::restore)))
    }
}

impl KernelCall<'_> {
    pub(super) fn add_sbus_intc_handler(&mut self, cause: u32, function: u32) -> Answer {
        let handler = self.handler(function, 0);
        let slot = self.kernel.process.sbus_handlers.0.get_mut(cause as usize);
        *slot.filter(|slot| slot.is_none())? = Some(handler);
        self.set_cause_enabled(INTC_SBUS.controller, INTC_SBUS.number, true).map(|_| cause)
    }

    pub(super) fn remove_sbus_intc_handler(&mut self, cause: u32) -> Answer {
        self.kernel.process.sbus_handlers.0.get_mut(cause as usize)?.take().map(|_| cause)
    }

    pub(super) fn interrupt2iop(&mut self, cause: u32) -> Answer {
        ((cause as usize) < CAUSES).then(|| {
            self.hardware.write(SIF_MSFLG, 1 << cause);
            self.hardware.write(SIF_CTRL, INTERRUPT_THE_IOP);
            cause
        })
    }

    /// Clears each raised cause that has a handler, and lists those to call.
    pub(super) fn take_sbus_interrupts(&mut self) -> VecDeque<Callback> {
        let raised = self.hardware.read(SIF_SMFLG);
        let handlers = (0..).zip(self.kernel.process.sbus_handlers.0);
        handlers
            .filter_map(|(cause, handler)| {
                let Handler { function, gp, .. } = handler.filter(|_| raised >> cause & 1 != 0)?;
                self.hardware.write(SIF_SMFLG, 1 << cause);
                Some(Callback::Function { function, gp, arguments: [cause, 0, 0] })
            })
            .collect()
    }
}
