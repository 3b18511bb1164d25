//! Chooses a block's pairs and works out its timing, so that the generated code need not.

use std::mem::offset_of;

use super::footprint::Reader;
use super::liveness;
use crate::decode::{Branch, FlagRegister, Lower, Pair, Upper};
use crate::kind::Kind;
use crate::unit::{History, Pipeline, Registers, Wait};

/// The most pairs in a block.
pub const MAX_BLOCK_PAIRS: usize = u128::BITS as usize;

/// The registers whose values show late, each of which is a [`History`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delayed {
    Mac,
    Sticky,
    Clip,
    OldVi,
}

impl Delayed {
    /// Each of them, in the order of their numbers.
    pub const ALL: [Self; 4] = [Self::Mac, Self::Sticky, Self::Clip, Self::OldVi];

    /// Its place in the [`Registers`].
    pub fn offset(self) -> usize {
        match self {
            Self::Mac => offset_of!(Registers, mac),
            Self::Sticky => offset_of!(Registers, sticky),
            Self::Clip => offset_of!(Registers, clip),
            Self::OldVi => offset_of!(Registers, old_vi),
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
            Self::Sticky => computes && keeps_sticky || lower.operation == Lower::Fsset,
            Self::Clip => upper.operation == Upper::Clip || lower.operation == Lower::Fcset,
            Self::OldVi => lower.usage.vi_write != 0,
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
pub struct Point {
    pub pipeline: Pipeline,
    /// Cycles since the block began.
    pub cycles: usize,
    histories: [History<Origin>; Delayed::ALL.len()],
}

impl Point {
    /// Where each of a history's values comes from.
    pub fn history(&self, kind: Delayed) -> History<Origin> {
        self.histories[kind as usize]
    }

    fn pass(&mut self, cycles: usize) {
        self.cycles += cycles;
        self.histories.iter_mut().for_each(|history| history.age(cycles));
    }

    /// Where a conditional branch finds a register, if not in the register itself.
    pub fn stale_vi(&self, register: usize) -> Option<Origin> {
        self.pipeline.stale_for_branch(register).map(|age| self.history(Delayed::OldVi).0[age])
    }
}

/// A pair in a block.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub pc: u16,
    pub pair: Pair,
    /// Before any stall.
    pub before: Point,
    pub wait: Wait,
    /// When the pair issues.
    pub ready: Point,
}

/// Where a block goes.
#[derive(Clone, Copy, Debug)]
pub enum Terminator {
    Jump(u16),
    Branch {
        taken: u16,
        not_taken: u16,
    },
    /// JR or JALR.
    Indirect,
}

/// A straight run of pairs, which may end with a branch and its delay slot.
pub struct Block {
    pub kind: Kind,
    /// Whether arithmetic adds to the sticky flags.
    pub keeps_sticky: bool,
    pub steps: Vec<Step>,
    pub end: Point,
    pub terminator: Terminator,
    /// The histories that must be stored when the block ends.
    pub live: Vec<Delayed>,
    /// For each history, a bit for each step whose value is ever read.
    used: [u128; Delayed::ALL.len()],
}

/// Whether a pair is left to the interpreter: one that stops the unit or reaches outside it.
pub fn is_interpreted(pair: &Pair) -> bool {
    let word = pair.upper.word;
    word.e_bit()
        || word.m_bit()
        || word.d_bit()
        || word.t_bit()
        || pair.lower.operation == Lower::Xgkick
}

impl Block {
    /// Analyses the block at `pc`, or returns `None` if its first pair needs the interpreter.
    pub fn new(reader: &mut Reader, pc: u16, pipeline: Pipeline) -> Option<Self> {
        let at_entry = History(std::array::from_fn(Origin::Entry));
        let mut block = Self {
            kind: reader.kind(),
            keeps_sticky: reader.keeps_sticky_flags(),
            steps: Vec::new(),
            end: Point { pipeline, cycles: 0, histories: [at_entry; Delayed::ALL.len()] },
            terminator: Terminator::Jump(pc),
            live: Vec::new(),
            used: Default::default(),
        };
        block.terminator = block.collect_steps(reader, pc);
        block.find_live_histories(reader);
        (!block.steps.is_empty()).then_some(block)
    }

    fn collect_steps(&mut self, reader: &mut Reader, mut pc: u16) -> Terminator {
        while self.steps.len() + 2 <= MAX_BLOCK_PAIRS {
            let (pair, next) = (reader.pair(pc), self.kind.after(pc));
            if is_interpreted(&pair) {
                break;
            }
            if let Some(branch) = pair.lower.branch() {
                let slot = reader.pair(next);
                if is_interpreted(&slot)
                    || slot.lower.branch().is_some()
                    || self.may_side_exit_at(&slot)
                {
                    break;
                }
                self.add(pc, pair);
                self.add(next, slot);
                let taken = self.kind.wrap(pair.lower.word.target(pc));
                return match branch {
                    Branch::Always => Terminator::Jump(taken),
                    Branch::If(_) => Terminator::Branch { taken, not_taken: self.kind.after(next) },
                    Branch::Register => Terminator::Indirect,
                };
            }
            self.add(pc, pair);
            pc = next;
            // A program with no end would otherwise start its blocks somewhere new each time round.
            if pc == 0 {
                break;
            }
        }
        Terminator::Jump(pc)
    }

    /// Whether the block may branch back to its own start, with the pipelines as it found them.
    pub fn is_steady_loop(&self) -> bool {
        let Step { pc, before, .. } = self.steps[0];
        matches!(self.terminator, Terminator::Branch { taken, .. } if taken == pc)
            && before.pipeline == self.end.pipeline
    }

    /// Whether a step's arithmetic must give its MAC flags.
    pub fn needs_flags(&self, step: usize) -> bool {
        self.keeps_sticky || self.is_used(Delayed::Mac, step)
    }

    /// Whether a pair may turn out to reach VU1's registers, which takes the interpreter.
    pub fn may_side_exit_at(&self, pair: &Pair) -> bool {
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
            self.mark_used(Delayed::Mac, ready.history(Delayed::Mac).visible());
        }
        if let Some(Branch::If(_)) = pair.lower.branch() {
            for origin in pair
                .lower
                .usage
                .vi_reads
                .into_iter()
                .filter_map(|index| ready.stale_vi(index.into()))
            {
                self.mark_used(Delayed::OldVi, origin);
            }
        }
        if self.may_side_exit_at(&pair) {
            self.mark_all_used(&Delayed::ALL, before);
        }
    }

    fn find_live_histories(&mut self, reader: &mut Reader) {
        let mut is_live = |test: fn(&mut Reader, u16) -> bool| match self.terminator {
            Terminator::Jump(pc) => test(reader, pc),
            Terminator::Branch { taken, not_taken } => {
                test(reader, taken) || test(reader, not_taken)
            }
            Terminator::Indirect => true,
        };
        let mut live = vec![Delayed::Sticky, Delayed::Clip];
        // The EE can read VU0's flags at any moment.
        live.extend(
            (self.kind == Kind::Vu0 || is_live(liveness::mac_is_live)).then_some(Delayed::Mac),
        );
        live.extend(is_live(liveness::old_vi_is_live).then_some(Delayed::OldVi));
        self.mark_all_used(&live, self.end);
        self.live = live;
    }

    fn mark_used(&mut self, kind: Delayed, origin: Origin) {
        if let Origin::Step(step) = origin {
            self.used[kind as usize] |= 1 << step;
        }
    }

    fn mark_all_used(&mut self, kinds: &[Delayed], point: Point) {
        for &kind in kinds {
            point.history(kind).0.into_iter().for_each(|origin| self.mark_used(kind, origin));
        }
    }

    /// Whether anything reads a step's MAC flags or old vi value. The other two histories
    /// build on their own past, so they are always kept.
    pub fn is_used(&self, kind: Delayed, step: usize) -> bool {
        self.used[kind as usize] >> step & 1 != 0
    }
}
