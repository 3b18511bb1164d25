//! What instructions do, apart from how they are encoded.

use float::{Arithmetic, efu};

use super::word::{Constant, Word};

/// An operation of the upper half.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Upper {
    Nop,
    /// Arithmetic into fd. It sets the MAC flags.
    Compute(Arithmetic, Source),
    /// Arithmetic into the accumulator. It sets the MAC flags.
    Accumulate(Arithmetic, Source),
    Max(Source),
    Min(Source),
    Abs,
    /// To fixed point, with this many fraction bits.
    ToInt(u8),
    /// From fixed point, with this many fraction bits.
    FromInt(u8),
    Clip,
}

impl Upper {
    /// What the multiply-add unit does for it, if anything.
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
    Outer,
}

/// An operation of the lower half.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lower {
    Nop,
    /// The word is a number for the I register.
    LoadImmediate,
    Load(Addressing),
    Store(Addressing),
    LoadInteger(Addressing),
    StoreInteger(Addressing),
    /// id from is and it.
    Integer(IntegerOp),
    /// it from is and a constant.
    IntegerConstant(IntegerOp, Constant),
    Move,
    Rotate,
    FromInteger,
    ToInteger,
    ReadTop,
    ReadItop,
    ReadP,
    Divide(Division),
    WaitQ,
    /// An elementary function and the cycles until P holds it.
    Elementary(efu::Function, u8),
    WaitP,
    Random(Random),
    /// Tests a flag register against a constant, or MAC against is.
    TestFlags(FlagRegister, IntegerOp),
    ReadClip,
    SetClip,
    SetStatus,
    Branch(Branch),
    Kick,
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
    /// What is added to the base register to make the address, and what is added to it for good.
    pub fn displacements(self, word: Word) -> (i32, i32) {
        match self {
            Self::Offset => (word.constant(Constant::Signed11), 0),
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
    /// 1 if the two have a bit in common.
    AnyCommon,
    /// 1 if the two together have all of the clip register's bits.
    AllBetween,
}

/// A job for the divider.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Division {
    Quotient,
    Root,
    QuotientByRoot,
}

impl Division {
    /// The cycles until Q holds the result (ps2autotests, vu/lower/fdivdelay).
    pub fn latency(self) -> u8 {
        if self == Self::QuotientByRoot { 13 } else { 7 }
    }
}

/// An operation on the R register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Random {
    Seed,
    Mix,
    Get,
    Next,
}

/// A register that flag instructions read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlagRegister {
    Mac,
    Status,
    Clip,
}

impl FlagRegister {
    /// The constant that it is tested against; with none, it is tested against is.
    pub fn constant(self) -> Option<Constant> {
        match self {
            Self::Mac => None,
            Self::Status => Some(Constant::Unsigned12),
            Self::Clip => Some(Constant::Unsigned24),
        }
    }
}

/// A change of the flow, which follows one more pair. Those that name it as an output link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Branch {
    Always,
    ToRegister,
    If(Condition),
}

/// A comparison of is with it, or with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Equal,
    NotEqual,
    Negative,
    Positive,
    NotPositive,
    NotNegative,
}

impl Condition {
    /// The register that is is compared with.
    pub fn other_register(self, word: Word) -> usize {
        if matches!(self, Self::Equal | Self::NotEqual) { word.it() } else { 0 }
    }
}
