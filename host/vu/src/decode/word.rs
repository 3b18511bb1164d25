//! The fields of an instruction word.

use bitfield_struct::bitfield;

/// The size of an instruction pair in the micro memory.
pub const PAIR_BYTES: u32 = 8;

/// A choice among a vector's lanes, as instructions and the MAC flags hold it: x is bit 3, w bit 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Lanes(pub u8);

impl Lanes {
    pub const NONE: Self = Self(0);
    pub const XYZ: Self = Self(0b1110);
    pub const ALL: Self = Self(0b1111);
    /// The lanes' names, in memory order.
    pub const NAMES: [char; 4] = ['x', 'y', 'z', 'w'];

    /// One lane, by its index: 0 is x.
    pub const fn only(lane: usize) -> Self {
        Self(0b1000 >> lane)
    }

    /// Whether a lane is chosen.
    pub const fn has(self, lane: usize) -> bool {
        self.overlaps(Self::only(lane))
    }

    /// Chooses a lane, or drops it.
    pub fn set(&mut self, lane: usize, chosen: bool) {
        self.0 = if chosen { self.0 | Self::only(lane).0 } else { self.0 & !Self::only(lane).0 };
    }

    /// Whether the two have a lane in common.
    pub const fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The chosen lanes' indices, x first.
    pub fn iter(self) -> impl Iterator<Item = usize> {
        (0..4).filter(move |&lane| self.has(lane))
    }

    const fn from_bits(bits: u8) -> Self {
        Self(bits)
    }

    const fn into_bits(self) -> u8 {
        self.0
    }
}

impl FromIterator<usize> for Lanes {
    fn from_iter<I: IntoIterator<Item = usize>>(lanes: I) -> Self {
        Self(lanes.into_iter().fold(0, |bits, lane| bits | Self::only(lane).0))
    }
}

/// Either half of an instruction pair. The five bits at the top exist in the upper half alone.
#[bitfield(u32)]
#[derive(PartialEq, Eq)]
pub struct Word {
    /// The lane of ft that is broadcast.
    #[bits(2)]
    pub bc: usize,
    #[bits(4)]
    __: u8,
    #[bits(5)]
    pub fd: usize,
    #[bits(5)]
    pub fs: usize,
    #[bits(5)]
    pub ft: usize,
    /// The lanes that are written.
    #[bits(4)]
    pub dest: Lanes,
    #[bits(2)]
    __: u8,
    /// Debug halt, if FBRST.TE is set.
    pub t_bit: bool,
    /// Debug break, if FBRST.DE is set.
    pub d_bit: bool,
    /// Releases an interlocked write by the EE.
    pub m_bit: bool,
    /// Ends the microprogram after the next pair.
    pub e_bit: bool,
    /// The lower half is a number for the I register.
    pub i_bit: bool,
}

/// The upper word's bits that assembly language writes as letters in brackets.
pub const FLAG_BITS: [(char, Word); 4] = [
    ('e', Word::new().with_e_bit(true)),
    ('m', Word::new().with_m_bit(true)),
    ('d', Word::new().with_d_bit(true)),
    ('t', Word::new().with_t_bit(true)),
];

/// Integer register fields have five bits, of which the hardware decodes four.
const INTEGER_REGISTERS: usize = 16;

impl Word {
    /// The integer register in the fd field.
    pub const fn id(self) -> usize {
        self.fd() % INTEGER_REGISTERS
    }

    /// The integer register in the fs field.
    pub const fn is(self) -> usize {
        self.fs() % INTEGER_REGISTERS
    }

    /// The integer register in the ft field.
    pub const fn it(self) -> usize {
        self.ft() % INTEGER_REGISTERS
    }

    /// The lane of fs in an instruction that takes one.
    pub const fn fsf(self) -> usize {
        self.dest().0 as usize & 3
    }

    /// The lane of ft in an instruction that takes one.
    pub const fn ftf(self) -> usize {
        self.dest().0 as usize >> 2
    }

    /// The lane that an integer load reads.
    pub fn first_lane(self) -> usize {
        self.dest().iter().next().unwrap_or(3)
    }

    /// Reads an immediate field.
    pub const fn immediate(self, field: Immediate) -> i32 {
        let low = (self.0 & 0x7FF) as i32;
        let high = self.dest().0 as i32;
        match field {
            Immediate::Imm5 => (self.fd() as i32) << 27 >> 27,
            Immediate::Imm11 => low << 21 >> 21,
            Immediate::Imm12 => (high & 1) << 11 | low,
            Immediate::Imm15 => high << 11 | low,
            Immediate::Imm24 => (self.0 & 0xFF_FFFF) as i32,
        }
    }

    /// Sets an immediate field, or returns `None` if the value does not fit.
    pub fn with_immediate(self, field: Immediate, value: i32) -> Option<Self> {
        let bits = value as u32;
        let word = match field {
            Immediate::Imm5 => self.with_fd(bits as usize & 0x1F),
            Immediate::Imm11 => Self(self.0 | bits & 0x7FF),
            Immediate::Imm12 | Immediate::Imm15 => {
                Self(self.0 | bits & 0x7FF).with_dest(Lanes((bits >> 11) as u8 & Lanes::ALL.0))
            }
            Immediate::Imm24 => Self(self.0 | bits & 0xFF_FFFF),
        };
        (word.immediate(field) == value).then_some(word)
    }

    /// Where a branch at `pc` leads, before wrapping. Both count pairs.
    pub const fn target(self, pc: u16) -> u16 {
        pc.wrapping_add(1).wrapping_add(self.immediate(Immediate::Imm11) as u16)
    }
}

/// The immediate fields, by their width. Imm5 and Imm11 are signed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Immediate {
    Imm5,
    Imm11,
    Imm12,
    Imm15,
    Imm24,
}
