//! Reads of the system control coprocessor, which timing loops and cache flushes are full of.

use std::mem::offset_of;

use dynasmrt::DynasmApi;

use super::dispatcher::FRAME_SLOT;
use super::emitter::Emitter;
use super::frame::Frame;
use super::host_registers::{RAX, RDX};
use crate::clock::TICKS_PER_CYCLE;
use crate::cop0::number;
use crate::decode::Instruction;
use crate::{Cop0, Registers};

const COP0: usize = offset_of!(Registers, cop0);
const FRAME_LIMIT: i32 = offset_of!(Frame, limit) as i32;

impl Emitter<'_> {
    /// MFC0. Returns false, having done nothing, for a register that is left to the interpreter.
    pub(super) fn move_from_cop0(&mut self, instruction: Instruction) -> bool {
        if instruction.rd() == number::COUNT {
            let pending_ticks =
                self.state.pending_ticks + self.env.rate.cost(instruction.entry().cycles);
            self.load_pointer(RDX, FRAME_SLOT);
            x64!(self.asm
                ; mov rax, [rdx + FRAME_LIMIT]
                ; sub rax, r15
                ; add rax, pending_ticks as i32
                ; shr rax, TICKS_PER_CYCLE.ilog2() as i8
                ; add eax, [rbp + (COP0 + Cop0::COUNT_OFFSET_FIELD) as i32]);
        } else if let Some(field) = Cop0::field_of(instruction.rd()) {
            x64!(self.asm; mov eax, [rbp + (COP0 + field) as i32]);
        } else {
            return false;
        }
        self.set_word(instruction.rt(), RAX, 0);
        true
    }
}
