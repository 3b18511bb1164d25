//! Turns instruction words into operations and the registers that they use.

mod operation;
pub mod table;
mod usage;
mod word;

pub use operation::*;
pub use usage::{Usage, VfLanes};
pub use word::{FLAG_BITS, Immediate, Lanes, PAIR_BYTES, Word};

use crate::kind::Kind;
use table::{LOI, LOWER, Row, UPPER, minor};

/// The low bits of a word that can take part in its opcode.
const LOW_CODES: usize = 1 << 11;
/// Codes with all of these bits use all eleven; others use six.
const LONG_CODE: usize = 0x3C;
const SHORT_CODES: usize = 1 << 6;
const MAJOR_SHIFT: u32 = 25;

/// Points every low code that spells `bits` at `row`.
const fn index_row(index: &mut [u8; LOW_CODES], bits: u32, row: usize) {
    let mut code = bits as usize % LOW_CODES;
    let stride = if code & LONG_CODE == LONG_CODE { LOW_CODES } else { SHORT_CODES };
    while code < LOW_CODES {
        index[code] = row as u8;
        code += stride;
    }
}

static UPPER_ROWS: [u8; LOW_CODES] = {
    let mut index = [0; LOW_CODES];
    let mut row = 0;
    while row < UPPER.len() {
        let mut lane = if UPPER[row].broadcasts() { 4 } else { 1 };
        while lane > 0 {
            lane -= 1;
            index_row(&mut index, UPPER[row].bits | lane, row);
        }
        row += 1;
    }
    index
};

/// Rows by major code, and by minor code.
static LOWER_ROWS: ([u8; 128], [u8; LOW_CODES]) = {
    let (mut majors, mut minors) = ([0; 128], [0; LOW_CODES]);
    let mut row = 0;
    while row < LOWER.len() {
        match LOWER[row].bits {
            bits if bits >= minor(0) => index_row(&mut minors, bits, row),
            bits => majors[(bits >> MAJOR_SHIFT) as usize] = row as u8,
        }
        row += 1;
    }
    (majors, minors)
};

/// The table's row for an upper word.
pub fn upper_row(word: u32) -> &'static Row<Upper> {
    &UPPER[usize::from(UPPER_ROWS[word as usize % LOW_CODES])]
}

fn lower_row(word: u32) -> &'static Row<Lower> {
    let (majors, minors) = &LOWER_ROWS;
    let major = word >> MAJOR_SHIFT;
    let row = if major == minor(0) >> MAJOR_SHIFT {
        minors[word as usize % LOW_CODES]
    } else {
        majors[major as usize]
    };
    &LOWER[usize::from(row)]
}

/// One half of a pair, decoded.
#[derive(Clone, Copy, Debug)]
pub struct Instruction<T: 'static> {
    pub operation: T,
    pub row: &'static Row<T>,
    pub word: Word,
    pub usage: Usage,
}

impl<T: Copy> Instruction<T> {
    fn new(row: &'static Row<T>, word: u32) -> Self {
        let word = Word::from_bits(word);
        Self { operation: row.operation, row, word, usage: Usage::new(row.operands, word) }
    }
}

impl Instruction<Lower> {
    /// Decodes a lower word. What the unit lacks becomes a nop.
    pub fn decode(word: u32, kind: Kind) -> Self {
        let row = lower_row(word);
        let absent = match row.operation {
            Lower::Move => Word::from_bits(word).dest() == Lanes::NONE,
            Lower::Efu(..) | Lower::WaitP | Lower::Mfp | Lower::Xtop | Lower::Xgkick => {
                kind == Kind::Vu0
            }
            _ => false,
        };
        Self::new(if absent { &LOWER[0] } else { row }, word)
    }

    /// The flag register that it reads.
    pub fn flags_read(&self) -> Option<FlagRegister> {
        match self.operation {
            Lower::TestFlags(register, _) => Some(register),
            Lower::Fcget => Some(FlagRegister::Clip),
            _ => None,
        }
    }

    /// For a load or store, its addressing and base register.
    pub fn memory_access(&self) -> Option<(Addressing, usize)> {
        match self.operation {
            Lower::Store(addressing) => Some((addressing, self.word.it())),
            Lower::Load(addressing)
            | Lower::LoadInteger(addressing)
            | Lower::StoreInteger(addressing) => Some((addressing, self.word.is())),
            _ => None,
        }
    }

    /// For a branch, which kind.
    pub fn branch(&self) -> Option<Branch> {
        if let Lower::Branch(branch) = self.operation { Some(branch) } else { None }
    }
}

/// The two instructions that a unit issues together.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    pub upper: Instruction<Upper>,
    pub lower: Instruction<Lower>,
}

impl Pair {
    /// Decodes a pair, whose upper half is its high word.
    pub fn decode(bits: u64, kind: Kind) -> Self {
        let (upper, lower) = ((bits >> 32) as u32, bits as u32);
        let upper = Instruction::new(upper_row(upper), upper);
        let mut lower = if upper.word.i_bit() {
            Instruction::new(&LOI, lower)
        } else {
            Instruction::decode(lower, kind)
        };
        // When both halves write one register the lower result is dropped, whatever their lanes.
        if lower.usage.vf_write.register == upper.usage.vf_write.register {
            lower.usage.vf_write = VfLanes::default();
        }
        Self { upper, lower }
    }

    /// Whether a pair reads the status flags, told without decoding the rest.
    pub fn reads_status(bits: u64) -> bool {
        matches!(lower_row(bits as u32).operation, Lower::TestFlags(FlagRegister::Status, _))
            && !Word::from_bits((bits >> 32) as u32).i_bit()
    }
}

/// A COP2 instruction that VU0 carries out for the EE.
#[derive(Clone, Copy, Debug)]
pub enum Macro {
    Upper(Instruction<Upper>),
    Lower(Instruction<Lower>),
    /// With the pair to start at.
    Vcallms(u16),
    /// Starts at CMSAR0.
    Vcallmsr,
}

impl Macro {
    /// Decodes a COP2 word that has bit 25 set.
    pub fn decode(word: u32) -> Self {
        const VCALLMS: u32 = 0x38;
        const VCALLMSR: u32 = 0x39;
        let fields = word % (1 << MAJOR_SHIFT);
        match (fields % SHORT_CODES as u32, upper_row(fields)) {
            (VCALLMS, _) => Self::Vcallms((fields >> 6) as u16 & 0x7FFF),
            (VCALLMSR, _) => Self::Vcallmsr,
            (_, Row { operation: Upper::Nop, .. }) => {
                Self::Lower(Instruction::decode(minor(fields), Kind::Vu0))
            }
            (_, row) => Self::Upper(Instruction::new(row, fields)),
        }
    }
}
