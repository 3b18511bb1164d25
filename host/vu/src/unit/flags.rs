//! The MAC, status and clipping flags.

use bitfield_struct::bitfield;

use crate::decode::Lanes;

/// The clipping flags: six for each of the last four judgements.
pub const CLIP_BITS: u32 = 0xFF_FFFF;
/// The bits of one judgement: above and below, for x, y and z.
pub const JUDGEMENT_BITS: u32 = 6;
/// The clipping flags that FCGET returns: the last two judgements.
pub const FCGET_BITS: u32 = 0xFFF;

/// The MAC register: which lanes of a result had each property.
#[bitfield(u32)]
pub struct Mac {
    #[bits(4)]
    pub zero: u8,
    #[bits(4)]
    pub sign: u8,
    #[bits(4)]
    pub underflow: u8,
    #[bits(4)]
    pub overflow: u8,
    __: u16,
}

impl Mac {
    /// The flags of one lane.
    pub fn of_lane(lane: usize, zero: bool, sign: bool, underflow: bool, overflow: bool) -> Self {
        let bit = |set: bool| if set { Lanes::only(lane).0 } else { 0 };
        Self::new()
            .with_zero(bit(zero))
            .with_sign(bit(sign))
            .with_underflow(bit(underflow))
            .with_overflow(bit(overflow))
    }

    /// One bit for each property that any lane has, in the status register's order.
    fn summary(self) -> u8 {
        [self.overflow(), self.underflow(), self.sign(), self.zero()]
            .into_iter()
            .fold(0, |bits, lanes| bits << 1 | u8::from(lanes != 0))
    }

    fn from_summary(bits: u8) -> Self {
        Self::of_lane(0, bits & 1 != 0, bits & 2 != 0, bits & 4 != 0, bits & 8 != 0)
    }
}

/// The status register. A unit keeps it in three parts, which cost less to bring up to date: the
/// MAC flags, the union of past MAC flags, and this type with FDIV's bits alone.
#[bitfield(u32)]
pub struct StatusFlags {
    /// Z, S, U and O: zero, sign, underflow and overflow.
    #[bits(4)]
    pub fmac: u8,
    /// I and D: invalid, and divide by zero.
    #[bits(2)]
    pub fdiv: u8,
    /// ZS, SS, US and OS.
    #[bits(4)]
    pub sticky_fmac: u8,
    /// IS and DS.
    #[bits(2)]
    pub sticky_fdiv: u8,
    #[bits(20)]
    __: u32,
}

impl StatusFlags {
    /// I and D, which describe the last division alone.
    pub const CURRENT_FDIV: u32 = Self::new().with_fdiv(0b11).0;

    /// Puts the three parts together.
    pub fn compose(mac: u32, sticky: u32, fdiv_flags: u32) -> u32 {
        Self(fdiv_flags).with_fmac(Mac(mac).summary()).with_sticky_fmac(Mac(sticky).summary()).0
    }

    /// FDIV's part for a division that raised `flags`.
    pub fn of_fdiv(flags: float::Flags) -> u32 {
        let bits = u8::from(flags.contains(float::Flags::INVALID))
            | u8::from(flags.contains(float::Flags::DIVIDE)) << 1;
        Self::new().with_fdiv(bits).with_sticky_fdiv(bits).0
    }

    /// The sticky bits of a value written to the register: as MAC flags, and as FDIV's part.
    pub fn split_sticky(value: u32) -> (u32, u32) {
        let value = Self(value);
        (
            Mac::from_summary(value.sticky_fmac()).0,
            Self::new().with_sticky_fdiv(value.sticky_fdiv()).0,
        )
    }
}
