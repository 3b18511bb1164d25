//! The instructions that reach VU0. While a microprogram runs they all go to the interpreter.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};
use float::recompiler::x64::Address;
use vu::{Field, MacroRun, Vu0};

use super::cold::Cold;
use super::dispatcher::{REGISTERS_SLOT, VU0_SLOT};
use super::emitter::Emitter;
use super::exit::{ExitReason, NO_FLOAT_COPIES};
use super::host_registers::{RAX, RBP, RDX};
use super::scalars::{Source, Width};
use crate::decode::{Instruction, Op};

impl Emitter<'_> {
    /// Returns false, having done nothing, if the instruction is left to the interpreter.
    pub(super) fn cop2(&mut self, instruction: Instruction) -> bool {
        match instruction.op {
            Op::VuMacro if MacroRun::can_hold(instruction.word) => {
                let slow = self.slow_path(instruction);
                self.macros(&[(instruction.word, slow)], false);
            }
            Op::Qmfc2 => {
                self.require_idle_vu0(instruction);
                let vector = self.vf(instruction.rd(), self.vector_destination(instruction.rt()));
                self.set_vector(instruction.rt(), vector);
            }
            Op::Qmtc2 => {
                self.require_idle_vu0(instruction);
                let vector = self.vector(instruction.rt(), 0);
                self.set_vf(instruction.rd(), vector);
            }
            Op::Cfc2 => {
                let Some(field) = Vu0::readable_field(instruction.rd()) else { return false };
                self.require_idle_vu0(instruction);
                match field {
                    Field::Half(offset) => x64!(self.asm; movzx eax, WORD [rdx + offset as i32]),
                    Field::Word(offset) => x64!(self.asm; mov eax, [rdx + offset as i32]),
                }
                self.set_word(instruction.rt(), RAX, 0);
            }
            Op::Ctc2 => {
                let Some(field) = Vu0::writable_field(instruction.rd()) else { return false };
                self.require_idle_vu0(instruction);
                let host = self.in_register(Source::Register(instruction.rt()), Width::Word, RAX);
                match field {
                    Field::Half(offset) => x64!(self.asm; mov [rdx + offset as i32], Rw(host)),
                    Field::Word(offset) => x64!(self.asm; mov [rdx + offset as i32], Rd(host)),
                }
            }
            _ => return false,
        }
        true
    }

    /// Compiles the macro instructions at the start of `body` together, if there are several, and
    /// returns how many. They share their checks, and pass results on in host registers. So one
    /// that needs the interpreter leaves the region.
    pub(super) fn run_of_macros(&mut self, pc: u32, body: &[Instruction]) -> usize {
        let fits = |it: &&Instruction| it.op == Op::VuMacro && MacroRun::can_hold(it.word);
        let count = body.iter().take_while(fits).count();
        if count < 2 {
            return 0;
        }
        let mut instructions = Vec::new();
        for (&instruction, index) in body[..count].iter().zip(0u32..) {
            let exit = self.add_exit(ExitReason::Interpret { pc: pc.wrapping_add(4 * index) });
            instructions.push((instruction.word, self.stub(exit)));
            self.charge(instruction);
        }
        let owns_all_vectors = !self.state.allocation.has_vectors();
        if owns_all_vectors {
            self.state.floats = NO_FLOAT_COPIES;
        }
        self.macros(&instructions, owns_all_vectors);
        count
    }

    fn macros(&mut self, instructions: &[(u32, DynamicLabel)], owns_all_vectors: bool) {
        // The dispatcher does not need rbp, so a slow path may be taken with VU0 in it.
        self.load_pointer(RBP, VU0_SLOT);
        let (mode, vu0) = (self.env.vu0, Address { base: RBP, offset: 0 });
        let repairs = MacroRun { instructions, mode, vu0, owns_all_vectors }.emit(&mut self.asm);
        self.cold.extend(repairs.into_iter().map(Cold::Arithmetic));
        self.load_pointer(RBP, REGISTERS_SLOT);
    }

    /// Leaves VU0's address in rdx.
    pub(super) fn require_idle_vu0(&mut self, instruction: Instruction) {
        let slow = self.slow_path(instruction);
        self.load_pointer(RDX, VU0_SLOT);
        x64!(self.asm; test BYTE [rdx + Vu0::RUNNING_OFFSET as i32], 1; jnz =>slow);
    }

    /// Loads one of VU0's registers into `vector`, and returns that. Uses rdx.
    pub(super) fn vf(&mut self, register: usize, vector: u8) -> u8 {
        self.load_pointer(RDX, VU0_SLOT);
        x64!(self.asm; vmovdqu Rx(vector), [rdx + Vu0::vf_offset(register) as i32]);
        vector
    }

    /// Sets one of VU0's registers, of which the first is constant. Uses rdx.
    pub(super) fn set_vf(&mut self, register: usize, vector: u8) {
        if register != 0 {
            self.load_pointer(RDX, VU0_SLOT);
            x64!(self.asm; vmovdqu [rdx + Vu0::vf_offset(register) as i32], Rx(vector));
        }
    }
}
