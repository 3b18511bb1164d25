//! What the CPU needs from the machine around it.

use vu::{Vu0, Vu1Link};

use crate::Memory;

/// The width of an access.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Size {
    Byte = 1,
    Half = 2,
    Word = 4,
    Double = 8,
    Quad = 16,
}

impl Size {
    /// The width in bytes.
    #[inline]
    pub const fn bytes(self) -> usize {
        self as usize
    }

    /// The address bits that are zero in an aligned access.
    pub(crate) const fn alignment_mask(self) -> u32 {
        self as u32 - 1
    }

    /// The low bytes of `value` that an access of this width carries.
    pub(crate) const fn truncate(self, value: u128) -> u128 {
        value & u128::MAX >> (128 - 8 * self as u32)
    }
}

/// Nothing answers at the address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BusError;

/// The levels of the CPU's two interrupt inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Interrupts {
    /// INT0, from the interrupt controller.
    pub intc: bool,
    /// INT1, from the DMA controller.
    pub dmac: bool,
}

/// The machine, as the CPU sees it during one run.
pub trait Bus {
    /// RAM, scratchpad and ROM.
    fn memory(&mut self) -> &mut Memory;

    /// Reads from anything but [`Memory`]. The address is aligned; the value is in the low bits.
    fn read(&mut self, physical: u32, size: Size, cycle: u64) -> Result<u128, BusError>;

    /// Writes to anything but [`Memory`].
    fn write(&mut self, physical: u32, size: Size, value: u128, cycle: u64)
    -> Result<(), BusError>;

    /// Whether reading `physical` has no side effect, and its value changes only at a deadline.
    /// A loop that polls such an address is skipped; one that polls a running counter is not.
    fn is_steady(&self, physical: u32) -> bool;

    /// The cycle at which the run should end. The CPU asks again after each device access, and
    /// stops at the first checkpoint from then on.
    fn deadline(&self) -> u64;

    /// The interrupt inputs. The CPU asks again after each device access.
    fn interrupts(&self) -> Interrupts;

    /// The DMA controller's COP0 condition, which BC0T and BC0F test.
    fn dma_condition(&mut self, cycle: u64) -> bool;

    /// VU0, which must stay where it is for the whole run, and its view of VU1.
    fn cop2(&mut self) -> (&mut Vu0, &mut dyn Vu1Link);
}
