//! What the machine lends the firmware.

use iop::{Cpu, Ram};

use crate::Peripherals;

/// What the firmware needs of the machine, beyond the registers on its bus.
pub trait Hardware: iop::Bus {
    /// Raises a line of the interrupt controller.
    fn raise_interrupt(&mut self, line: u32);

    /// Puts quadwords into SIF0.
    fn send_to_ee(&mut self, quadwords: &[[u32; 4]]);

    /// How many quadwords of SIF0 the EE has yet to take.
    fn sif0_backlog(&self) -> usize;

    /// Puts the interrupt controller, DMA, the timers and SIF back as they are at power-on.
    fn reset(&mut self);

    /// What is plugged into the console.
    fn peripherals(&mut self) -> &mut Peripherals;
}

/// The parts of the machine that the firmware borrows for the length of a call.
pub struct IopParts<'a> {
    /// The processor.
    pub cpu: &'a mut Cpu,
    /// Its memory.
    pub ram: &'a mut Ram,
    /// Its devices.
    pub hardware: &'a mut dyn Hardware,
}
