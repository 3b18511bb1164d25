//! Sound memory's fixed areas, and the interrupt that any access to a watched address raises.

use crate::registers::{ADDRESS_MASK, RegisterFile};

/// The 2 MiB of sound memory.
pub type Memory = [u16; ADDRESS_MASK as usize + 1];

/// Halfwords in each of the rings that the chip reads or writes once a sample.
pub const RING: u32 = 0x200;
/// Where each core records voices 1 and 3.
pub const VOICE_CAPTURE: [[u32; 2]; 2] = [[0x400, 0x600], [0xC00, 0xE00]];
/// Where core 0's output is recorded, by side.
pub const OUTPUT_CAPTURE: [u32; 2] = [0x800, 0xA00];
/// Where the sum of a core's dry voices is recorded, by core and side.
pub const DRY_CAPTURE: [[u32; 2]; 2] = [[0x1000, 0x1200], [0x1800, 0x1A00]];
/// The same for the voices that go to the reverb.
pub const WET_CAPTURE: [[u32; 2]; 2] = [[0x1400, 0x1600], [0x1C00, 0x1E00]];
/// Where streamed input waits, by core and side.
pub const INPUT: [[u32; 2]; 2] = [[0x2000, 0x2200], [0x2400, 0x2600]];
/// All the rings together.
pub const RINGS: std::ops::Range<u32> = 0x400..0x2800;

/// The two cores' interrupt addresses. Either core's accesses trip both.
#[derive(Clone, Copy)]
pub struct Watch {
    addresses: [Option<u32>; 2],
    reached: [bool; 2],
}

impl Watch {
    /// Watches for each core whose interrupt is enabled and has not yet happened.
    pub fn new(registers: &RegisterFile) -> Self {
        let addresses = [0, 1].map(|core| {
            let own = registers.core(core);
            let pending = registers.spdif_irqinfo & interrupt_flag(core) != 0;
            (own.attr.interrupt_enabled() && !pending).then(|| own.irqa.get())
        });
        Self { addresses, reached: [false; 2] }
    }

    /// The addresses being watched.
    pub fn addresses(&self) -> impl Iterator<Item = u32> {
        self.addresses.into_iter().flatten()
    }

    /// Notes an access to `length` halfwords from `start`, wrapping at the end of memory.
    #[inline]
    pub fn touch(&mut self, start: u32, length: u32) {
        for core in 0..2 {
            if let Some(address) = self.addresses[core] {
                self.reached[core] |= address.wrapping_sub(start) & ADDRESS_MASK < length;
            }
        }
    }

    /// The interrupt flags of the cores whose address has been touched.
    pub fn flags(&self) -> u16 {
        (0..2).filter(|&core| self.reached[core]).map(interrupt_flag).sum()
    }
}

/// A core's bit in the interrupt flags.
pub fn interrupt_flag(core: usize) -> u16 {
    4 << core
}
