//! Detects idle loops.
//!
//! Now and then the CPU interprets a short stretch and watches it. If it comes round to the same
//! place with the same registers and memory, having touched nothing that changes by itself, it
//! will go round for ever unless an event intervenes. This needs no pattern: it sees through calls,
//! loops of many blocks and unoptimised code alike. Both cores use it, at the same moments.

use super::{Interpreter, Step};
use crate::clock::Ticks;
use crate::idle::{IdleDetector, SideEffects};
use crate::{Fpu, Gpr, Registers, Status};

/// The longest loop that is recognised, in instructions.
const MAX_LOOP_LENGTH: u32 = 96;
/// The first iteration may only be replacing stale values, so a second is given its chance.
const ITERATIONS: usize = 2;

/// The registers that an iteration without unrepeatable effects can change.
#[derive(PartialEq)]
struct LoopRegisters([Gpr; 32], Gpr, Gpr, u32, Fpu, Status);

impl LoopRegisters {
    fn of(regs: &Registers) -> Self {
        Self(regs.gpr, regs.hi, regs.lo, regs.sa, regs.fpu, regs.cop0.status)
    }
}

/// What a check, or one iteration of it, found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Finding {
    /// The loop, of this many instructions, came round unchanged.
    Idle(u32),
    /// The loop came round, changed.
    Progress,
    /// No short loop, or one that does something.
    Busy,
    /// An event or an interrupt fell due first.
    Interrupted,
    /// The firmware was called, at this physical address.
    Trap(u32),
}

/// Runs the guest to a checkpoint a few iterations on, and tells whether it is in an idle loop.
/// `step` executes each instruction.
pub(crate) fn check(
    cpu: &mut Interpreter,
    mut step: impl FnMut(&mut Interpreter) -> Step,
) -> Finding {
    cpu.regs.idle.next_check = Ticks::MAX;
    cpu.update_limit();
    let finding = std::iter::repeat_with(|| watch_iteration(cpu, &mut step))
        .take(ITERATIONS)
        .find(|&finding| finding != Finding::Progress)
        .unwrap_or(Finding::Busy);
    cpu.effects = SideEffects::default();
    let regs = &mut *cpu.regs;
    match finding {
        Finding::Idle(length) => {
            regs.idle = IdleDetector { loop_length: Some(length), ..IdleDetector::default() }
        }
        _ => regs.idle.found_busy(regs.clock.now),
    }
    finding
}

fn watch_iteration(
    cpu: &mut Interpreter,
    mut step: impl FnMut(&mut Interpreter) -> Step,
) -> Finding {
    let (start, before) = (cpu.regs.pc, LoopRegisters::of(cpu.regs));
    cpu.effects = SideEffects { unrepeatable: false, overwritten: Some(Vec::new()) };
    // A guest that does not go straight round its last idle loop again has woken up.
    let max_length = cpu.regs.idle.loop_length.unwrap_or(MAX_LOOP_LENGTH);
    let mut executed = 0u32;
    loop {
        executed = executed.saturating_add(1);
        match step(cpu) {
            Step::Next => continue,
            Step::Trap(physical) => return Finding::Trap(physical),
            Step::Diverted => return Finding::Busy,
            Step::Checkpoint => {}
        }
        if cpu.effects.unrepeatable || executed > max_length {
            return Finding::Busy;
        }
        if cpu.event_due() {
            return Finding::Interrupted;
        }
        if cpu.regs.pc == start && cpu.regs.branch.is_none() {
            let memory = cpu.bus.memory();
            let mut overwritten = cpu.effects.overwritten.iter().flatten();
            let same = LoopRegisters::of(cpu.regs) == before
                && overwritten.all(|&(offset, value)| memory.load::<u128>(offset) == value);
            return if same { Finding::Idle(executed) } else { Finding::Progress };
        }
    }
}
