//! Chooses a block's pairs and works out its timing, so that the generated code need not.

use std::mem::offset_of;

use super::liveness;
use super::programs::Reader;
use crate::decode::{Branch, FlagRegister, Lower, Pair, Upper};
use crate::kind::Kind;
use crate::pipeline::{Pipeline, Wait};
use crate::registers::{History, Registers};

/// The most pairs in a block.
pub const LONGEST_BLOCK: usize = u128::BITS as usize;

/// The registers that are [`History`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delayed {
    Mac,
    Sticky,
    Clip,
    Replaced,
}

impl Delayed {
    /// Each of them, in the order of their numbers.
    pub const ALL: [Self; 4] = [Self::Mac, Self::Sticky, Self::Clip, Self::Replaced];

    /// Its place in the [`Registers`].
    pub fn offset(self) -> usize {
        match self {
            Self::Mac => offset_of!(Registers, mac),
            Self::Sticky => offset_of!(Registers, sticky),
            Self::Clip => offset_of!(Registers, clip),
            Self::Replaced => offset_of!(Registers, replaced),
        }
    }

    /// The place of its value at one age.
    pub fn offset_at(self, age: usize) -> usize {
        self.offset() + age * size_of::<u32>()
    }

    fn is_written_by(self, Pair { upper, lower }: &Pair, keeps_sticky: bool) -> bool {
        let computes = upper.operation.arithmetic().is_some();
        match self {
            Self::Mac => computes,
            Self::Sticky => computes && keeps_sticky || lower.operation == Lower::SetStatus,
            Self::Clip => upper.operation == Upper::Clip || lower.operation == Lower::SetClip,
            Self::Replaced => lower.usage.integer_write != 0,
        }
    }
}

/// Where a delayed value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The history as the block found it, at this age.
    Entry(usize),
    /// This pair of the block.
    Step(usize),
}

/// A point in a block.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub pipeline: Pipeline,
    /// Cycles since the block began.
    pub cycles: usize,
    histories: [History<Origin>; Delayed::ALL.len()],
}

impl Moment {
    /// Where each of a history's values comes from.
    pub fn history(&self, kind: Delayed) -> History<Origin> {
        self.histories[kind as usize]
    }

    fn pass(&mut self, cycles: usize) {
        self.cycles += cycles;
        self.histories.iter_mut().for_each(|history| history.age(cycles));
    }

    /// Where a conditional branch finds a register, if not in the register itself.
    pub fn stale_integer(&self, register: usize) -> Option<Origin> {
        self.pipeline.stale_for_branch(register).map(|age| self.history(Delayed::Replaced).0[age])
    }
}

/// A pair in a block.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub pc: u16,
    pub pair: Pair,
    pub before: Moment,
    pub wait: Wait,
    /// After the wait.
    pub ready: Moment,
}

/// Where a block goes.
#[derive(Clone, Copy, Debug)]
pub enum Ending {
    To(u16),
    Either { taken: u16, otherwise: u16 },
    ToRegister,
}

/// A straight run of pairs, which may end with a branch and its delay slot.
pub struct Plan {
    pub kind: Kind,
    pub keeps_sticky: bool,
    pub steps: Vec<Step>,
    pub end: Moment,
    pub ending: Ending,
    /// The histories that must be stored when the block ends.
    pub live: Vec<Delayed>,
    /// For each history, a bit for each step whose value is ever looked at.
    wanted: [u128; Delayed::ALL.len()],
}

/// Whether a pair is left to the interpreter: one that stops the unit or reaches outside it.
pub fn is_interpreted(pair: &Pair) -> bool {
    let word = pair.upper.word;
    word.end()
        || word.release()
        || word.debug()
        || word.trace()
        || pair.lower.operation == Lower::Kick
}

impl Plan {
    /// Plans the block at `pc`, or returns `None` if its first pair needs the interpreter.
    pub fn new(reader: &mut Reader, pc: u16, pipeline: Pipeline) -> Option<Self> {
        let at_entry = History(std::array::from_fn(Origin::Entry));
        let mut plan = Self {
            kind: reader.kind(),
            keeps_sticky: reader.code.keeps_sticky_flags(),
            steps: Vec::new(),
            end: Moment { pipeline, cycles: 0, histories: [at_entry; Delayed::ALL.len()] },
            ending: Ending::To(pc),
            live: Vec::new(),
            wanted: Default::default(),
        };
        plan.ending = plan.gather(reader, pc);
        plan.find_live_histories(reader);
        (!plan.steps.is_empty()).then_some(plan)
    }

    fn gather(&mut self, reader: &mut Reader, mut pc: u16) -> Ending {
        while self.steps.len() + 2 <= LONGEST_BLOCK {
            let (pair, next) = (reader.pair(pc), self.kind.after(pc));
            if is_interpreted(&pair) {
                break;
            }
            if let Some(branch) = pair.lower.branch() {
                let slot = reader.pair(next);
                if is_interpreted(&slot)
                    || slot.lower.branch().is_some()
                    || self.may_leave_at(&slot)
                {
                    break;
                }
                self.add(pc, pair);
                self.add(next, slot);
                let taken = self.kind.wrap(pair.lower.word.target(pc));
                return match branch {
                    Branch::Always => Ending::To(taken),
                    Branch::If(_) => Ending::Either { taken, otherwise: self.kind.after(next) },
                    Branch::ToRegister => Ending::ToRegister,
                };
            }
            self.add(pc, pair);
            pc = next;
            // A program with no end would otherwise start its blocks somewhere new on each lap.
            if pc == 0 {
                break;
            }
        }
        Ending::To(pc)
    }

    /// Whether the block may branch back to its own start, with the pipelines as it found them.
    pub fn is_steady_loop(&self) -> bool {
        let Step { pc, before, .. } = self.steps[0];
        matches!(self.ending, Ending::Either { taken, .. } if taken == pc)
            && before.pipeline == self.end.pipeline
    }

    /// Whether a step's arithmetic must give its MAC flags.
    pub fn needs_flags(&self, step: usize) -> bool {
        self.keeps_sticky || self.wants(Delayed::Mac, step)
    }

    /// Whether a pair may turn out to reach VU1's registers, which takes the interpreter.
    pub fn may_leave_at(&self, pair: &Pair) -> bool {
        self.kind == Kind::Vu0 && pair.lower.memory_access().is_some()
    }

    fn add(&mut self, pc: u16, pair: Pair) {
        let before = self.end;
        let wait = self.end.pipeline.wait_for(&pair);
        self.end.pass(wait.stall);
        let ready = self.end;
        self.end.pass(1);
        self.end.pipeline.issue(&pair);
        for kind in
            Delayed::ALL.into_iter().filter(|kind| kind.is_written_by(&pair, self.keeps_sticky))
        {
            self.end.histories[kind as usize].set_newest(Origin::Step(self.steps.len()));
        }
        self.steps.push(Step { pc, pair, before, wait, ready });

        if matches!(pair.lower.flags_read(), Some(FlagRegister::Mac | FlagRegister::Status)) {
            self.want(Delayed::Mac, ready.history(Delayed::Mac).visible());
        }
        if let Some(Branch::If(_)) = pair.lower.branch() {
            for origin in pair
                .lower
                .usage
                .integer_reads
                .into_iter()
                .filter_map(|index| ready.stale_integer(index.into()))
            {
                self.want(Delayed::Replaced, origin);
            }
        }
        if self.may_leave_at(&pair) {
            self.want_all(&Delayed::ALL, before);
        }
    }

    fn find_live_histories(&mut self, reader: &mut Reader) {
        let mut is_live = |test: fn(&mut Reader, u16) -> bool| match self.ending {
            Ending::To(pc) => test(reader, pc),
            Ending::Either { taken, otherwise } => test(reader, taken) || test(reader, otherwise),
            Ending::ToRegister => true,
        };
        let mut live = vec![Delayed::Sticky, Delayed::Clip];
        // The EE can read VU0's flags at any moment.
        live.extend(
            (self.kind == Kind::Vu0 || is_live(liveness::mac_is_live)).then_some(Delayed::Mac),
        );
        live.extend(is_live(liveness::replaced_is_live).then_some(Delayed::Replaced));
        self.want_all(&live, self.end);
        self.live = live;
    }

    fn want(&mut self, kind: Delayed, origin: Origin) {
        if let Origin::Step(step) = origin {
            self.wanted[kind as usize] |= 1 << step;
        }
    }

    fn want_all(&mut self, kinds: &[Delayed], moment: Moment) {
        for &kind in kinds {
            moment.history(kind).0.into_iter().for_each(|origin| self.want(kind, origin));
        }
    }

    /// Whether anything looks at a step's MAC flags or replaced integer. The other two histories
    /// build on their own past, so they are always kept.
    pub fn wants(&self, kind: Delayed, step: usize) -> bool {
        self.wanted[kind as usize] >> step & 1 != 0
    }
}
