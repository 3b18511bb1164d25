//! Detects idle loops, which only something outside the CPU can end.

use std::ops::Range;

use crate::interpreter::Interpreter;
use crate::{CYCLE, physical};

/// How long the CPU runs between two checks.
pub(crate) const CHECK_INTERVAL: u64 = 2048 * CYCLE;

/// The most blocks in a loop that is still recognised as idle.
const MAX_LOOP_BLOCKS: usize = 4;

/// Runs a few blocks, and says whether they came back to where they began with nothing changed.
pub(crate) fn is_idle(cpu: &mut Interpreter, trap_window: &Range<u32>) -> bool {
    let before = cpu.regs.clone();
    cpu.had_side_effect = false;
    for _ in 0..MAX_LOOP_BLOCKS {
        cpu.run_block();
        if cpu.had_side_effect || trap_window.contains(&physical(cpu.regs.pc)) {
            return false;
        }
        if *cpu.regs == before {
            return true;
        }
    }
    false
}
