//! INTC, the IOP's interrupt controller.

use super::saved;

/// The lines that the machine's devices drive.
pub mod irq {
    pub const VBLANK: u32 = 0;
    /// From the EE.
    pub const SBUS: u32 = 1;
    pub const CDVD: u32 = 2;
    pub const DMA: u32 = 3;
    pub const SPU2: u32 = 9;
    /// The end of the vertical blank.
    pub const EVBLANK: u32 = 11;
    pub const SIO2: u32 = 17;
    pub const ILINK: u32 = 24;
    pub const TIMERS: [u32; 6] = [4, 5, 6, 14, 15, 16];
}

const I_STAT: u32 = 0x1F80_1070;
const I_MASK: u32 = 0x1F80_1074;
pub const I_CTRL: u32 = 0x1F80_1078;

/// Which lines have been raised, and which are heeded.
#[derive(Default)]
pub struct Intc {
    i_stat: u32,
    i_mask: u32,
    /// The master enable.
    i_ctrl: bool,
}

impl Intc {
    /// Raises `line` if `condition` holds.
    pub fn raise_if(&mut self, condition: bool, line: u32) {
        self.i_stat |= u32::from(condition) << (line % 32);
    }

    /// The level of the line to the CPU.
    pub fn output(&self) -> bool {
        self.i_ctrl && self.i_stat & self.i_mask != 0
    }

    /// Reading I_CTRL clears it, which is how the kernel turns interrupts off.
    pub fn read(&mut self, address: u32) -> u32 {
        match address {
            I_STAT => self.i_stat,
            I_MASK => self.i_mask,
            I_CTRL => std::mem::take(&mut self.i_ctrl).into(),
            _ => 0,
        }
    }

    /// Writes the bits in `lanes`. A zero written to I_STAT acknowledges its line.
    pub fn write(&mut self, address: u32, value: u32, lanes: u32) {
        match address {
            I_STAT => self.i_stat &= value | !lanes,
            I_MASK => self.i_mask = self.i_mask & !lanes | value,
            I_CTRL => self.i_ctrl = value & 1 != 0,
            _ => {}
        }
    }

    pub fn save(&self) -> saved::Intc {
        let Self { i_stat, i_mask, i_ctrl } = *self;
        saved::Intc { i_stat, i_mask, i_ctrl }
    }

    pub fn restore(saved::Intc { i_stat, i_mask, i_ctrl }: saved::Intc) -> Self {
        Self { i_stat, i_mask, i_ctrl }
    }
}
