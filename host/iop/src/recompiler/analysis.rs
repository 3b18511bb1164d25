//! What can be known about guest code without knowing the host: where a block ends, and which loads
//! need no delay.

use std::ops::Range;

use crate::decode::{Instruction, Operation, Syntax};
use crate::{RAM_SIZE, Ram, Size, reg};

const MAX_BLOCK_LENGTH: usize = 256;

/// The instructions up to the first delay slot, the greatest length or the end of RAM.
pub struct Block {
    /// An aligned offset into RAM.
    pub start: u32,
    pub instructions: Vec<Instruction>,
}

impl Block {
    pub fn discover(ram: &Ram, start: u32) -> Self {
        let mut instructions = Vec::new();
        for pc in (start..RAM_SIZE as u32).step_by(4).take(MAX_BLOCK_LENGTH) {
            let is_delay_slot = instructions.last().copied().is_some_and(is_branch);
            instructions.push(Instruction::from_bits(ram.read(pc, Size::Word)));
            if is_delay_slot {
                break;
            }
        }
        Self { start, instructions }
    }

    /// The addresses of its instructions.
    pub fn source(&self) -> Range<u32> {
        self.start..self.start + 4 * self.instructions.len() as u32
    }

    /// Whether a load at `index` may write its register at once, because the instruction in its
    /// delay slot cannot tell.
    pub fn can_skip_load_delay(&self, index: usize) -> bool {
        let register = self.instructions[index].rt();
        self.instructions.get(index + 1).is_some_and(|&next| !mentions(next, register))
    }
}

pub fn is_branch(instruction: Instruction) -> bool {
    let operation = instruction.operation();
    matches!(operation, Operation::Jr | Operation::Jalr)
        || matches!(operation.syntax(), Syntax::Jump | Syntax::RsBranch | Syntax::RsRtBranch)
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
