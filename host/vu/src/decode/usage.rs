//! Which registers an instruction reads and writes, worked out from its operands.

use serde::{Deserialize, Serialize};

use super::operation::Addressing;
use super::table::Operand;
use super::word::{Lanes, Word};

/// Some lanes of a vector register. vf0 never changes, so it stands for no register.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct VectorUse {
    pub register: u8,
    pub lanes: Lanes,
}

impl VectorUse {
    fn new(register: usize, lanes: Lanes) -> Self {
        if register == 0 || lanes == Lanes::NONE {
            Self::default()
        } else {
            Self { register: register as u8, lanes }
        }
    }

    /// Whether the two share a lane of one register.
    pub fn overlaps(self, other: Self) -> bool {
        self.register == other.register && self.lanes.overlaps(other.lanes)
    }
}

/// The registers of one instruction. vi0, like vf0, stands for none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    pub vector_reads: [VectorUse; 2],
    pub vector_write: VectorUse,
    pub integer_reads: [u8; 2],
    pub integer_write: u8,
}

impl Usage {
    /// What a word with these operands uses.
    pub fn new(operands: &[Operand], word: Word) -> Self {
        let mut usage = Self::default();
        for &operand in operands {
            usage.include(operand, word);
        }
        usage
    }

    fn include(&mut self, operand: Operand, word: Word) {
        let lanes = word.lanes();
        match operand {
            Operand::FdOut => self.vector_write = VectorUse::new(word.fd(), lanes),
            Operand::FtOut => self.vector_write = VectorUse::new(word.ft(), lanes),
            Operand::Fs => self.vector_reads[0] = VectorUse::new(word.fs(), lanes),
            Operand::FsRotated => {
                self.vector_reads[0] =
                    VectorUse::new(word.fs(), Lanes(lanes.0 >> 1 | (lanes.0 & 1) << 3));
            }
            Operand::FsLane => {
                self.vector_reads[0] = VectorUse::new(word.fs(), Lanes::only(word.fs_lane()))
            }
            Operand::Ft => self.vector_reads[1] = VectorUse::new(word.ft(), lanes),
            Operand::FtBroadcast => {
                self.vector_reads[1] = VectorUse::new(word.ft(), Lanes::only(word.broadcast()))
            }
            Operand::FtLane => {
                self.vector_reads[1] = VectorUse::new(word.ft(), Lanes::only(word.ft_lane()))
            }
            Operand::IdOut => self.integer_write = word.id() as u8,
            Operand::ItOut => self.integer_write = word.it() as u8,
            Operand::Vi1Out => self.integer_write = 1,
            Operand::Is => self.integer_reads[0] = word.is() as u8,
            Operand::It => self.integer_reads[1] = word.it() as u8,
            Operand::AtIs(addressing) => self.include_base(0, word.is(), addressing),
            Operand::AtIt(addressing) => self.include_base(1, word.it(), addressing),
            Operand::Number(_) | Operand::Target | Operand::Named(_) => {}
        }
    }

    fn include_base(&mut self, slot: usize, register: usize, addressing: Addressing) {
        self.integer_reads[slot] = register as u8;
        if matches!(addressing, Addressing::PostIncrement | Addressing::PreDecrement) {
            self.integer_write = register as u8;
        }
    }
}
