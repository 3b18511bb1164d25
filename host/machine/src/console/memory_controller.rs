//! The controller of the EE's Rambus memory, with which a ROM counts and sets up the chips.
//!
//! The memory works without that, so only the answers matter.

use serde::{Deserialize, Serialize};

const COMMAND: u32 = 0x1000_F430;
const CHIPS: u8 = 2;

// A chip's registers.
const INIT: u32 = 0x21;
const CONFIGURATION_A: u32 = 0x23;
const CONFIGURATION_B: u32 = 0x24;
const DEVICE_ID: u32 = 0x40;
/// The bit of INIT that passes commands on to the next chip.
const REPEAT: u32 = 1 << 7;

const READ: u32 = 0;
const WRITE: u32 = 1;

/// The serial line to the chips.
#[derive(Default, Serialize, Deserialize)]
pub struct MemoryController {
    command: u32,
    data: u32,
    /// How many chips have answered since the count began.
    counted: u8,
}

impl MemoryController {
    /// The last command's operation, and the register that it names.
    fn request(&self) -> (u32, u32) {
        (self.command >> 6 & 0xF, self.command >> 16 & 0xFFF)
    }

    /// The command register reads as never busy.
    pub fn read(&mut self, address: u32) -> u32 {
        match self.request() {
            _ if address == COMMAND => 0,
            (READ, INIT) if self.counted < CHIPS => {
                self.counted += 1;
                0x1F
            }
            (READ, CONFIGURATION_A) => 0x0D0D,
            (READ, CONFIGURATION_B) => 0x0090,
            (READ, DEVICE_ID) => self.command & 0x1F,
            _ => 0,
        }
    }

    pub fn write(&mut self, address: u32, value: u32) {
        if address != COMMAND {
            self.data = value;
            return;
        }
        self.command = value;
        if self.request() == (WRITE, INIT) && self.data & REPEAT == 0 {
            self.counted = 0;
        }
    }
}
