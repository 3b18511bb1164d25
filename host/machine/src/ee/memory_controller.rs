//! MCH, the controller of the EE's RDRAM, with which a ROM counts and sets up the chips.
//!
//! The memory works without that, so only the answers matter.

/// The command register, and the data that a command reads or writes.
pub const MCH_RICM: u32 = 0x1000_F430;
pub const MCH_DRD: u32 = 0x1000_F440;

const CHIPS: u8 = 2;

// An RDRAM chip's registers.
const INIT: u32 = 0x21;
const CNFGA: u32 = 0x23;
const CNFGB: u32 = 0x24;
const DEVID: u32 = 0x40;
/// The bit of INIT that passes commands on to the next chip.
const SRP: u32 = 1 << 7;

// The serial operations: read and write.
const SRD: u32 = 0;
const SWR: u32 = 1;

/// The serial line to the chips.
#[derive(Default)]
pub struct MemoryController {
    pub(super) ricm: u32,
    pub(super) drd: u32,
    /// How many chips have answered since the count began.
    pub(super) counted: u8,
}

impl MemoryController {
    /// The last command's operation, and the register that it names.
    fn request(&self) -> (u32, u32) {
        (self.ricm >> 6 & 0xF, self.ricm >> 16 & 0xFFF)
    }

    /// The command register reads as never busy.
    pub fn read(&mut self, address: u32) -> u32 {
        match self.request() {
            _ if address == MCH_RICM => 0,
            (SRD, INIT) if self.counted < CHIPS => {
                self.counted += 1;
                0x1F
            }
            (SRD, CNFGA) => 0x0D0D,
            (SRD, CNFGB) => 0x0090,
            (SRD, DEVID) => self.ricm & 0x1F,
            _ => 0,
        }
    }

    pub fn write(&mut self, address: u32, value: u32) {
        if address != MCH_RICM {
            self.drd = value;
            return;
        }
        self.ricm = value;
        if self.request() == (SWR, INIT) && self.drd & SRP == 0 {
            self.counted = 0;
        }
    }
}
