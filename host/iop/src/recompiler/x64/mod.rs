//! The x86-64 back end. A block's code checks its source, runs its instructions, and then links to
//! the next block or takes an exit.

mod dispatcher;
mod instruction;

use std::mem::offset_of;
use std::ops::Range;

pub use dispatcher::{Enter, ExitReason, emit_dispatcher};
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};
use jit::Assembler;

use super::analysis::{Block, is_branch};
use crate::decode::Instruction;
use crate::{CYCLE, RAM_SIZE, Registers};

const PC: i32 = offset_of!(Registers, pc) as i32;

/// A point at which the interpreter can take over.
#[derive(Clone, Copy)]
struct Position {
    pc: u32,
    /// EE cycles since the block began.
    cycles: u64,
    reason: ExitReason,
}

struct Emitter {
    asm: Assembler,
    /// The addresses of the block's instructions.
    source: Range<u32>,
    position: Position,
    /// The exits that have been jumped to. They are placed after the block.
    slow_paths: Vec<(DynamicLabel, Position)>,
}

/// Writes the code of `block`.
pub fn emit(asm: Assembler, block: &Block) -> Option<Vec<u8>> {
    let position = Position { pc: block.start, cycles: 0, reason: ExitReason::Interpret };
    let mut emitter = Emitter { asm, source: block.source(), position, slow_paths: Vec::new() };
    let stale = emitter.check_source(&block.instructions);
    emitter.body(block);
    emitter.exits(stale);
    emitter.asm.finalize().ok()
}

impl Emitter {
    /// The address of the instruction that is being compiled.
    fn pc(&self) -> u32 {
        self.position.pc
    }

    /// A label that hands that instruction to the interpreter. It must have changed nothing yet.
    fn slow_path(&mut self) -> DynamicLabel {
        let label = self.asm.new_dynamic_label();
        self.slow_paths.push((label, self.position));
        label
    }

    /// Compares the block with RAM, and returns the label to which a difference jumps.
    fn check_source(&mut self, instructions: &[Instruction]) -> DynamicLabel {
        let stale = self.asm.new_dynamic_label();
        for (pair, at) in instructions.chunks(2).zip((self.source.start as i32..).step_by(8)) {
            let low = pair[0].into_bits();
            match pair.get(1) {
                Some(high) => {
                    let both = (u64::from(high.into_bits()) << 32 | u64::from(low)) as i64;
                    dynasm!(self.asm; .arch x64; mov rax, QWORD both; cmp [rsi + at], rax);
                }
                None => dynasm!(self.asm; .arch x64; cmp DWORD [rsi + at], low as i32),
            }
            dynasm!(self.asm; .arch x64; jne =>stale);
        }
        stale
    }

    fn body(&mut self, block: &Block) {
        for (index, &instruction) in block.instructions.iter().enumerate() {
            let in_delay_slot = matches!(self.position.reason, ExitReason::DelaySlot);
            let may_load = block.can_skip_load_delay(index);
            if in_delay_slot && is_branch(instruction) || !self.instruction(instruction, may_load) {
                break;
            }
            self.position.pc += 4;
            self.position.cycles += instruction.operation().cycles() * CYCLE;
            if in_delay_slot {
                return self.link();
            }
            if is_branch(instruction) {
                self.position.reason = ExitReason::DelaySlot;
            }
        }
        self.leave(self.position);
    }

    /// Goes on to the block at the branch's target, if there is time and it is compiled.
    fn link(&mut self) {
        let not_a_block = !(RAM_SIZE as i32 - 4);
        dynasm!(self.asm; .arch x64
            ; add r9, self.position.cycles as i32
            ; cmp r9, r10
            ; jae >out
            ; test r11d, not_a_block
            ; jnz >out
            ; mov rax, [r8 + r11 * 2]
            ; test rax, rax
            ; jz >out
            ; jmp rax
            ; out:
            ; mov [rdi + PC], r11d
            ; mov rax, r9
            ; mov edx, ExitReason::Boundary as i32
            ; ret
        );
    }

    fn leave(&mut self, Position { pc, cycles, reason }: Position) {
        dynasm!(self.asm; .arch x64
            ; mov DWORD [rdi + PC], pc as i32
            ; lea rax, [r9 + cycles as i32]
            ; mov edx, r11d
            ; shl rdx, 32
            ; or rdx, reason as i32
            ; ret
        );
    }

    fn exits(&mut self, stale: DynamicLabel) {
        for (label, position) in std::mem::take(&mut self.slow_paths) {
            dynasm!(self.asm; .arch x64; =>label);
            self.leave(position);
        }
        let pc = self.source.start;
        dynasm!(self.asm; .arch x64; =>stale; mov QWORD [r8 + pc as i32 * 2], 0);
        self.leave(Position { pc, cycles: 0, reason: ExitReason::Interpret });
    }
}
