//! The IOP's interrupt controller.

use serde::{Deserialize, Serialize};

/// The lines that the machine's devices drive.
pub mod line {
    pub const VBLANK_START: u32 = 0;
    pub const EE: u32 = 1;
    pub const DRIVE: u32 = 2;
    pub const DMA: u32 = 3;
    pub const SPU2: u32 = 9;
    pub const VBLANK_END: u32 = 11;
    pub const SIO2: u32 = 17;
    pub const ILINK: u32 = 24;
    pub const TIMERS: [u32; 6] = [4, 5, 6, 14, 15, 16];
}

const STATUS: u32 = 0x1F80_1070;
const MASK: u32 = 0x1F80_1074;
pub const CONTROL: u32 = 0x1F80_1078;

/// Which lines have been raised, and which are heeded.
#[derive(Default, Serialize, Deserialize)]
pub struct Intc {
    status: u32,
    mask: u32,
    enabled: bool,
}

impl Intc {
    /// Raises `line` if `condition` holds.
    pub fn raise_if(&mut self, condition: bool, line: u32) {
        self.status |= u32::from(condition) << (line % 32);
    }

    /// The level of the line to the CPU.
    pub fn output(&self) -> bool {
        self.enabled && self.status & self.mask != 0
    }

    /// Reading the master enable clears it, which is how the kernel turns interrupts off.
    pub fn read(&mut self, address: u32) -> u32 {
        match address {
            STATUS => self.status,
            MASK => self.mask,
            CONTROL => std::mem::take(&mut self.enabled).into(),
            _ => 0,
        }
    }

    /// Writes the bits in `lanes`. A zero written to the status acknowledges its line.
    pub fn write(&mut self, address: u32, value: u32, lanes: u32) {
        match address {
            STATUS => self.status &= value | !lanes,
            MASK => self.mask = self.mask & !lanes | value,
            CONTROL => self.enabled = value & 1 != 0,
            _ => {}
        }
    }
}
