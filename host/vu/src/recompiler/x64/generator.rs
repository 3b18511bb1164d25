//! The unit's registers as generated code sees them, with a write-through cache in host registers.
//!
//! Every result is stored at once, and also stays in a host register for the instructions that
//! follow. Memory is thus always current, so leaving the code or calling a helper costs nothing.

use dynasmrt::{DynasmApi, dynasm};
use float::Mode;
use float::recompiler::x64::{Address, Emitter, FIRST_FREE, Operand, RESULT, Xmm};

use super::runtime::{FIRST_CACHE_REGISTER, RAX};
use crate::decode::{Instruction, Lanes, Lower, Upper, VfLanes};
use crate::unit::Registers;

/// Where operands go that are not in a host register already.
pub const FIRST: Xmm = Xmm(FIRST_FREE);
/// The same for the second operand.
pub const SECOND: Xmm = Xmm(FIRST_FREE + 1);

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
    /// Which vector register each host register from [`FIRST_CACHE_REGISTER`] on holds.
    cached: Vec<Option<usize>>,
    oldest: usize,
}

/// The lanes as the host's masks have them: x in bit 0.
pub fn host_lanes(lanes: Lanes) -> u8 {
    lanes.0.reverse_bits() >> 4
}

impl<'a> Generator<'a> {
    /// `capacity` is how many host registers may cache results.
    pub fn new(simd: Emitter<'a>, mode: Mode, registers: Address, capacity: usize) -> Self {
        Self { simd, mode, registers, cached: vec![None; capacity], oldest: 0 }
    }

    /// A field of the registers, by its offset.
    pub fn field(&self, offset: usize) -> Address {
        self.registers.plus(offset)
    }

    /// Where a lane of a vector register is in memory.
    pub fn vf_address(&self, index: usize, lane: usize) -> Address {
        self.field(Registers::vf_offset(index) + lane * size_of::<u32>())
    }

    /// Where an integer register is.
    pub fn vi_address(&self, index: usize) -> Address {
        self.field(Registers::vi_offset(index))
    }

    /// The nearest copy of a vector register.
    pub fn vf(&self, index: usize) -> Operand {
        match self.cached.iter().position(|&cached| cached == Some(index)) {
            Some(slot) => Xmm(FIRST_CACHE_REGISTER + slot as u8).into(),
            None => self.vf_address(index, 0).into(),
        }
    }

    /// A host register that holds a vector register, which is `spare` if none did.
    pub fn vf_in_register(&mut self, index: usize, spare: Xmm) -> Xmm {
        self.simd.in_register(self.vf(index), spare)
    }

    fn allocate(&mut self) -> Xmm {
        let slot = self.oldest;
        self.oldest = (slot + 1) % self.cached.len();
        self.cached[slot] = None;
        Xmm(FIRST_CACHE_REGISTER + slot as u8)
    }

    fn cache(&mut self, index: usize, register: Xmm) {
        self.cached
            .iter_mut()
            .filter(|cached| **cached == Some(index))
            .for_each(|cached| *cached = None);
        self.cached[usize::from(register.0 - FIRST_CACHE_REGISTER)] = Some(index);
    }

    /// Merges `lanes` of [`RESULT`] with the rest of a register, which is not yet changed.
    fn prepare(&mut self, index: usize, lanes: Lanes) -> Write {
        let old = (lanes != Lanes::ALL).then(|| self.vf_in_register(index, FIRST));
        let value = self.allocate();
        match old {
            Some(old) => self.simd.blend(value, old, RESULT, host_lanes(lanes)),
            None => self.simd.load(value, RESULT),
        }
        Write { index, value }
    }

    /// Prepares to write an upper instruction's result, which is in [`RESULT`].
    pub fn prepare_upper(&mut self, instruction: &Instruction<Upper>) -> Option<Write> {
        let VfLanes { register, lanes } = instruction.usage.vf_write;
        match instruction.operation {
            Upper::Accumulate(..) => Some(self.prepare(Registers::ACC, instruction.word.dest())),
            _ => (register != 0).then(|| self.prepare(register.into(), lanes)),
        }
    }

    /// Carries out a prepared write.
    pub fn commit(&mut self, write: Option<Write>) {
        if let Some(Write { index, value }) = write {
            self.simd.store(self.vf_address(index, 0), value);
            self.cache(index, value);
        }
    }

    /// Writes a lower instruction's results: a vector from [`RESULT`], an integer from ax.
    pub fn commit_lower(&mut self, instruction: &Instruction<Lower>) {
        let VfLanes { register, lanes } = instruction.usage.vf_write;
        let write = (register != 0).then(|| self.prepare(register.into(), lanes));
        self.commit(write);
        if instruction.usage.vi_write != 0 {
            self.store_half(self.vi_address(instruction.usage.vi_write.into()), RAX);
        }
    }

    /// A host register that holds ACC.
    pub fn acc_in_register(&mut self) -> Xmm {
        if let Operand::Register(register) = self.vf(Registers::ACC) {
            return register;
        }
        let register = self.allocate();
        self.simd.load(register, self.vf_address(Registers::ACC, 0));
        self.cache(Registers::ACC, register);
        register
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
    pub fn splat(&mut self, to: Xmm, from: u8) {
        dynasm!(self.simd.asm; .arch x64; vmovd Rx(to.0), Rd(from));
        self.simd.broadcast(to, to, 0);
    }
}
