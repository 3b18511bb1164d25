//! The unit's registers as generated code sees them, and the instructions that touch nothing else.
//!
//! Every result is stored at once, and also stays in a host register for the instructions that
//! follow. Memory is thus always current, so leaving the code or calling a helper costs nothing.

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi, dynasm};
use float::Mode;
use float::recompiler::x64::{Address, Emitter, FIRST_FREE, Job, Operand, RESULT, Repair, Xmm};

use super::runtime::{RAX, RCX};
use crate::decode::{
    Condition, Division, Instruction, IntegerOp, Lanes, Lower, Source, Upper, VectorUse, Word,
};
use crate::flags::{CLIP_BITS, JUDGEMENT_BITS, Mac, StatusFlags};
use crate::interpreter::upper::{OUTER_FS, OUTER_FT};
use crate::registers::Registers;

/// Where operands go that are not in a host register already.
pub const FIRST: Xmm = Xmm(FIRST_FREE);
/// The same for the second operand.
pub const SECOND: Xmm = Xmm(FIRST_FREE + 1);
/// The lowest of the host registers that keep results.
pub const FIRST_KEPT: u8 = FIRST_FREE + 2;

/// The accumulator lies just after vf31.
pub const ACC: usize = 32;
const _: () = assert!(offset_of!(Registers, acc) == Registers::vf_offset(ACC));

/// The lanes that MR32 takes.
pub const ROTATION: [usize; 4] = [1, 2, 3, 0];

/// A register's next value, ready in a host register.
#[must_use]
pub struct Write {
    index: usize,
    value: Xmm,
}

/// Generates code that works on one unit's [`Registers`]. The code may change rax and rcx.
pub struct Generator<'a> {
    pub simd: Emitter<'a>,
    pub mode: Mode,
    registers: Address,
    /// Which vector register each host register from [`FIRST_KEPT`] on holds.
    kept: Vec<Option<usize>>,
    oldest: usize,
}

/// The lanes as the host's masks have them: x in bit 0.
pub fn host_lanes(lanes: Lanes) -> u8 {
    lanes.0.reverse_bits() >> 4
}

/// Whether an upper instruction's second operand is vf0w.
pub fn is_one(source: Source, word: Word) -> bool {
    source == Source::Broadcast && word.ft() == 0 && word.broadcast() == 3
}

impl<'a> Generator<'a> {
    /// `capacity` is how many host registers may keep results.
    pub fn new(simd: Emitter<'a>, mode: Mode, registers: Address, capacity: usize) -> Self {
        Self { simd, mode, registers, kept: vec![None; capacity], oldest: 0 }
    }

    /// A field of the registers, by its offset.
    pub fn field(&self, offset: usize) -> Address {
        self.registers.plus(offset)
    }

    /// Where a lane of a vector register is in memory.
    pub fn lane_address(&self, index: usize, lane: usize) -> Address {
        self.field(Registers::vf_offset(index) + lane * size_of::<u32>())
    }

    /// Where an integer register is.
    pub fn integer_address(&self, index: usize) -> Address {
        self.field(Registers::vi_offset(index))
    }

    /// The nearest copy of a vector register.
    pub fn vector(&self, index: usize) -> Operand {
        match self.kept.iter().position(|&kept| kept == Some(index)) {
            Some(slot) => Xmm(FIRST_KEPT + slot as u8).into(),
            None => self.lane_address(index, 0).into(),
        }
    }

    /// A host register that holds a vector register, which is `spare` if none did.
    pub fn vector_in_register(&mut self, index: usize, spare: Xmm) -> Xmm {
        self.simd.in_register(self.vector(index), spare)
    }

    fn allocate(&mut self) -> Xmm {
        let slot = self.oldest;
        self.oldest = (slot + 1) % self.kept.len();
        self.kept[slot] = None;
        Xmm(FIRST_KEPT + slot as u8)
    }

    fn keep(&mut self, index: usize, register: Xmm) {
        self.kept.iter_mut().filter(|kept| **kept == Some(index)).for_each(|kept| *kept = None);
        self.kept[usize::from(register.0 - FIRST_KEPT)] = Some(index);
    }

    /// Merges `lanes` of [`RESULT`] with the rest of a register, which is not yet changed.
    fn prepare(&mut self, index: usize, lanes: Lanes) -> Write {
        let old = (lanes != Lanes::ALL).then(|| self.vector_in_register(index, FIRST));
        let value = self.allocate();
        match old {
            Some(old) => self.simd.blend(value, old, RESULT, host_lanes(lanes)),
            None => self.simd.load(value, RESULT),
        }
        Write { index, value }
    }

    /// Prepares to write an upper instruction's result, which is in [`RESULT`].
    pub fn prepare_upper(&mut self, instruction: &Instruction<Upper>) -> Option<Write> {
        let VectorUse { register, lanes } = instruction.usage.vector_write;
        match instruction.operation {
            Upper::Accumulate(..) => Some(self.prepare(ACC, instruction.word.lanes())),
            _ => (register != 0).then(|| self.prepare(register.into(), lanes)),
        }
    }

    /// Carries out a prepared write.
    pub fn commit(&mut self, write: Option<Write>) {
        if let Some(Write { index, value }) = write {
            self.simd.store(self.lane_address(index, 0), value);
            self.keep(index, value);
        }
    }

    /// Writes a lower instruction's results: a vector from [`RESULT`], an integer from ax.
    pub fn commit_lower(&mut self, instruction: &Instruction<Lower>) {
        let VectorUse { register, lanes } = instruction.usage.vector_write;
        let write = (register != 0).then(|| self.prepare(register.into(), lanes));
        self.commit(write);
        if instruction.usage.integer_write != 0 {
            self.store_half(self.integer_address(instruction.usage.integer_write.into()), RAX);
        }
    }

    fn operands(&mut self, source: Source, word: Word) -> (Xmm, Xmm) {
        let (fs, ft) = (self.vector(word.fs()), self.vector(word.ft()));
        match source {
            Source::Ft => {
                return (self.simd.in_register(fs, FIRST), self.simd.in_register(ft, SECOND));
            }
            Source::Broadcast => self.simd.broadcast(SECOND, ft, word.broadcast()),
            Source::I => self.simd.broadcast(SECOND, self.field(offset_of!(Registers, i)), 0),
            Source::Q => self.simd.broadcast(SECOND, self.field(offset_of!(Registers, q)), 0),
            Source::Outer => {
                self.simd.shuffle(FIRST, fs, OUTER_FS);
                self.simd.shuffle(SECOND, ft, OUTER_FT);
                return (FIRST, SECOND);
            }
        }
        (self.simd.in_register(fs, FIRST), SECOND)
    }

    fn accumulator(&mut self) -> Xmm {
        if let Operand::Register(register) = self.vector(ACC) {
            return register;
        }
        let register = self.allocate();
        self.simd.load(register, self.lane_address(ACC, 0));
        self.keep(ACC, register);
        register
    }

    /// Computes an upper instruction into [`RESULT`], or a judgement into eax. With `flags`,
    /// arithmetic leaves its MAC flags in eax. Only arithmetic jumps to `slow`.
    pub fn upper(
        &mut self,
        instruction: &Instruction<Upper>,
        flags: bool,
        slow: DynamicLabel,
    ) -> Option<Repair> {
        let word = instruction.word;
        match instruction.operation {
            Upper::Nop => {}
            Upper::Compute(operation, source) | Upper::Accumulate(operation, source) => {
                let acc = if operation.accumulates() { self.accumulator() } else { RESULT };
                let (fs, ft) = self.operands(source, word);
                let (mode, lanes) = (self.mode, host_lanes(word.lanes()));
                let job = Job {
                    operation,
                    mode,
                    fs,
                    ft,
                    acc,
                    lanes,
                    ft_is_one: is_one(source, word),
                    watch_underflow: flags,
                    highest: None,
                    slow,
                };
                let repair = self.simd.arithmetic(job);
                if flags {
                    self.mac_flags(word.lanes());
                }
                return repair;
            }
            Upper::Max(source) => {
                let (fs, ft) = self.operands(source, word);
                self.simd.max(fs, ft);
            }
            Upper::Min(source) => {
                let (fs, ft) = self.operands(source, word);
                self.simd.min(fs, ft);
            }
            Upper::Clip => {
                let (fs, w) = self.operands(Source::Broadcast, word);
                self.simd.clip_flags(fs, w);
            }
            Upper::Abs | Upper::ToInt(_) | Upper::FromInt(_) => {
                let fs = self.vector_in_register(word.fs(), FIRST);
                match instruction.operation {
                    Upper::ToInt(bits) => self.simd.float_to_int(fs, bits),
                    Upper::FromInt(bits) => self.simd.int_to_float(fs, bits),
                    _ => self.simd.abs(fs),
                }
            }
        }
        None
    }

    /// Puts the zero and sign flags of `lanes` of [`RESULT`] into eax.
    pub fn mac_flags(&mut self, lanes: Lanes) {
        let computed = Mac::new().with_zero(lanes.0).with_sign(lanes.0).into_bits() as i32;
        self.simd.mac_flags();
        dynasm!(self.simd.asm; .arch x64; and eax, computed | computed << u16::BITS);
    }

    /// Shifts the judgement in eax into the clip flags in ecx, and leaves those in eax.
    pub fn push_judgement(&mut self) {
        dynasm!(self.simd.asm; .arch x64; shl ecx, JUDGEMENT_BITS as i8; or eax, ecx; and eax, CLIP_BITS as i32);
    }

    /// Divides the first lanes into [`RESULT`], or jumps to `slow`. A root needs no dividend.
    pub fn division(
        &mut self,
        division: Division,
        dividend: Xmm,
        mut divisor: Xmm,
        slow: DynamicLabel,
    ) {
        if division != Division::Quotient {
            self.simd.root(self.mode, divisor, slow);
            divisor = RESULT;
        }
        if division != Division::Root {
            self.simd.quotient(self.mode, dividend, divisor, slow);
        }
    }

    /// Starts a division, as [`Division::start`] does, or jumps to `slow`.
    pub fn divide(&mut self, division: Division, word: Word, slow: DynamicLabel) {
        self.simd.broadcast(FIRST, self.vector(word.fs()), word.fs_lane());
        self.simd.broadcast(SECOND, self.vector(word.ft()), word.ft_lane());
        self.division(division, FIRST, SECOND, slow);
        self.store_float(self.field(offset_of!(Registers, next_q)), RESULT);
        self.store_constant(self.field(offset_of!(Registers, next_divider)), 0);
    }

    /// As [`Registers::finish_division`].
    pub fn finish_division(&mut self) {
        self.copy_field(offset_of!(Registers, next_q), offset_of!(Registers, q));
        self.load_word(RCX, self.field(offset_of!(Registers, next_divider)));
        self.update_divider(!StatusFlags::LAST_DIVISION);
    }

    /// Keeps some of the divider's flags, and adds those in ecx.
    pub fn update_divider(&mut self, kept: u32) {
        let divider = self.field(offset_of!(Registers, divider));
        self.load_word(RAX, divider);
        dynasm!(self.simd.asm; .arch x64; and eax, kept as i32; or eax, ecx);
        self.store_word(divider, RAX);
    }

    /// Copies 32 bits between two fields of the registers.
    pub fn copy_field(&mut self, from: usize, to: usize) {
        self.load_word(RAX, self.field(from));
        self.store_word(self.field(to), RAX);
    }

    /// Loads 16 bits into a general register.
    pub fn load_half(&mut self, to: u8, from: Address) {
        dynasm!(self.simd.asm; .arch x64; movzx Rd(to), WORD [Rq(from.base) + from.offset]);
    }

    /// Loads 32 bits into a general register.
    pub fn load_word(&mut self, to: u8, from: Address) {
        dynasm!(self.simd.asm; .arch x64; mov Rd(to), [Rq(from.base) + from.offset]);
    }

    /// Stores 16 bits from a general register.
    pub fn store_half(&mut self, to: Address, from: u8) {
        dynasm!(self.simd.asm; .arch x64; mov [Rq(to.base) + to.offset], Rw(from));
    }

    /// Stores a vector's first lane.
    pub fn store_float(&mut self, to: Address, from: Xmm) {
        dynasm!(self.simd.asm; .arch x64; vmovd DWORD [Rq(to.base) + to.offset], Rx(from.0));
    }

    /// Stores 32 bits from a general register.
    pub fn store_word(&mut self, to: Address, from: u8) {
        dynasm!(self.simd.asm; .arch x64; mov [Rq(to.base) + to.offset], Rd(from));
    }

    /// Stores 32 known bits.
    pub fn store_constant(&mut self, to: Address, value: u32) {
        dynasm!(self.simd.asm; .arch x64; mov DWORD [Rq(to.base) + to.offset], value as i32);
    }

    /// Fills a vector with a general register.
    pub fn spread(&mut self, to: Xmm, from: u8) {
        dynasm!(self.simd.asm; .arch x64; vmovd Rx(to.0), Rd(from));
        self.simd.broadcast(to, to, 0);
    }

    /// Combines eax with ecx, into ax.
    pub fn integer_operation(&mut self, operation: IntegerOp) {
        let asm = &mut *self.simd.asm;
        match operation {
            IntegerOp::Add => dynasm!(asm; .arch x64; add eax, ecx),
            IntegerOp::Sub => dynasm!(asm; .arch x64; sub eax, ecx),
            IntegerOp::And => dynasm!(asm; .arch x64; and eax, ecx),
            IntegerOp::Or => dynasm!(asm; .arch x64; or eax, ecx),
            IntegerOp::Equal => dynasm!(asm; .arch x64; cmp eax, ecx; sete al; movzx eax, al),
            IntegerOp::AnyCommon => dynasm!(asm; .arch x64; test eax, ecx; setnz al; movzx eax, al),
            IntegerOp::AllBetween => {
                dynasm!(asm; .arch x64; or eax, ecx; cmp eax, CLIP_BITS as i32; sete al; movzx eax, al)
            }
        }
    }

    /// Sets eax to whether a branch on ax and cx is taken.
    pub fn compare(&mut self, condition: Condition) {
        let asm = &mut *self.simd.asm;
        dynasm!(asm; .arch x64; cmp ax, cx);
        match condition {
            Condition::Equal => dynasm!(asm; .arch x64; sete al),
            Condition::NotEqual => dynasm!(asm; .arch x64; setne al),
            Condition::Negative => dynasm!(asm; .arch x64; setl al),
            Condition::Positive => dynasm!(asm; .arch x64; setg al),
            Condition::NotPositive => dynasm!(asm; .arch x64; setle al),
            Condition::NotNegative => dynasm!(asm; .arch x64; setge al),
        }
        dynasm!(asm; .arch x64; movzx eax, al);
    }

    /// Computes a lower instruction for [`Generator::commit_lower`] if it needs only the registers,
    /// and returns whether it did.
    pub fn register_lower(&mut self, instruction: &Instruction<Lower>) -> bool {
        let word = instruction.word;
        match instruction.operation {
            Lower::Nop | Lower::WaitQ | Lower::WaitP => {}
            Lower::LoadImmediate => {
                self.store_constant(self.field(offset_of!(Registers, i)), word.into_bits())
            }
            Lower::Integer(operation) => {
                self.load_half(RAX, self.integer_address(word.is()));
                self.load_half(RCX, self.integer_address(word.it()));
                self.integer_operation(operation);
            }
            Lower::IntegerConstant(operation, field) => {
                self.load_half(RAX, self.integer_address(word.is()));
                dynasm!(self.simd.asm; .arch x64; mov ecx, word.constant(field));
                self.integer_operation(operation);
            }
            Lower::Move => self.simd.load(RESULT, self.vector(word.fs())),
            Lower::Rotate => self.simd.shuffle(RESULT, self.vector(word.fs()), ROTATION),
            Lower::FromInteger => {
                self.load_half(RAX, self.integer_address(word.is()));
                dynasm!(self.simd.asm; .arch x64; movsx eax, ax);
                self.spread(RESULT, RAX);
            }
            Lower::ToInteger => self.load_half(RAX, self.lane_address(word.fs(), word.fs_lane())),
            Lower::ReadTop => self.load_half(RAX, self.field(offset_of!(Registers, top))),
            Lower::ReadItop => self.load_half(RAX, self.field(offset_of!(Registers, itop))),
            Lower::ReadP => self.simd.broadcast(RESULT, self.field(offset_of!(Registers, p)), 0),
            _ => return false,
        }
        true
    }
}
