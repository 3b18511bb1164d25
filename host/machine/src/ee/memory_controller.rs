//! MCH, the controller of the EE's RDRAM, with which a ROM counts and sets up the chips.
//!
//! The memory works without that, so only the answers matter.

use bitfield_struct::bitfield;

/// The command register, and the data that a command reads or writes.
pub const MCH_RICM: u32 = 0x1000_F430;
pub const MCH_DRD: u32 = 0x1000_F440;

const CHIPS: u8 = 2;

// A transaction's operations.
const READ: u8 = 0;
const WRITE: u8 = 1;

// A chip's registers.
const INIT: u16 = 0x021;
const CNFGA: u16 = 0x023;
const CNFGB: u16 = 0x024;
const DEVID: u16 = 0x040;

/// In INIT: the chip passes the line on to the next.
const REPEATS: u32 = 0x80;

/// What is written to MCH_RICM.
#[bitfield(u32)]
struct Transaction {
    #[bits(5)]
    chip: u32,
    __: bool,
    #[bits(4)]
    operation: u8,
    #[bits(6)]
    __: u8,
    #[bits(12)]
    register: u16,
    #[bits(4)]
    __: u8,
}

/// The serial line to the chips.
#[derive(Default)]
pub struct MemoryController {
    pub(super) ricm: u32,
    pub(super) drd: u32,
    /// How many chips have answered since the count began.
    pub(super) counted: u8,
}

impl MemoryController {
    /// MCH_RICM reads as 0, never busy, since a transaction completes at once.
    pub fn read(&mut self, address: u32) -> u32 {
        if address == MCH_DRD { self.answer() } else { 0 }
    }

    pub fn write(&mut self, address: u32, value: u32) {
        match address {
            MCH_RICM => {
                self.ricm = value;
                let transaction = Transaction::from(value);
                let writes_init =
                    transaction.operation() == WRITE && transaction.register() == INIT;
                if writes_init && self.drd & REPEATS == 0 {
                    self.counted = 0;
                }
            }
            MCH_DRD => self.drd = value,
            _ => {}
        }
    }

    /// The chips form a chain, so each answer from INIT is that of the next one.
    fn answer(&mut self) -> u32 {
        let transaction = Transaction::from(self.ricm);
        match (transaction.operation(), transaction.register()) {
            (READ, INIT) if self.counted < CHIPS => {
                self.counted += 1;
                0x1F
            }
            (READ, CNFGA) => 0x0D0D,
            (READ, CNFGB) => 0x0090,
            (READ, DEVID) => transaction.chip(),
            _ => 0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_chips_are_counted_and_describe_themselves() {
        let steps: [(u32, u32, &[u32]); 8] = [
            (0x00, 0x0021_0000, &[0x1F, 0x1F, 0, 0]),
            (0x80, 0x0021_0040, &[0]),
            (0x80, 0x0021_0000, &[0]),
            (0x00, 0x0021_0040, &[0]),
            (0x00, 0x0021_0000, &[0x1F, 0x1F, 0]),
            (0x00, 0x0023_0000, &[0x0D0D]),
            (0x00, 0x0024_0000, &[0x0090]),
            (0x00, 0x0040_0003, &[3]),
        ];
        let mut controller = MemoryController::default();
        for (data, transaction, answers) in steps {
            controller.write(MCH_DRD, data);
            controller.write(MCH_RICM, transaction);
            for &answer in answers {
                assert_eq!(controller.read(MCH_RICM), 0);
                assert_eq!(controller.read(MCH_DRD), answer, "{transaction:08X}");
            }
        }
    }
}
