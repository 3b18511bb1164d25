//! Recognises a guest that is only waiting.
//!
//! Now and then the CPU interprets a short stretch and watches it. If it comes round to the same
//! place with the same registers and memory, having touched nothing that changes by itself, it
//! will go round for ever unless an event intervenes. This needs no pattern: it sees through calls,
//! loops of many blocks and unoptimised code alike. Both cores use it, at the same moments.

use crate::clock::{Ticks, ticks};
use crate::interpreter::{Interpreter, Step};
use crate::{Fpu, Gpr, Memory, Registers, Status};

/// The cycles between probes grow from the first figure to the second while the guest is busy.
/// A probe costs about as much as running the first figure's worth of compiled code.
const INTERVALS: (u64, u64) = (4096, 1 << 19);
const INTERVAL_GROWTH: u64 = 4;
/// The longest loop that is recognised, in instructions.
const LONGEST_LOOP: u32 = 96;
/// The first lap may only be replacing stale values, so a second is given its chance.
const LAPS: u32 = 2;
/// Reads in a row of one steady device register that bring the next probe forward.
const SUSPICIOUS_POLLS: u32 = 8;
/// The most quadwords that a waiting loop is expected to store to.
const MOST_STORES: usize = 16;

/// When to look for an idle loop. Finding one ends a run early, so save states hold this too.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct IdleDetector {
    pub next_check: Ticks,
    /// The cycles from the last check to the next.
    pub interval: u64,
    /// The device register that was read last, and how many times in a row.
    pub polled_address: u32,
    pub polls: u32,
    /// If the last check found an idle loop, its length in instructions.
    pub loop_length: Option<u32>,
}

impl IdleDetector {
    /// Notes a read of a steady register. Such reads are slow, so a loop of them is caught early.
    pub fn note_poll(&mut self, physical: u32) {
        self.polls = if physical == self.polled_address { self.polls.saturating_add(1) } else { 1 };
        self.polled_address = physical;
        if self.polls >= SUSPICIOUS_POLLS && self.polls.is_power_of_two() {
            self.next_check = 0;
        }
    }

    /// Notes a device access that no waiting loop makes.
    pub fn note_work(&mut self) {
        self.polls = 0;
    }

    fn found_busy(&mut self, now: Ticks) {
        self.loop_length = None;
        self.interval =
            self.interval.saturating_mul(INTERVAL_GROWTH).clamp(INTERVALS.0, INTERVALS.1);
        self.next_check = now.saturating_add(ticks(self.interval));
    }
}

/// What the interpreter reports about a lap, besides the registers.
#[derive(Default)]
pub(crate) struct Effects {
    /// Something happened that another lap might not repeat exactly.
    pub unrepeatable: bool,
    /// While a lap is watched: the offset and first value of each quadword stored to.
    overwritten: Option<Vec<(u32, u128)>>,
}

impl Effects {
    /// To be called before each store to memory.
    #[inline]
    pub fn note_store(&mut self, offset: u32, memory: &Memory) {
        let Some(overwritten) = &mut self.overwritten else { return };
        let offset = offset & !15;
        if overwritten.len() == MOST_STORES {
            self.unrepeatable = true;
        } else if overwritten.iter().all(|&(seen, _)| seen != offset) {
            overwritten.push((offset, memory.load(offset)));
        }
    }
}

/// The registers that a lap without unrepeatable effects can change.
#[derive(PartialEq)]
struct Snapshot([Gpr; 32], Gpr, Gpr, u32, Fpu, Status);

impl Snapshot {
    fn of(regs: &Registers) -> Self {
        Self(regs.gpr, regs.hi, regs.lo, regs.sa, regs.fpu, regs.cop0.status)
    }
}

/// What a probe, or one lap of it, found.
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

/// Runs the guest to a checkpoint a few laps on, and tells whether it is waiting. `step` executes
/// each instruction.
pub(crate) fn probe(
    interpreter: &mut Interpreter,
    mut step: impl FnMut(&mut Interpreter) -> Step,
) -> Finding {
    interpreter.regs.idle.next_check = Ticks::MAX;
    interpreter.update_limit();
    let mut laps = std::iter::repeat_with(|| watch_lap(interpreter, &mut step)).take(LAPS as usize);
    let finding = laps.find(|&finding| finding != Finding::Progress).unwrap_or(Finding::Busy);
    interpreter.effects = Effects::default();
    let regs = &mut *interpreter.regs;
    match finding {
        Finding::Idle(lap) => {
            regs.idle = IdleDetector { loop_length: Some(lap), ..IdleDetector::default() }
        }
        _ => regs.idle.found_busy(regs.clock.now),
    }
    finding
}

fn watch_lap(
    interpreter: &mut Interpreter,
    mut step: impl FnMut(&mut Interpreter) -> Step,
) -> Finding {
    let (start, before) = (interpreter.regs.pc, Snapshot::of(interpreter.regs));
    interpreter.effects = Effects { unrepeatable: false, overwritten: Some(Vec::new()) };
    // A guest that does not go straight round its last loop again has woken up.
    let longest = interpreter.regs.idle.loop_length.unwrap_or(LONGEST_LOOP);
    let mut executed = 0u32;
    loop {
        executed = executed.saturating_add(1);
        match step(interpreter) {
            Step::Next => continue,
            Step::Trap(physical) => return Finding::Trap(physical),
            Step::Diverted => return Finding::Busy,
            Step::Checkpoint => {}
        }
        if interpreter.effects.unrepeatable || executed > longest {
            return Finding::Busy;
        }
        if interpreter.event_due() {
            return Finding::Interrupted;
        }
        if interpreter.regs.pc == start && interpreter.regs.branch.is_none() {
            let memory = interpreter.bus.memory();
            let mut overwritten = interpreter.effects.overwritten.iter().flatten();
            let same = Snapshot::of(interpreter.regs) == before
                && overwritten.all(|&(offset, value)| memory.load::<u128>(offset) == value);
            return if same { Finding::Idle(executed) } else { Finding::Progress };
        }
    }
}
