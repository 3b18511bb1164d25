//! What instructions do, apart from how they are encoded.

use float::{Arithmetic, efu};

use super::word::{Immediate, Word};

/// The lanes of fs that OPMULA and OPMSUB take.
pub const OUTER_PRODUCT_FS: [usize; 4] = [1, 2, 0, 3];
/// The lanes of ft that those are multiplied by.
pub const OUTER_PRODUCT_FT: [usize; 4] = [2, 0, 1, 3];
/// The lanes of fs that MR32 takes.
pub const MR32_LANES: [usize; 4] = [1, 2, 3, 0];

/// An operation of the upper half.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Upper {
    Nop,
    /// Arithmetic into fd. It sets the MAC flags.
    Compute(Arithmetic, Source),
    /// Arithmetic into ACC. It sets the MAC flags.
    Accumulate(Arithmetic, Source),
    Max(Source),
    Mini(Source),
    Abs,
    /// To fixed point, with this many fraction bits.
    Ftoi(u8),
    /// From fixed point, with this many fraction bits.
    Itof(u8),
    Clip,
}

impl Upper {
    /// What the FMAC units compute for it, if anything.
    pub fn arithmetic(self) -> Option<(Arithmetic, Source)> {
        match self {
            Self::Compute(operation, source) | Self::Accumulate(operation, source) => {
                Some((operation, source))
            }
            _ => None,
        }
    }
}

/// Where an upper operation's second operand comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Ft,
    /// One lane of ft.
    Broadcast,
    I,
    Q,
    /// Half of a cross product: fs.yzx with ft.zxy.
    OuterProduct,
}

impl Source {
    /// Whether the operand is vf0w, which is always 1.0.
    pub fn is_one(self, word: Word) -> bool {
        self == Self::Broadcast && word.ft() == 0 && word.bc() == 3
    }
}

/// An operation of the lower half.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lower {
    Nop,
    /// The word is a number for the I register.
    Loi,
    /// LQ, LQI and LQD.
    Load(Addressing),
    /// SQ, SQI and SQD.
    Store(Addressing),
    /// ILW and ILWR.
    LoadInteger(Addressing),
    /// ISW and ISWR.
    StoreInteger(Addressing),
    /// id from is and it.
    Ialu(IntegerOp),
    /// it from is and an immediate.
    IaluImmediate(IntegerOp, Immediate),
    Move,
    Mr32,
    Mfir,
    Mtir,
    Xtop,
    Xitop,
    Mfp,
    Fdiv(Fdiv),
    WaitQ,
    /// An elementary function and the cycles until P holds it.
    Efu(efu::Function, u8),
    WaitP,
    Random(Random),
    /// The AND, EQ and OR instructions of a flag register, as in FCAND and FMEQ.
    TestFlags(FlagRegister, IntegerOp),
    Fcget,
    Fcset,
    Fsset,
    Branch(Branch),
    Xgkick,
}

/// How a load or store finds its quadword.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Addressing {
    Offset,
    Register,
    PostIncrement,
    PreDecrement,
}

impl Addressing {
    /// What is added to the base register to make the address, and to make its next value.
    pub fn displacements(self, word: Word) -> (i32, i32) {
        match self {
            Self::Offset => (word.immediate(Immediate::Imm11), 0),
            Self::Register => (0, 0),
            Self::PostIncrement => (0, 1),
            Self::PreDecrement => (-1, -1),
        }
    }
}

/// An operation on two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntegerOp {
    Add,
    Sub,
    And,
    Or,
    Equal,
    /// FCAND: 1 if the two have a bit in common.
    AndIsNonzero,
    /// FCOR: 1 if the two together have all 24 bits of the clipping flags.
    OrIsAllOnes,
}

/// An operation of the FDIV unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Fdiv {
    Div,
    Sqrt,
    Rsqrt,
}

impl Fdiv {
    /// The cycles until Q holds the result (ps2autotests, vu/lower/fdivdelay).
    pub fn latency(self) -> u8 {
        if self == Self::Rsqrt { 13 } else { 7 }
    }
}

/// An operation on the R register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Random {
    Rinit,
    Rxor,
    Rget,
    Rnext,
}

/// A register that flag instructions read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlagRegister {
    Mac,
    Status,
    Clip,
}

impl FlagRegister {
    /// The immediate that it is tested against; with none, it is tested against is.
    pub fn immediate(self) -> Option<Immediate> {
        match self {
            Self::Mac => None,
            Self::Status => Some(Immediate::Imm12),
            Self::Clip => Some(Immediate::Imm24),
        }
    }
}

/// A branch or jump, which takes effect after its delay slot. BAL and JALR also link to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Branch {
    /// B and BAL.
    Always,
    /// JR and JALR.
    Register,
    If(Condition),
}

/// A comparison of is with it, or with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Equal,
    NotEqual,
    LessThanZero,
    GreaterThanZero,
    LessOrEqualZero,
    GreaterOrEqualZero,
}

impl Condition {
    /// The register that is is compared with.
    pub fn other_register(self, word: Word) -> usize {
        if matches!(self, Self::Equal | Self::NotEqual) { word.it() } else { 0 }
    }
}
