//! The instructions that reach VU0. While a microprogram runs they all go to the interpreter.

use dynasmrt::{DynasmApi, DynasmLabelApi};
use float::x86::Address;
use vu::{Field, Vu0};

use super::scalars::{Source, Width};
use super::{Emitter, RAX, RBP, RDX};
use crate::decode::{Instruction, Op};
use crate::recompiler::gate::{REGISTERS_SLOT, VU0_SLOT};

impl Emitter<'_> {
    /// Returns false, having done nothing, if the instruction is left to the interpreter.
    pub(super) fn cop2(&mut self, instruction: Instruction) -> bool {
        match instruction.op {
            Op::VuMacro => {
                let slow = self.slow_path(instruction);
                // The gate does not need rbp, so the slow path may be taken with VU0 in it.
                self.load_pointer(RBP, VU0_SLOT);
                vu::emit_macro(
                    &mut self.asm,
                    instruction.word,
                    self.outside.vu0,
                    Address { base: RBP, offset: 0 },
                    slow,
                );
                self.load_pointer(RBP, REGISTERS_SLOT);
            }
            Op::Qmfc2 => {
                self.require_idle_vu0(instruction);
                let vector = self.vf(instruction.rd(), self.vector_target(instruction.rt()));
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
