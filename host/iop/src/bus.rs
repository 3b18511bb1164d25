//! What the CPU needs of the machine around it.

use crate::Ram;

/// The width of an access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    /// Eight bits.
    Byte = 1,
    /// Sixteen bits.
    Half = 2,
    /// Thirty-two bits.
    Word = 4,
}

impl Size {
    /// The width in bytes.
    pub const fn bytes(self) -> u32 {
        self as u32
    }

    /// The bits of a word that an access of this width carries.
    pub const fn mask(self) -> u32 {
        u32::MAX >> (32 - 8 * self.bytes())
    }
}

/// Everything but RAM. Addresses are physical and aligned; `None` is a bus error.
///
/// An access can start a DMA transfer, so the CPU lends its RAM along with it.
pub trait Bus {
    /// Reads a register at cycle `now`.
    fn read(&mut self, ram: &mut Ram, address: u32, size: Size, now: u64) -> Option<u32>;

    /// Writes a register at cycle `now`.
    fn write(
        &mut self,
        ram: &mut Ram,
        address: u32,
        size: Size,
        value: u32,
        now: u64,
    ) -> Option<()>;

    /// Whether reading `address` changes nothing and gives the same value until the next event,
    /// so that a loop which polls it may be skipped.
    fn is_steady(&self, address: u32) -> bool;

    /// The cycle at which the CPU must stop. It is asked again after every access.
    fn deadline(&self) -> u64;

    /// The level of the INTC's line. It is asked again after every access.
    fn interrupt(&self) -> bool;
}
