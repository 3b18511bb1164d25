//! The exits of blocks, and how they are linked to the next block.

use jit::CodeCache;

use crate::unit::Pipeline;

/// How many targets an indirect jump can be linked to, in its inline cache.
pub const JUMP_TARGETS: usize = 8;
/// What such a jump compares its target with until it is linked. It takes four bytes to encode.
pub const NO_TARGET: i32 = i32::MAX;
/// The bytes of `cmp reg, imm32; je rel32`, and where the first operand lies in them.
const COMPARISON_BYTES: usize = 13;
const COMPARAND_OFFSET: usize = 3;

/// Where an exit leads. The numbers are host addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExitKind {
    /// The next block, for a jump whose last byte is just before `end`.
    Direct { end: usize },
    /// The block for a register's value. The comparisons from `next` to `end` are still free.
    Indirect { next: usize, end: usize },
    /// The next pair needs the interpreter.
    Interpreter,
    /// The block, of this many pairs, is longer than the cycles left.
    OutOfCycles { pairs: usize },
}

/// Where the unit stands when generated code returns by one of its exits.
#[derive(Clone, Copy, Debug)]
pub struct Exit {
    pub pc: u16,
    pub pipeline: Pipeline,
    pub kind: ExitKind,
}

impl Exit {
    /// Has the code go straight on to `block` in future, when it is bound for `pc`. With no block
    /// there, it goes to the interpreter without another search.
    pub fn link(&mut self, code_cache: &mut CodeCache, pc: u16, block: Option<usize>) {
        match (&mut self.kind, block) {
            (ExitKind::Direct { end }, Some(block)) => redirect(code_cache, *end, block),
            (ExitKind::Direct { .. }, None) => self.kind = ExitKind::Interpreter,
            (ExitKind::Indirect { next, end }, Some(block)) if *next < *end => {
                code_cache.patch(*next + COMPARAND_OFFSET, &u32::from(pc).to_le_bytes());
                *next += COMPARISON_BYTES;
                redirect(code_cache, *next, block);
            }
            _ => {}
        }
    }
}

fn redirect(code_cache: &mut CodeCache, jump_end: usize, target: usize) {
    let distance = target.wrapping_sub(jump_end) as i32;
    code_cache.patch(jump_end - size_of_val(&distance), &distance.to_le_bytes());
}
