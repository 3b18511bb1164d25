//! Keeps the tasks' results in host registers, or in their slots when there are too many.

use dynasmrt::x64::Rq;
use dynasmrt::{DynasmApi, dynasm};
use float::recompiler::x64::{Address, Emitter, FIRST_FREE, Xmm};

use super::Slot;
use super::graph::Op;
use super::pairing::{Input, Schedule};
use crate::Quad;

/// Points at the [`Scratch`](super::Scratch).
pub const SCRATCH: u8 = Rq::R8 as u8;
/// The general registers that blocks have no other use for.
const GENERAL: [Rq; 6] = [Rq::RDX, Rq::RSI, Rq::RDI, Rq::R9, Rq::R10, Rq::R11];
/// Gathers the exponents of the laps' arithmetic.
pub const HIGHEST: Xmm = Xmm(FIRST_FREE);

/// Where a task's result is kept in memory.
pub fn slot(task: usize) -> Address {
    Address { base: SCRATCH, offset: 0 }.plus(task * size_of::<Slot>())
}

/// A host register.
struct Home {
    number: u8,
    is_vector: bool,
    /// The task whose result it has.
    holder: Option<usize>,
    /// The present task has been given it.
    taken: bool,
}

/// Where each result is, as the tasks are generated in their order.
pub struct Homes<'a> {
    schedule: &'a Schedule,
    /// For each task, the positions in the order at which its result is yet to be used, latest first.
    uses: Vec<Vec<usize>>,
    in_slot: Vec<bool>,
    homes: Vec<Home>,
}

impl<'a> Homes<'a> {
    pub fn new(schedule: &'a Schedule) -> Self {
        let mut uses = vec![Vec::new(); schedule.tasks.len()];
        for (position, &task) in schedule.order.iter().enumerate().rev() {
            schedule.tasks[task].inputs.iter().for_each(|input| uses[input.task].push(position));
        }
        let vectors = (HIGHEST.0 + 1..16).map(|number| (number, true));
        let homes = vectors.chain(GENERAL.map(|register| (register as u8, false)));
        let homes =
            homes.map(|(number, is_vector)| Home { number, is_vector, holder: None, taken: false });
        Self { schedule, in_slot: vec![false; uses.len()], uses, homes: homes.collect() }
    }

    /// A register that has all of `task`'s result until [`Self::release`].
    pub fn fetch(&mut self, simd: &mut Emitter, task: usize) -> u8 {
        if let Some(home) = self.homes.iter_mut().find(|home| home.holder == Some(task)) {
            home.taken = true;
            return home.number;
        }
        let (number, from) = (self.take(simd, self.is_vector(task), Some(task)), slot(task));
        if self.is_vector(task) {
            self.sized(simd, task).load(Xmm(number), from);
        } else {
            dynasm!(simd.asm; .arch x64; mov Rq(number), [Rq(from.base) + from.offset]);
        }
        number
    }

    /// The same for a vector, of which only the high half may be wanted.
    pub fn fetch_vector(&mut self, simd: &mut Emitter, Input { task, high, .. }: Input) -> Xmm {
        if !high {
            return Xmm(self.fetch(simd, task));
        }
        let held = self.homes.iter().any(|home| home.holder == Some(task));
        let whole = held.then(|| Xmm(self.fetch(simd, task)));
        let half = Xmm(self.take(simd, true, None));
        match whole {
            Some(whole) => simd.high_half(half, whole),
            None => simd.load(half, slot(task).plus(size_of::<Quad>())),
        }
        half
    }

    /// Lets go of the registers with `task`'s inputs.
    pub fn release(&mut self, task: usize) {
        for input in &self.schedule.tasks[task].inputs {
            self.uses[input.task].pop();
        }
        self.homes.iter_mut().for_each(|home| home.taken = false);
    }

    /// A register for `task`'s result, after [`Self::release`]. It may be one of the inputs'.
    pub fn place(&mut self, simd: &mut Emitter, task: usize) -> u8 {
        let number = self.take(simd, self.is_vector(task), Some(task));
        self.homes.iter_mut().for_each(|home| home.taken = false);
        number
    }

    /// Empties the register whose value is needed last, if at all.
    fn take(&mut self, simd: &mut Emitter, is_vector: bool, holder: Option<usize>) -> u8 {
        let next_use = |home: &Home| home.holder.and_then(|task| self.uses[task].last().copied());
        let free = self.homes.iter_mut().filter(|home| home.is_vector == is_vector && !home.taken);
        let home = free.max_by_key(|home| next_use(home).unwrap_or(usize::MAX));
        let home = home.expect("a task has fewer inputs than there are registers");
        let (number, displaced) = (home.number, next_use(home).and(home.holder));
        (home.holder, home.taken) = (holder, true);
        if let Some(task) = displaced.filter(|&task| !self.in_slot[task]) {
            self.in_slot[task] = true;
            let to = slot(task);
            if is_vector {
                self.sized(simd, task).store(to, Xmm(number));
            } else {
                dynasm!(simd.asm; .arch x64; mov [Rq(to.base) + to.offset], Rq(number));
            }
        }
        number
    }

    pub fn is_vector(&self, task: usize) -> bool {
        matches!(self.schedule.tasks[task].op, Op::Vector(_))
    }

    fn sized<'e>(&self, simd: &'e mut Emitter, task: usize) -> Emitter<'e> {
        Emitter { asm: simd.asm, constants: simd.constants, wide: self.schedule.tasks[task].wide }
    }
}
