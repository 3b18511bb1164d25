//! The FPU's registers and flags. Its arithmetic is the `float` crate's.

use bitfield_struct::bitfield;
use float::Flags;

/// The implementation and revision numbers.
pub(crate) const FCR0: u32 = 0x2E30;
/// The number by which CTC1 names FCR31.
pub(crate) const FCR31_NUMBER: usize = 31;
/// FCR31's flush-to-zero and round-to-zero bits, which always read as set (cpu/ee_fpu/fcr).
const FCR31_CONSTANT_BITS: u32 = 0x0100_0001;

/// The control and status register. [`Fpu`] describes its fields.
#[bitfield(u32)]
struct Fcr31 {
    #[bits(3)]
    __: u8,
    #[bits(2)]
    so_su: u8,
    #[bits(2)]
    si_sd: u8,
    #[bits(7)]
    __: u8,
    #[bits(2)]
    o_u: u8,
    #[bits(2)]
    i_d: u8,
    #[bits(5)]
    __: u8,
    c: bool,
    __: u8,
}

/// COP1. FCR31's flags are kept in the pairs that change together, so that generated code can clear
/// a pair with one store.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fpu {
    pub fpr: [u32; 32],
    pub acc: u32,
    /// Whether the operation that last wrote ACC overflowed.
    pub(crate) acc_overflowed: bool,
    /// The condition, which comparisons set and BC1T and BC1F test.
    pub(crate) c: bool,
    /// Overflow in bit 1, underflow in bit 0.
    pub(crate) o_u: u8,
    /// Invalid operation in bit 1, division by zero in bit 0.
    pub(crate) i_d: u8,
    /// The sticky copies of those two pairs.
    pub(crate) so_su: u8,
    pub(crate) si_sd: u8,
}

impl Fpu {
    /// Reads FCR31.
    pub fn fcr31(&self) -> u32 {
        Fcr31::from_bits(FCR31_CONSTANT_BITS)
            .with_so_su(self.so_su & 3)
            .with_si_sd(self.si_sd & 3)
            .with_o_u(self.o_u & 3)
            .with_i_d(self.i_d & 3)
            .with_c(self.c)
            .into_bits()
    }

    /// Writes FCR31.
    pub fn set_fcr31(&mut self, value: u32) {
        let fcr31 = Fcr31::from_bits(value);
        self.so_su = fcr31.so_su();
        self.si_sd = fcr31.si_sd();
        self.o_u = fcr31.o_u();
        self.i_d = fcr31.i_d();
        self.c = fcr31.c();
    }

    /// Takes the flags of an operation that can overflow or underflow.
    pub(crate) fn update_o_u(&mut self, flags: Flags) {
        self.o_u = pair(flags, Flags::UNDERFLOW, Flags::OVERFLOW);
        self.so_su |= self.o_u | pair(flags, Flags::PRODUCT_UNDERFLOW, Flags::PRODUCT_OVERFLOW);
    }

    /// Takes the flags of a division or a root.
    pub(crate) fn update_i_d(&mut self, flags: Flags) {
        self.i_d = pair(flags, Flags::DIVIDE, Flags::INVALID);
        self.si_sd |= self.i_d;
    }
}

fn pair(flags: Flags, low: Flags, high: Flags) -> u8 {
    u8::from(flags.contains(low)) | u8::from(flags.contains(high)) << 1
}
