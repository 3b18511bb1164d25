//! The vectors that generated code reads from memory.

use crate::format::{BIAS, FRACTION, FRACTION_BITS, HOST_MAX, SIGN};
use crate::multiplier::BORROW_PATH;

const EXPONENT_ONE: u32 = 1 << FRACTION_BITS;

const fn power_of_two(power: i32) -> [u32; 4] {
    [((BIAS + power) as u32) << FRACTION_BITS; 4]
}

/// A `vpshufb` control that gathers these bytes and clears the rest.
const fn gather(bytes: [u8; 8]) -> [u32; 4] {
    let bytes = u64::from_le_bytes(bytes);
    [bytes as u32, (bytes >> 32) as u32, u32::MAX, u32::MAX]
}

/// The exponent fields of some lanes, the first in bit 0.
const fn exponents_of(lanes: u8) -> [u32; 4] {
    let (mut fields, mut lane) = ([0; 4], 0);
    while lane < 4 {
        fields[lane] = (lanes as u32 >> lane & 1) * !(SIGN | FRACTION);
        lane += 1;
    }
    fields
}

macro_rules! constants {
    ($($(#[$doc:meta])* $name:ident = $value:expr,)*) => {
        /// An entry of the table.
        #[derive(Clone, Copy)]
        pub(super) enum Constant { $($(#[$doc])* $name,)* }

        static TABLE: Table<{ [$(Constant::$name),*].len() }> = Table {
            exponents: {
                let (mut entries, mut lanes) = ([[[0; 4]; 2]; LANE_SETS], 0);
                while lanes < LANE_SETS {
                    entries[lanes] = [exponents_of(lanes as u8); 2];
                    lanes += 1;
                }
                entries
            },
            named: [$([$value; 2]),*],
        };
    };
}

/// Each entry is there twice, to fill a wide register.
pub(super) type Entry = [[u32; 4]; 2];

pub(super) const LANE_SETS: usize = 16;

#[repr(C, align(64))]
struct Table<const N: usize> {
    /// [`exponents_of`] each set of lanes.
    exponents: [Entry; LANE_SETS],
    named: [Entry; N],
}

constants! {
    Zero = [0; 4],
    One = [1; 4],
    Sign = [SIGN; 4],
    Magnitude = [!SIGN; 4],
    Exponent = [!(SIGN | FRACTION); 4],
    Fraction = [FRACTION; 4],
    ExponentOne = [EXPONENT_ONE; 4],
    /// Added to an exponent field, it reaches the sign from 254 up.
    ExponentTwo = [2 * EXPONENT_ONE; 4],
    /// No difference with an operand of this exponent or more can underflow.
    SafeExponent = [(FRACTION_BITS + 2) * EXPONENT_ONE; 4],
    /// Shifted left by a distance between exponents and then right by eight, it masks the bits that
    /// the adder keeps: all of them up to a distance of one, none from 25.
    Alignment = [u32::MAX << 7; 4],
    BorrowPath = [BORROW_PATH; 4],
    /// The sign bits of the five lowest Booth digits.
    LowDigitSigns = [0x2AA; 4],
    HostMax = [HOST_MAX; 4],
    NegativeHostMax = [SIGN | HOST_MAX; 4],
    /// The last float below 2³¹.
    LargestInteger = [0x4EFF_FFFF; 4],
    Up4 = power_of_two(4),
    Up12 = power_of_two(12),
    Up15 = power_of_two(15),
    Down4 = power_of_two(-4),
    Down12 = power_of_two(-12),
    Down15 = power_of_two(-15),
    /// From two packed vectors to the order of the MAC flags, where w comes first.
    MacOrder = gather([7, 5, 3, 1, 15, 13, 11, 9]),
    /// From two packed vectors to the order of the clip flags, which alternates between them.
    ClipOrder = gather([1, 9, 3, 11, 5, 13, 0xFF, 0xFF]),
}

/// What an [`Emitter`](super::Emitter)'s constants register must hold.
pub fn constants_address() -> usize {
    &raw const TABLE as usize
}
