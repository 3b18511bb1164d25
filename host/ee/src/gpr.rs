//! The general registers: their names and their 128 bits.

use bytemuck::{Pod, Zeroable};

macro_rules! register_names {
    ($($constant:ident)*) => {
        register_names!(0; $($constant)*);
        pub const NAMES: [&str; 32] = [$(stringify!($constant)),*];
    };
    ($index:expr; $constant:ident $($rest:ident)*) => {
        pub const $constant: usize = $index;
        register_names!($constant + 1; $($rest)*);
    };
    ($index:expr;) => {};
}

/// The general registers' numbers, by their conventional names.
pub mod reg {
    register_names!(ZERO AT V0 V1 A0 A1 A2 A3 T0 T1 T2 T3 T4 T5 T6 T7 S0 S1 S2 S3 S4 S5 S6 S7 T8 T9 K0 K1 GP SP FP RA);
}

/// A 128-bit register, low half first. Only quadword and multimedia instructions touch the high
/// half.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(16))]
pub struct Gpr(pub [u64; 2]);

impl Gpr {
    /// The low 32 bits.
    #[inline]
    pub fn word(self) -> u32 {
        self.0[0] as u32
    }

    /// Sets the low 64 bits to `value`, sign-extended as every 32-bit result is.
    #[inline]
    pub fn set_word(&mut self, value: u32) {
        self.0[0] = sign_extend(value);
    }

    /// The low 64 bits.
    #[inline]
    pub fn double(self) -> u64 {
        self.0[0]
    }

    /// Sets the low 64 bits.
    #[inline]
    pub fn set_double(&mut self, value: u64) {
        self.0[0] = value;
    }

    /// All 128 bits.
    #[inline]
    pub fn quad(self) -> u128 {
        u128::from(self.0[1]) << 64 | u128::from(self.0[0])
    }

    /// Sets all 128 bits.
    #[inline]
    pub fn set_quad(&mut self, value: u128) {
        self.0 = [value as u64, (value >> 64) as u64];
    }
}

#[inline]
pub(crate) fn sign_extend(word: u32) -> u64 {
    word as i32 as u64
}
