//! The MAC, status and clip flags.

use bitfield_struct::bitfield;

use crate::decode::Lanes;

/// The clip register's bits: six for each of the last four judgements.
pub const CLIP_BITS: u32 = 0xFF_FFFF;
/// The bits of one judgement: above and below, for x, y and z.
pub const JUDGEMENT_BITS: u32 = 6;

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
/// MAC flags, the union of past MAC flags, and this type with the divider's bits alone.
#[bitfield(u32)]
pub struct StatusFlags {
    /// Zero, sign, underflow and overflow.
    #[bits(4)]
    pub results: u8,
    /// Invalid and divide by zero.
    #[bits(2)]
    pub division: u8,
    #[bits(4)]
    pub sticky_results: u8,
    #[bits(2)]
    pub sticky_division: u8,
    #[bits(20)]
    __: u32,
}

impl StatusFlags {
    /// Puts the three parts together.
    pub fn compose(mac: u32, sticky: u32, divider: u32) -> u32 {
        Self(divider).with_results(Mac(mac).summary()).with_sticky_results(Mac(sticky).summary()).0
    }

    /// The divider's part for a division that raised `flags`.
    pub fn of_division(flags: float::Flags) -> u32 {
        let bits = u8::from(flags.contains(float::Flags::INVALID))
            | u8::from(flags.contains(float::Flags::DIVIDE)) << 1;
        Self::new().with_division(bits).with_sticky_division(bits).0
    }

    /// The sticky bits of a value written to the register: as MAC flags, and as the divider's part.
    pub fn split_sticky(value: u32) -> (u32, u32) {
        let value = Self(value);
        (
            Mac::from_summary(value.sticky_results()).0,
            Self::new().with_sticky_division(value.sticky_division()).0,
        )
    }

    /// The divider's bits that describe the last division alone.
    pub const LAST_DIVISION: u32 = Self::new().with_division(3).0;
}
