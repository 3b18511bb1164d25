//! Which registers an instruction reads and writes, worked out from its operands.

use super::operation::Addressing;
use super::table::Operand;
use super::word::{Lanes, Word};

/// Some lanes of a vector register. vf0 never changes, so it stands for no register.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct VfLanes {
    pub register: u8,
    pub lanes: Lanes,
}

impl VfLanes {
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
    pub vf_reads: [VfLanes; 2],
    pub vf_write: VfLanes,
    pub vi_reads: [u8; 2],
    pub vi_write: u8,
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
        let lanes = word.dest();
        match operand {
            Operand::FdOut => self.vf_write = VfLanes::new(word.fd(), lanes),
            Operand::FtOut => self.vf_write = VfLanes::new(word.ft(), lanes),
            Operand::Fs => self.vf_reads[0] = VfLanes::new(word.fs(), lanes),
            Operand::FsRotated => {
                self.vf_reads[0] =
                    VfLanes::new(word.fs(), Lanes(lanes.0 >> 1 | (lanes.0 & 1) << 3));
            }
            Operand::FsLane => self.vf_reads[0] = VfLanes::new(word.fs(), Lanes::only(word.fsf())),
            Operand::Ft => self.vf_reads[1] = VfLanes::new(word.ft(), lanes),
            Operand::FtBroadcast => {
                self.vf_reads[1] = VfLanes::new(word.ft(), Lanes::only(word.bc()))
            }
            Operand::FtLane => self.vf_reads[1] = VfLanes::new(word.ft(), Lanes::only(word.ftf())),
            Operand::IdOut => self.vi_write = word.id() as u8,
            Operand::ItOut => self.vi_write = word.it() as u8,
            Operand::Vi1Out => self.vi_write = 1,
            Operand::Is => self.vi_reads[0] = word.is() as u8,
            Operand::It => self.vi_reads[1] = word.it() as u8,
            Operand::AtIs(addressing) => self.include_base(0, word.is(), addressing),
            Operand::AtIt(addressing) => self.include_base(1, word.it(), addressing),
            Operand::Imm(_) | Operand::Target | Operand::Named(_) => {}
        }
    }

    fn include_base(&mut self, slot: usize, register: usize, addressing: Addressing) {
        self.vi_reads[slot] = register as u8;
        if matches!(addressing, Addressing::PostIncrement | Addressing::PreDecrement) {
            self.vi_write = register as u8;
        }
    }
}
