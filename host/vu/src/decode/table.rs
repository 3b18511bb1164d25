//! The instruction set. Decoding, hazards, the assembler and the disassembler all come from here.

use float::Arithmetic::{Add, Madd, Msub, Mul, Sub};
use float::efu::Function;

use super::operation::Addressing::{Offset, PostIncrement, PreDecrement, Register};
use super::operation::FlagRegister::{Clip, Mac, Status};
use super::operation::Upper::{Accumulate, Compute};
use super::operation::{
    Addressing, Branch, Condition, Fdiv, IntegerOp, Lower, Random, Source, Upper,
};
use super::word::Immediate::{Imm5, Imm12, Imm15, Imm24};
use super::word::{Immediate, Lanes};
use Operand::*;

/// An operand as it is written, which also tells what the instruction reads and writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    FdOut,
    FtOut,
    Fs,
    Ft,
    /// fs, of which each lane feeds the one before it.
    FsRotated,
    FtBroadcast,
    FsLane,
    FtLane,
    IdOut,
    ItOut,
    /// vi1, which clip tests write.
    Vi1Out,
    Is,
    It,
    AtIs(Addressing),
    AtIt(Addressing),
    Imm(Immediate),
    Target,
    /// A special register, by its name.
    Named(&'static str),
}

/// One instruction.
#[derive(Debug)]
pub struct Row<T> {
    /// For a broadcasting instruction, the mnemonic without its lane.
    pub name: &'static str,
    /// The word with every operand zero.
    pub bits: u32,
    pub operation: T,
    pub operands: &'static [Operand],
    /// The lanes that it works on when the source names none; none if it cannot name any.
    pub lanes: Lanes,
}

impl<T> Row<T> {
    const fn on(mut self, lanes: Lanes) -> Self {
        self.lanes = lanes;
        self
    }
}

impl Row<Upper> {
    /// Whether the two lowest bits choose a lane of ft.
    pub const fn broadcasts(&self) -> bool {
        use Source::Broadcast;
        matches!(
            self.operation,
            Compute(_, Broadcast)
                | Accumulate(_, Broadcast)
                | Upper::Max(Broadcast)
                | Upper::Mini(Broadcast)
        )
    }
}

const fn vector<T>(
    name: &'static str,
    bits: u32,
    operation: T,
    operands: &'static [Operand],
) -> Row<T> {
    Row { name, bits, operation, operands, lanes: Lanes::ALL }
}

const fn scalar<T>(
    name: &'static str,
    bits: u32,
    operation: T,
    operands: &'static [Operand],
) -> Row<T> {
    vector(name, bits, operation, operands).on(Lanes::NONE)
}

const ACC: Operand = Named("acc");
const I: Operand = Named("i");
const Q: Operand = Named("q");
const P: Operand = Named("p");
const R: Operand = Named("r");

/// Every undefined upper word acts as the first row.
#[rustfmt::skip]
pub const UPPER: &[Row<Upper>] = &[
    scalar("nop",    0x2FF, Upper::Nop, &[]),
    vector("add",    0x000, Compute(Add, Source::Broadcast), &[FdOut, Fs, FtBroadcast]),
    vector("sub",    0x004, Compute(Sub, Source::Broadcast), &[FdOut, Fs, FtBroadcast]),
    vector("madd",   0x008, Compute(Madd, Source::Broadcast), &[FdOut, Fs, FtBroadcast]),
    vector("msub",   0x00C, Compute(Msub, Source::Broadcast), &[FdOut, Fs, FtBroadcast]),
    vector("max",    0x010, Upper::Max(Source::Broadcast), &[FdOut, Fs, FtBroadcast]),
    vector("mini",   0x014, Upper::Mini(Source::Broadcast), &[FdOut, Fs, FtBroadcast]),
    vector("mul",    0x018, Compute(Mul, Source::Broadcast), &[FdOut, Fs, FtBroadcast]),
    vector("mulq",   0x01C, Compute(Mul, Source::Q), &[FdOut, Fs, Q]),
    vector("maxi",   0x01D, Upper::Max(Source::I), &[FdOut, Fs, I]),
    vector("muli",   0x01E, Compute(Mul, Source::I), &[FdOut, Fs, I]),
    vector("minii",  0x01F, Upper::Mini(Source::I), &[FdOut, Fs, I]),
    vector("addq",   0x020, Compute(Add, Source::Q), &[FdOut, Fs, Q]),
    vector("maddq",  0x021, Compute(Madd, Source::Q), &[FdOut, Fs, Q]),
    vector("addi",   0x022, Compute(Add, Source::I), &[FdOut, Fs, I]),
    vector("maddi",  0x023, Compute(Madd, Source::I), &[FdOut, Fs, I]),
    vector("subq",   0x024, Compute(Sub, Source::Q), &[FdOut, Fs, Q]),
    vector("msubq",  0x025, Compute(Msub, Source::Q), &[FdOut, Fs, Q]),
    vector("subi",   0x026, Compute(Sub, Source::I), &[FdOut, Fs, I]),
    vector("msubi",  0x027, Compute(Msub, Source::I), &[FdOut, Fs, I]),
    vector("add",    0x028, Compute(Add, Source::Ft), &[FdOut, Fs, Ft]),
    vector("madd",   0x029, Compute(Madd, Source::Ft), &[FdOut, Fs, Ft]),
    vector("mul",    0x02A, Compute(Mul, Source::Ft), &[FdOut, Fs, Ft]),
    vector("max",    0x02B, Upper::Max(Source::Ft), &[FdOut, Fs, Ft]),
    vector("sub",    0x02C, Compute(Sub, Source::Ft), &[FdOut, Fs, Ft]),
    vector("msub",   0x02D, Compute(Msub, Source::Ft), &[FdOut, Fs, Ft]),
    vector("opmsub", 0x02E, Compute(Msub, Source::OuterProduct), &[FdOut, Fs, Ft]).on(Lanes::XYZ),
    vector("mini",   0x02F, Upper::Mini(Source::Ft), &[FdOut, Fs, Ft]),
    vector("adda",   0x03C, Accumulate(Add, Source::Broadcast), &[ACC, Fs, FtBroadcast]),
    vector("suba",   0x07C, Accumulate(Sub, Source::Broadcast), &[ACC, Fs, FtBroadcast]),
    vector("madda",  0x0BC, Accumulate(Madd, Source::Broadcast), &[ACC, Fs, FtBroadcast]),
    vector("msuba",  0x0FC, Accumulate(Msub, Source::Broadcast), &[ACC, Fs, FtBroadcast]),
    vector("itof0",  0x13C, Upper::Itof(0), &[FtOut, Fs]),
    vector("itof4",  0x13D, Upper::Itof(4), &[FtOut, Fs]),
    vector("itof12", 0x13E, Upper::Itof(12), &[FtOut, Fs]),
    vector("itof15", 0x13F, Upper::Itof(15), &[FtOut, Fs]),
    vector("ftoi0",  0x17C, Upper::Ftoi(0), &[FtOut, Fs]),
    vector("ftoi4",  0x17D, Upper::Ftoi(4), &[FtOut, Fs]),
    vector("ftoi12", 0x17E, Upper::Ftoi(12), &[FtOut, Fs]),
    vector("ftoi15", 0x17F, Upper::Ftoi(15), &[FtOut, Fs]),
    vector("mula",   0x1BC, Accumulate(Mul, Source::Broadcast), &[ACC, Fs, FtBroadcast]),
    vector("mulaq",  0x1FC, Accumulate(Mul, Source::Q), &[ACC, Fs, Q]),
    vector("abs",    0x1FD, Upper::Abs, &[FtOut, Fs]),
    vector("mulai",  0x1FE, Accumulate(Mul, Source::I), &[ACC, Fs, I]),
    vector("clipw",  0x1FF, Upper::Clip, &[Fs, FtBroadcast]).on(Lanes::XYZ),
    vector("addaq",  0x23C, Accumulate(Add, Source::Q), &[ACC, Fs, Q]),
    vector("maddaq", 0x23D, Accumulate(Madd, Source::Q), &[ACC, Fs, Q]),
    vector("addai",  0x23E, Accumulate(Add, Source::I), &[ACC, Fs, I]),
    vector("maddai", 0x23F, Accumulate(Madd, Source::I), &[ACC, Fs, I]),
    vector("subaq",  0x27C, Accumulate(Sub, Source::Q), &[ACC, Fs, Q]),
    vector("msubaq", 0x27D, Accumulate(Msub, Source::Q), &[ACC, Fs, Q]),
    vector("subai",  0x27E, Accumulate(Sub, Source::I), &[ACC, Fs, I]),
    vector("msubai", 0x27F, Accumulate(Msub, Source::I), &[ACC, Fs, I]),
    vector("adda",   0x2BC, Accumulate(Add, Source::Ft), &[ACC, Fs, Ft]),
    vector("madda",  0x2BD, Accumulate(Madd, Source::Ft), &[ACC, Fs, Ft]),
    vector("mula",   0x2BE, Accumulate(Mul, Source::Ft), &[ACC, Fs, Ft]),
    vector("suba",   0x2FC, Accumulate(Sub, Source::Ft), &[ACC, Fs, Ft]),
    vector("msuba",  0x2FD, Accumulate(Msub, Source::Ft), &[ACC, Fs, Ft]),
    vector("opmula", 0x2FE, Accumulate(Mul, Source::OuterProduct), &[ACC, Fs, Ft]).on(Lanes::XYZ),
];

/// A lower word that its top seven bits identify.
const fn major(code: u32) -> u32 {
    code << 25
}

/// A lower word that its low bits identify, as they do an upper word. Macro mode shares these
/// codes.
pub const fn minor(code: u32) -> u32 {
    1 << 31 | code
}

const fn branch_if(condition: Condition) -> Lower {
    Lower::Branch(Branch::If(condition))
}

/// What a pair with the I bit has in place of a lower instruction.
pub const LOI: Row<Lower> = scalar("loi", 0, Lower::Loi, &[]);

/// Every undefined lower word acts as the first row, whose bits are a move of no lanes.
#[rustfmt::skip]
pub const LOWER: &[Row<Lower>] = &[
    scalar("nop",     minor(0x33C), Lower::Nop, &[]),
    vector("lq",      major(0x00), Lower::Load(Offset), &[FtOut, AtIs(Offset)]),
    vector("sq",      major(0x01), Lower::Store(Offset), &[Fs, AtIt(Offset)]),
    vector("ilw",     major(0x04), Lower::LoadInteger(Offset), &[ItOut, AtIs(Offset)]).on(Lanes::only(0)),
    vector("isw",     major(0x05), Lower::StoreInteger(Offset), &[It, AtIs(Offset)]),
    scalar("iaddiu",  major(0x08), Lower::IaluImmediate(IntegerOp::Add, Imm15), &[ItOut, Is, Imm(Imm15)]),
    scalar("isubiu",  major(0x09), Lower::IaluImmediate(IntegerOp::Sub, Imm15), &[ItOut, Is, Imm(Imm15)]),
    scalar("fceq",    major(0x10), Lower::TestFlags(Clip, IntegerOp::Equal), &[Vi1Out, Imm(Imm24)]),
    scalar("fcset",   major(0x11), Lower::Fcset, &[Imm(Imm24)]),
    scalar("fcand",   major(0x12), Lower::TestFlags(Clip, IntegerOp::AndIsNonzero), &[Vi1Out, Imm(Imm24)]),
    scalar("fcor",    major(0x13), Lower::TestFlags(Clip, IntegerOp::OrIsAllOnes), &[Vi1Out, Imm(Imm24)]),
    scalar("fseq",    major(0x14), Lower::TestFlags(Status, IntegerOp::Equal), &[ItOut, Imm(Imm12)]),
    scalar("fsset",   major(0x15), Lower::Fsset, &[Imm(Imm12)]),
    scalar("fsand",   major(0x16), Lower::TestFlags(Status, IntegerOp::And), &[ItOut, Imm(Imm12)]),
    scalar("fsor",    major(0x17), Lower::TestFlags(Status, IntegerOp::Or), &[ItOut, Imm(Imm12)]),
    scalar("fmeq",    major(0x18), Lower::TestFlags(Mac, IntegerOp::Equal), &[ItOut, Is]),
    scalar("fmand",   major(0x1A), Lower::TestFlags(Mac, IntegerOp::And), &[ItOut, Is]),
    scalar("fmor",    major(0x1B), Lower::TestFlags(Mac, IntegerOp::Or), &[ItOut, Is]),
    scalar("fcget",   major(0x1C), Lower::Fcget, &[ItOut]),
    scalar("b",       major(0x20), Lower::Branch(Branch::Always), &[Target]),
    scalar("bal",     major(0x21), Lower::Branch(Branch::Always), &[ItOut, Target]),
    scalar("jr",      major(0x24), Lower::Branch(Branch::Register), &[Is]),
    scalar("jalr",    major(0x25), Lower::Branch(Branch::Register), &[ItOut, Is]),
    scalar("ibeq",    major(0x28), branch_if(Condition::Equal), &[It, Is, Target]),
    scalar("ibne",    major(0x29), branch_if(Condition::NotEqual), &[It, Is, Target]),
    scalar("ibltz",   major(0x2C), branch_if(Condition::LessThanZero), &[Is, Target]),
    scalar("ibgtz",   major(0x2D), branch_if(Condition::GreaterThanZero), &[Is, Target]),
    scalar("iblez",   major(0x2E), branch_if(Condition::LessOrEqualZero), &[Is, Target]),
    scalar("ibgez",   major(0x2F), branch_if(Condition::GreaterOrEqualZero), &[Is, Target]),
    scalar("iadd",    minor(0x030), Lower::Ialu(IntegerOp::Add), &[IdOut, Is, It]),
    scalar("isub",    minor(0x031), Lower::Ialu(IntegerOp::Sub), &[IdOut, Is, It]),
    scalar("iaddi",   minor(0x032), Lower::IaluImmediate(IntegerOp::Add, Imm5), &[ItOut, Is, Imm(Imm5)]),
    scalar("iand",    minor(0x034), Lower::Ialu(IntegerOp::And), &[IdOut, Is, It]),
    scalar("ior",     minor(0x035), Lower::Ialu(IntegerOp::Or), &[IdOut, Is, It]),
    vector("move",    minor(0x33C), Lower::Move, &[FtOut, Fs]),
    vector("mr32",    minor(0x33D), Lower::Mr32, &[FtOut, FsRotated]),
    vector("lqi",     minor(0x37C), Lower::Load(PostIncrement), &[FtOut, AtIs(PostIncrement)]),
    vector("sqi",     minor(0x37D), Lower::Store(PostIncrement), &[Fs, AtIt(PostIncrement)]),
    vector("lqd",     minor(0x37E), Lower::Load(PreDecrement), &[FtOut, AtIs(PreDecrement)]),
    vector("sqd",     minor(0x37F), Lower::Store(PreDecrement), &[Fs, AtIt(PreDecrement)]),
    scalar("div",     minor(0x3BC), Lower::Fdiv(Fdiv::Div), &[Q, FsLane, FtLane]),
    scalar("sqrt",    minor(0x3BD), Lower::Fdiv(Fdiv::Sqrt), &[Q, FtLane]),
    scalar("rsqrt",   minor(0x3BE), Lower::Fdiv(Fdiv::Rsqrt), &[Q, FsLane, FtLane]),
    scalar("waitq",   minor(0x3BF), Lower::WaitQ, &[]),
    scalar("mtir",    minor(0x3FC), Lower::Mtir, &[ItOut, FsLane]),
    vector("mfir",    minor(0x3FD), Lower::Mfir, &[FtOut, Is]),
    vector("ilwr",    minor(0x3FE), Lower::LoadInteger(Register), &[ItOut, AtIs(Register)]).on(Lanes::only(0)),
    vector("iswr",    minor(0x3FF), Lower::StoreInteger(Register), &[It, AtIs(Register)]),
    vector("rnext",   minor(0x43C), Lower::Random(Random::Rnext), &[FtOut, R]),
    vector("rget",    minor(0x43D), Lower::Random(Random::Rget), &[FtOut, R]),
    scalar("rinit",   minor(0x43E), Lower::Random(Random::Rinit), &[R, FsLane]),
    scalar("rxor",    minor(0x43F), Lower::Random(Random::Rxor), &[R, FsLane]),
    vector("mfp",     minor(0x67C), Lower::Mfp, &[FtOut, P]),
    scalar("xtop",    minor(0x6BC), Lower::Xtop, &[ItOut]),
    scalar("xitop",   minor(0x6BD), Lower::Xitop, &[ItOut]),
    scalar("xgkick",  minor(0x6FC), Lower::Xgkick, &[Is]),
    vector("esadd",   minor(0x73C), Lower::Efu(Function::SquareSum, 11), &[P, Fs]).on(Lanes::XYZ),
    vector("ersadd",  minor(0x73D), Lower::Efu(Function::ReciprocalSquareSum, 18), &[P, Fs]).on(Lanes::XYZ),
    vector("eleng",   minor(0x73E), Lower::Efu(Function::Length, 18), &[P, Fs]).on(Lanes::XYZ),
    vector("erleng",  minor(0x73F), Lower::Efu(Function::ReciprocalLength, 24), &[P, Fs]).on(Lanes::XYZ),
    vector("eatanxy", minor(0x77C), Lower::Efu(Function::ArctangentXy, 54), &[P, Fs]).on(Lanes(0b1100)),
    vector("eatanxz", minor(0x77D), Lower::Efu(Function::ArctangentXz, 54), &[P, Fs]).on(Lanes(0b1010)),
    vector("esum",    minor(0x77E), Lower::Efu(Function::Sum, 12), &[P, Fs]),
    scalar("esqrt",   minor(0x7BC), Lower::Efu(Function::Root, 12), &[P, FsLane]),
    scalar("ersqrt",  minor(0x7BD), Lower::Efu(Function::ReciprocalRoot, 18), &[P, FsLane]),
    scalar("ercpr",   minor(0x7BE), Lower::Efu(Function::Reciprocal, 12), &[P, FsLane]),
    scalar("waitp",   minor(0x7BF), Lower::WaitP, &[]),
    scalar("esin",    minor(0x7FC), Lower::Efu(Function::Sine, 29), &[P, FsLane]),
    scalar("eatan",   minor(0x7FD), Lower::Efu(Function::Arctangent, 54), &[P, FsLane]),
    scalar("eexp",    minor(0x7FE), Lower::Efu(Function::Exponential, 44), &[P, FsLane]),
];
