//! Families of instructions that differ only in parameters: branches, and loads and stores.

use super::opcode::{COP0, COP1, COP2, LQC2, LWC1, SQC2, SWC1};
use super::{Instruction, Op};
use crate::{Size, reg};

/// One of the three coprocessors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coprocessor {
    /// System control.
    Cop0 = 0,
    /// The FPU.
    Cop1 = 1,
    /// VU0.
    Cop2 = 2,
}

/// What a branch tests. Integer conditions compare rs with rt or with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    Always,
    Equal,
    NotEqual,
    Negative,
    NotNegative,
    Positive,
    NotPositive,
    /// The coprocessor's condition has this value.
    Coprocessor(Coprocessor, bool),
}

/// Where a branch goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Fixed(u32),
    /// To the address in rs.
    Register,
}

/// A branch or a jump.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Branch {
    pub condition: Condition,
    pub target: Target,
    /// The register that gets the return address; zero for none.
    pub link: usize,
    /// Whether the delay slot is skipped when the branch is not taken.
    pub likely: bool,
}

impl Branch {
    /// Whether taking this branch, at `pc`, is a checkpoint. Every loop has such a branch.
    pub fn is_checkpoint(&self, pc: u32) -> bool {
        match self.target {
            Target::Fixed(target) => target <= pc,
            Target::Register => true,
        }
    }
}

/// What a load or store moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Transfer {
    /// To or from a general register. A short load is sign-extended.
    Signed,
    Unsigned,
    /// The high bytes of a register, with the bytes from the address down to a boundary.
    Left,
    /// The low bytes of a register, with the bytes from the address up to a boundary.
    Right,
    Fpu,
    Vu0,
}

/// A load or a store.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Access {
    pub size: Size,
    pub transfer: Transfer,
    pub is_store: bool,
}

impl Access {
    /// Whether the low address bits are dropped. Otherwise they must be zero.
    pub fn aligns_itself(self) -> bool {
        self.size == Size::Quad || matches!(self.transfer, Transfer::Left | Transfer::Right)
    }
}

impl Instruction {
    /// Describes this instruction, at `pc`, if it is a branch or a jump.
    #[inline]
    pub fn branch(self, pc: u32) -> Option<Branch> {
        use Op::*;
        let condition_of = |coprocessor| Condition::Coprocessor(coprocessor, self.rt() & 1 != 0);
        let condition = match self.op {
            J | Jal | Jr | Jalr => Condition::Always,
            Beq | Beql => Condition::Equal,
            Bne | Bnel => Condition::NotEqual,
            Bltz | Bltzl | Bltzal | Bltzall => Condition::Negative,
            Bgez | Bgezl | Bgezal | Bgezall => Condition::NotNegative,
            Bgtz | Bgtzl => Condition::Positive,
            Blez | Blezl => Condition::NotPositive,
            Bc0f | Bc0t | Bc0fl | Bc0tl => condition_of(Coprocessor::Cop0),
            Bc1f | Bc1t | Bc1fl | Bc1tl => condition_of(Coprocessor::Cop1),
            Bc2f | Bc2t | Bc2fl | Bc2tl => condition_of(Coprocessor::Cop2),
            _ => return None,
        };
        let target = match self.op {
            J | Jal => Target::Fixed(self.far_target(pc)),
            Jr | Jalr => Target::Register,
            _ => Target::Fixed(self.near_target(pc)),
        };
        let link = match self.op {
            Jal | Bltzal | Bltzall | Bgezal | Bgezall => reg::RA,
            Jalr => self.rd(),
            _ => reg::ZERO,
        };
        let likely =
            matches!(self.op, Beql | Bnel | Bltzl | Bltzall | Bgezl | Bgezall | Bgtzl | Blezl)
                || matches!(self.op, Bc0fl | Bc0tl | Bc1fl | Bc1tl | Bc2fl | Bc2tl);
        Some(Branch { condition, target, link, likely })
    }

    /// Describes this instruction if it is a load or a store.
    #[inline]
    pub fn access(self) -> Option<Access> {
        use Op::*;
        let (size, transfer) = match self.op {
            Lb | Sb => (Size::Byte, Transfer::Signed),
            Lh | Sh => (Size::Half, Transfer::Signed),
            Lw | Sw => (Size::Word, Transfer::Signed),
            Ld | Sd => (Size::Double, Transfer::Signed),
            Lq | Sq => (Size::Quad, Transfer::Signed),
            Lbu => (Size::Byte, Transfer::Unsigned),
            Lhu => (Size::Half, Transfer::Unsigned),
            Lwu => (Size::Word, Transfer::Unsigned),
            Lwl | Swl => (Size::Word, Transfer::Left),
            Ldl | Sdl => (Size::Double, Transfer::Left),
            Lwr | Swr => (Size::Word, Transfer::Right),
            Ldr | Sdr => (Size::Double, Transfer::Right),
            Lwc1 | Swc1 => (Size::Word, Transfer::Fpu),
            Lqc2 | Sqc2 => (Size::Quad, Transfer::Vu0),
            _ => return None,
        };
        let is_store =
            matches!(self.op, Sb | Sh | Sw | Sd | Sq | Swl | Sdl | Swr | Sdr | Swc1 | Sqc2);
        Some(Access { size, transfer, is_store })
    }

    /// The coprocessor that must be usable for this instruction to run.
    #[inline]
    pub fn coprocessor(self) -> Option<Coprocessor> {
        match self.word >> 26 {
            // These two have a permission bit of their own.
            COP0 if matches!(self.op, Op::Ei | Op::Di) => None,
            COP0 => Some(Coprocessor::Cop0),
            COP1 | LWC1 | SWC1 => Some(Coprocessor::Cop1),
            COP2 | LQC2 | SQC2 => Some(Coprocessor::Cop2),
            _ => None,
        }
    }
}
