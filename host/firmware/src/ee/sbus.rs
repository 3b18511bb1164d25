//! Signals between the processors: a flag in the SIF's registers, and an interrupt to say so.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::call::{Answer, Call};
use super::handlers::Handler;
use super::interrupts::{Callback, SBUS};

const MAIN_FLAGS: u32 = 0x1000_F220;
const SUB_FLAGS: u32 = 0x1000_F230;
const CONTROL: u32 = 0x1000_F240;
const INTERRUPT_THE_IOP: u32 = 0x4_0100;
/// The flags above these tell how far the IOP has booted.
const SIGNALS: usize = 16;

/// The handler of each of the IOP's signals.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct SignalHandlers([Option<Handler>; SIGNALS]);

impl Call<'_> {
    /// `AddSbusIntcHandler`.
    pub(super) fn add_signal_handler(&mut self, signal: u32, function: u32) -> Answer {
        let handler = self.handler(function, 0);
        let place = self.kernel.process.signal_handlers.0.get_mut(signal as usize);
        *place.filter(|place| place.is_none())? = Some(handler);
        self.set_unmasked(SBUS.controller, SBUS.number, true).map(|_| signal)
    }

    /// `RemoveSbusIntcHandler`.
    pub(super) fn remove_signal_handler(&mut self, signal: u32) -> Answer {
        self.kernel.process.signal_handlers.0.get_mut(signal as usize)?.take().map(|_| signal)
    }

    /// `Interrupt2Iop`.
    pub(super) fn signal_iop(&mut self, signal: u32) -> Answer {
        ((signal as usize) < SIGNALS).then(|| {
            self.hardware.write(MAIN_FLAGS, 1 << signal);
            self.hardware.write(CONTROL, INTERRUPT_THE_IOP);
            signal
        })
    }

    /// Clears each raised signal that has a handler, and lists those to call.
    pub(super) fn take_iop_signals(&mut self) -> VecDeque<Callback> {
        let raised = self.hardware.read(SUB_FLAGS);
        let handlers = (0..).zip(self.kernel.process.signal_handlers.0);
        handlers
            .filter_map(|(signal, handler)| {
                let Handler { function, gp, .. } = handler.filter(|_| raised >> signal & 1 != 0)?;
                self.hardware.write(SUB_FLAGS, 1 << signal);
                Some(Callback::Function { function, gp, arguments: [signal, 0, 0] })
            })
            .collect()
    }
}
