//! The number format, and the result of an operation.

/// The sign bit.
pub const SIGN: u32 = 0x8000_0000;
/// The largest number, which overflows and divisions by zero give.
pub const MAX: u32 = 0x7FFF_FFFF;
/// 1.0.
pub const ONE: u32 = 0x3F80_0000;
/// The largest number that the host's format has too.
pub(crate) const HOST_MAX: u32 = 0x7F7F_FFFF;

/// The width of the fraction field.
pub(crate) const FRACTION_BITS: u32 = 23;
/// The fraction field.
pub(crate) const FRACTION: u32 = (1 << FRACTION_BITS) - 1;
/// The exponent field of 1.0.
pub(crate) const BIAS: i32 = 127;

bitflags::bitflags! {
    /// The exceptions that an operation raised.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Flags: u8 {
        /// The result was too large and became [`MAX`].
        const OVERFLOW = 1 << 0;
        /// The result was too small and became zero.
        const UNDERFLOW = 1 << 1;
        /// A number other than zero was divided by zero.
        const DIVIDE = 1 << 2;
        /// Zero was divided by zero, or a negative number's root was taken.
        const INVALID = 1 << 3;
        /// The product inside a multiply-add overflowed. This reaches the sticky flag alone.
        const PRODUCT_OVERFLOW = 1 << 4;
        /// The product inside a multiply-add underflowed. This reaches the sticky flag alone.
        const PRODUCT_UNDERFLOW = 1 << 5;
    }
}

/// A result with its exceptions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The result's bits.
    pub value: u32,
    /// What was raised on the way.
    pub flags: Flags,
}

impl Outcome {
    /// A result that raised nothing.
    pub(crate) const fn plain(value: u32) -> Self {
        Self { value, flags: Flags::empty() }
    }

    /// Truncates `significand`, which is not zero, to 24 bits. `exponent` is the biased exponent
    /// that the result would have if the leading one were in bit 23.
    pub(crate) fn pack(sign: u32, exponent: i32, significand: u64) -> Self {
        let zeros = significand.leading_zeros();
        let spare_bits = u64::BITS - 1 - FRACTION_BITS;
        let fraction = (significand << zeros >> spare_bits) as u32 & FRACTION;
        match exponent + spare_bits as i32 - zeros as i32 {
            ..=0 => Self { value: sign, flags: Flags::UNDERFLOW },
            256.. => Self { value: sign | MAX, flags: Flags::OVERFLOW },
            exponent => Self::plain(sign | (exponent as u32) << FRACTION_BITS | fraction),
        }
    }
}

/// The biased exponent.
pub(crate) const fn exponent(a: u32) -> i32 {
    (abs(a) >> FRACTION_BITS) as i32
}

/// The fraction with its leading one.
pub(crate) const fn significand(a: u32) -> u32 {
    a & FRACTION | 1 << FRACTION_BITS
}

/// Whether `a` counts as zero, as all that the host would call denormal do.
pub const fn is_zero(a: u32) -> bool {
    exponent(a) == 0
}

/// Clears the sign and nothing else.
pub const fn abs(a: u32) -> u32 {
    a & !SIGN
}

/// Flips the sign and nothing else.
pub const fn neg(a: u32) -> u32 {
    a ^ SIGN
}
