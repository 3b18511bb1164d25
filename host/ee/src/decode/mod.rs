//! Turns instruction words into [`Instruction`]s, for both cores and the disassembler.

mod classes;
mod opcode;
mod table;
mod usage;

pub(crate) use classes::{Access, Branch, Condition, Coprocessor, Target, Transfer};
pub(crate) use table::Op;
use table::{ENTRIES, Entry, Group, OPS};
pub(crate) use usage::RegisterSet;

/// An operand: which field it is, and what the instruction does with it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operand {
    /// General registers, of which 64 bits at most are used. `Merged` ones are read, then written.
    Rs,
    Rt,
    RtOut,
    RtMerged,
    Rd,
    RdMerged,
    /// General registers, of which all 128 bits are used.
    Qs,
    Qt,
    QtOut,
    Qd,
    /// FPU registers.
    Fs,
    Ft,
    Fd,
    /// VU0's float registers, in the rt and rd fields.
    Vt,
    Vd,
    /// A coprocessor's control register, in the rd field.
    Control,
    Shift,
    Signed,
    Unsigned,
    /// The kind of a CACHE or PREF, in the rt field.
    Hint,
    /// Register rs plus the signed immediate.
    Address,
    /// A branch's target.
    Near,
    /// A jump's target.
    Far,
}

/// A decoded instruction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    pub op: Op,
    pub word: u32,
}

impl Instruction {
    #[inline(always)]
    pub fn decode(word: u32) -> Self {
        use opcode::*;
        let fields = Self { op: Op::Reserved, word };
        let (rs, rt, shift) = (fields.rs(), fields.rt(), fields.shift() as usize);
        let function = word as usize & 63;
        let find = |group: Group, code: usize| OPS[group as usize][code];
        // Unassigned operations of COP0 and the FPU are taken to do nothing, rather than to trap.
        let find_or_ignore = |group: Group| match find(group, function) {
            Op::Reserved => Op::Undefined,
            op => op,
        };
        let op = match (word >> 26, rs) {
            (SPECIAL, _) => find(Group::Special, function),
            (REGIMM, _) => find(Group::Regimm, rt),
            (COP0, BC) => find(Group::Cop0Branch, rt),
            (COP0, CO) => find_or_ignore(Group::Cop0Operation),
            (COP0, _) => find(Group::Cop0, rs),
            (COP1, BC) => find(Group::Cop1Branch, rt),
            (COP1, S) => find_or_ignore(Group::Cop1Single),
            (COP1, W) => find_or_ignore(Group::Cop1Word),
            (COP1, _) => find(Group::Cop1, rs),
            (COP2, BC) => find(Group::Cop2Branch, rt),
            (COP2, CO..) => Op::VuMacro,
            (COP2, _) => find(Group::Cop2, rs),
            (MMI, _) => match function {
                MMI0 => find(Group::Mmi0, shift),
                MMI2 => find(Group::Mmi2, shift),
                MMI1 => find(Group::Mmi1, shift),
                MMI3 => find(Group::Mmi3, shift),
                PMFHL => find(Group::Pmfhl, shift),
                _ => find(Group::Mmi, function),
            },
            (primary, _) => find(Group::Primary, primary as usize),
        };
        Self { op, word }
    }

    #[inline]
    pub fn entry(self) -> &'static Entry {
        &ENTRIES[self.op as usize]
    }

    #[inline]
    pub fn rs(self) -> usize {
        (self.word >> 21) as usize & 31
    }

    #[inline]
    pub fn rt(self) -> usize {
        (self.word >> 16) as usize & 31
    }

    #[inline]
    pub fn rd(self) -> usize {
        (self.word >> 11) as usize & 31
    }

    #[inline]
    pub fn shift(self) -> u32 {
        self.word >> 6 & 31
    }

    #[inline]
    pub fn fs(self) -> usize {
        self.rd()
    }

    #[inline]
    pub fn ft(self) -> usize {
        self.rt()
    }

    #[inline]
    pub fn fd(self) -> usize {
        self.shift() as usize
    }

    #[inline]
    pub fn signed(self) -> i32 {
        (self.word as i16).into()
    }

    #[inline]
    pub fn unsigned(self) -> u32 {
        self.word & 0xFFFF
    }

    /// Which multiplier a scalar multiply, divide or HI/LO move uses.
    #[inline]
    pub fn pipeline(self) -> usize {
        use Op::*;
        matches!(
            self.op,
            Mult1 | Multu1 | Madd1 | Maddu1 | Div1 | Divu1 | Mfhi1 | Mflo1 | Mthi1 | Mtlo1
        )
        .into()
    }

    /// Whether a COP2 transfer waits for VU0's microprogram.
    #[inline]
    pub fn interlocks(self) -> bool {
        self.word & 1 != 0
    }

    /// Where this branch goes, if it is at `pc`.
    #[inline]
    pub fn near_target(self, pc: u32) -> u32 {
        pc.wrapping_add(4).wrapping_add_signed(self.signed() * 4)
    }

    /// Where this jump goes, if it is at `pc`.
    #[inline]
    pub fn far_target(self, pc: u32) -> u32 {
        pc.wrapping_add(4) & 0xF000_0000 | (self.word & 0x03FF_FFFF) << 2
    }
}
