//! The ways out of blocks, and how they are turned into links.

use jit::CodeCache;

use crate::pipeline::Pipeline;

/// How many targets a jump to a register can be linked to.
pub const JUMP_TARGETS: usize = 8;
/// What such a jump compares its target with until it is linked. It takes four bytes to encode.
pub const NO_TARGET: i32 = i32::MAX;
/// The bytes of `cmp reg, imm32; je rel32`, and where the first operand lies in them.
const COMPARISON_BYTES: usize = 13;
const COMPARAND_OFFSET: usize = 3;

/// What a block's leaving asks for. The numbers are host addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// The next block, for a jump whose last byte is just before `end`.
    Jump { end: usize },
    /// The block for a register's value. The comparisons from `next` to `end` are still free.
    Register { next: usize, end: usize },
    /// The next pair needs the interpreter.
    Interpreter,
    /// The block, of this many pairs, is longer than the cycles left.
    OutOfCycles { pairs: usize },
}

/// Where the unit stands when a block is left in one of its ways.
#[derive(Clone, Copy, Debug)]
pub struct Exit {
    pub pc: u16,
    pub pipeline: Pipeline,
    pub route: Route,
}

impl Exit {
    /// Has the code go straight on to `block` in future, when it is bound for `pc`. With no block
    /// there, saves looking for one again.
    pub fn link(&mut self, arena: &mut CodeCache, pc: u16, block: Option<usize>) {
        match (&mut self.route, block) {
            (Route::Jump { end }, Some(block)) => redirect(arena, *end, block),
            (Route::Jump { .. }, None) => self.route = Route::Interpreter,
            (Route::Register { next, end }, Some(block)) if *next < *end => {
                arena.patch(*next + COMPARAND_OFFSET, &u32::from(pc).to_le_bytes());
                *next += COMPARISON_BYTES;
                redirect(arena, *next, block);
            }
            _ => {}
        }
    }
}

fn redirect(arena: &mut CodeCache, jump_end: usize, target: usize) {
    let distance = target.wrapping_sub(jump_end) as i32;
    arena.patch(jump_end - size_of_val(&distance), &distance.to_le_bytes());
}
