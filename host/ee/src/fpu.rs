//! The FPU's registers and flags. Its arithmetic is the `float` crate's.

use bitfield_struct::bitfield;
use float::Flags;
use serde::{Deserialize, Serialize};

/// FCR0, the implementation and revision numbers.
pub(crate) const REVISION: u32 = 0x2E30;
/// FCR31's flush-to-zero and round-to-zero bits, which always read as set (cpu/ee_fpu/fcr).
const CONSTANT_BITS: u32 = 0x0100_0001;

/// FCR31. Each pair of flags appears twice: for the last operation, and accumulated.
#[bitfield(u32)]
struct Control {
    #[bits(3)]
    __: u8,
    #[bits(2)]
    sticky_range: u8,
    #[bits(2)]
    sticky_division: u8,
    #[bits(7)]
    __: u8,
    #[bits(2)]
    range: u8,
    #[bits(2)]
    division: u8,
    #[bits(5)]
    __: u8,
    condition: bool,
    __: u8,
}

/// COP1. FCR31's fields are kept apart so that generated code can clear each with one store.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fpu {
    pub fpr: [u32; 32],
    pub acc: u32,
    /// Whether the operation that last wrote `acc` overflowed.
    pub(crate) acc_overflowed: bool,
    pub(crate) condition: bool,
    /// Underflow in bit 0, overflow in bit 1.
    pub(crate) range: u8,
    /// Division by zero in bit 0, invalid operation in bit 1.
    pub(crate) division: u8,
    sticky_range: u8,
    sticky_division: u8,
}

impl Fpu {
    /// Reads FCR31.
    pub fn control(&self) -> u32 {
        Control::from_bits(CONSTANT_BITS)
            .with_sticky_range(self.sticky_range & 3)
            .with_sticky_division(self.sticky_division & 3)
            .with_range(self.range & 3)
            .with_division(self.division & 3)
            .with_condition(self.condition)
            .into_bits()
    }

    /// Writes FCR31.
    pub fn set_control(&mut self, value: u32) {
        let control = Control::from_bits(value);
        self.sticky_range = control.sticky_range();
        self.sticky_division = control.sticky_division();
        self.range = control.range();
        self.division = control.division();
        self.condition = control.condition();
    }

    /// Takes the flags of an operation that can overflow or underflow.
    pub(crate) fn note_range(&mut self, flags: Flags) {
        self.range = pair(flags, Flags::UNDERFLOW, Flags::OVERFLOW);
        self.sticky_range |=
            self.range | pair(flags, Flags::PRODUCT_UNDERFLOW, Flags::PRODUCT_OVERFLOW);
    }

    /// Takes the flags of a division or a root.
    pub(crate) fn note_division(&mut self, flags: Flags) {
        self.division = pair(flags, Flags::DIVIDE, Flags::INVALID);
        self.sticky_division |= self.division;
    }
}

fn pair(flags: Flags, low: Flags, high: Flags) -> u8 {
    u8::from(flags.contains(low)) | u8::from(flags.contains(high)) << 1
}
