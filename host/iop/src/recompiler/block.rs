//! The shape of a compiled block: its check, its instructions, its exits and its link to the next.

use std::mem::offset_of;
use std::ops::Range;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};
use jit::Assembler;

use super::Reason;
use crate::decode::{Instruction, Operation, Syntax};
use crate::{CYCLE, RAM_SIZE, Ram, Registers, Size, reg};

const LONGEST_BLOCK: usize = 256;

const PC: i32 = offset_of!(Registers, pc) as i32;

/// A point at which the interpreter can take over.
#[derive(Clone, Copy)]
struct Position {
    pc: u32,
    /// EE cycles since the block began.
    cycles: u64,
    reason: Reason,
}

/// A block that is being compiled.
pub(super) struct Block {
    pub code: Assembler,
    /// The addresses of the instructions that it was made from.
    pub source: Range<u32>,
    position: Position,
    handovers: Vec<(DynamicLabel, Position)>,
}

/// Compiles the block at `start`, which is an aligned offset into RAM.
pub(super) fn compile(code: Assembler, ram: &Ram, start: u32) -> Option<Vec<u8>> {
    let instructions = fetch(ram, start);
    let source = start..start + 4 * instructions.len() as u32;
    let position = Position { pc: start, cycles: 0, reason: Reason::Interpret };
    let mut block = Block { code, source, position, handovers: Vec::new() };
    let stale = block.check_source(&instructions);
    block.body(&instructions);
    block.exits(stale);
    block.code.finalize().ok()
}

fn is_branch(instruction: Instruction) -> bool {
    let operation = instruction.operation();
    matches!(operation, Operation::Jr | Operation::Jalr)
        || matches!(operation.syntax(), Syntax::Jump | Syntax::RsBranch | Syntax::RsRtBranch)
}

/// The instructions up to the first delay slot, the longest length or the end of RAM.
fn fetch(ram: &Ram, start: u32) -> Vec<Instruction> {
    let mut instructions = Vec::new();
    for pc in (start..RAM_SIZE as u32).step_by(4).take(LONGEST_BLOCK) {
        let is_delay_slot = instructions.last().copied().is_some_and(is_branch);
        instructions.push(Instruction::from_bits(ram.read(pc, Size::Word)));
        if is_delay_slot {
            break;
        }
    }
    instructions
}

/// Whether `instruction` may read or write `register`.
fn mentions(instruction: Instruction, register: usize) -> bool {
    let (rs, rt, rd) = (instruction.rs(), instruction.rt(), instruction.rd());
    let mentioned = match instruction.operation().syntax() {
        Syntax::Bare => [0; 3],
        Syntax::Jump => [reg::RA; 3],
        Syntax::RsBranch => [rs, rs, reg::RA],
        Syntax::RtRsSigned | Syntax::RtRsUnsigned | Syntax::RtUnsigned => [rs, rt, rt],
        Syntax::RtMemory | Syntax::RsRtBranch => [rs, rt, rt],
        _ => [rs, rt, rd],
    };
    register != 0 && mentioned.contains(&register)
}

impl Block {
    /// The address of the instruction that is being compiled.
    pub fn pc(&self) -> u32 {
        self.position.pc
    }

    /// A label that hands that instruction to the interpreter. It must have changed nothing yet.
    pub fn handover(&mut self) -> DynamicLabel {
        let label = self.code.new_dynamic_label();
        self.handovers.push((label, self.position));
        label
    }

    fn check_source(&mut self, instructions: &[Instruction]) -> DynamicLabel {
        let stale = self.code.new_dynamic_label();
        for (pair, at) in instructions.chunks(2).zip((self.source.start as i32..).step_by(8)) {
            let low = pair[0].into_bits();
            match pair.get(1) {
                Some(high) => {
                    let both = (u64::from(high.into_bits()) << 32 | u64::from(low)) as i64;
                    dynasm!(self.code; .arch x64; mov rax, QWORD both; cmp [rsi + at], rax);
                }
                None => dynasm!(self.code; .arch x64; cmp DWORD [rsi + at], low as i32),
            }
            dynasm!(self.code; .arch x64; jne =>stale);
        }
        stale
    }

    fn body(&mut self, instructions: &[Instruction]) {
        for (index, &instruction) in instructions.iter().enumerate() {
            let in_delay_slot = matches!(self.position.reason, Reason::DelaySlot);
            // A load may land at once if the instruction after it cannot tell.
            let next = instructions.get(index + 1);
            let may_load = next.is_some_and(|&next| !mentions(next, instruction.rt()));
            if in_delay_slot && is_branch(instruction) || !self.instruction(instruction, may_load) {
                break;
            }
            self.position.pc += 4;
            self.position.cycles += instruction.operation().cycles() * CYCLE;
            if in_delay_slot {
                return self.link();
            }
            if is_branch(instruction) {
                self.position.reason = Reason::DelaySlot;
            }
        }
        self.leave(self.position);
    }

    /// Goes on to the block at the branch's target, if there is time and it is compiled.
    fn link(&mut self) {
        let not_a_block = !(RAM_SIZE as i32 - 4);
        dynasm!(self.code; .arch x64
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
            ; mov edx, Reason::Boundary as i32
            ; ret
        );
    }

    fn leave(&mut self, Position { pc, cycles, reason }: Position) {
        dynasm!(self.code; .arch x64
            ; mov DWORD [rdi + PC], pc as i32
            ; lea rax, [r9 + cycles as i32]
            ; mov edx, r11d
            ; shl rdx, 32
            ; or rdx, reason as i32
            ; ret
        );
    }

    fn exits(&mut self, stale: DynamicLabel) {
        for (label, position) in std::mem::take(&mut self.handovers) {
            dynasm!(self.code; .arch x64; =>label);
            self.leave(position);
        }
        let pc = self.source.start;
        dynasm!(self.code; .arch x64; =>stale; mov QWORD [r8 + pc as i32 * 2], 0);
        self.leave(Position { pc, cycles: 0, reason: Reason::Interpret });
    }
}
