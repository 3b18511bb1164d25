//! Allocates host registers to the tasks' results, and spills the one whose next use is furthest.

use dynasmrt::x64::Rq;
use dynasmrt::{DynasmApi, dynasm};
use float::recompiler::x64::{Emitter, FIRST_FREE, Xmm};

use super::scratch::spill_slot;
use crate::recompiler::analysis::loops::graph::Op;
use crate::recompiler::analysis::loops::schedule::{Input, Schedule};
use crate::unit::Quad;

/// The general registers that blocks have no other use for.
const GENERAL: [Rq; 6] = [Rq::RDX, Rq::RSI, Rq::RDI, Rq::R9, Rq::R10, Rq::R11];
/// Gathers the highest exponents of both iterations' arithmetic, for one range check at the end.
pub const HIGHEST: Xmm = Xmm(FIRST_FREE);

struct HostRegister {
    number: u8,
    is_vector: bool,
    /// The task whose result it has.
    holder: Option<usize>,
    /// The present task reads it, so it cannot be evicted.
    locked: bool,
}

/// Where each result is, as the tasks are generated in their order.
pub struct Allocator<'a> {
    schedule: &'a Schedule,
    /// For each task, the positions in the order at which its result is yet to be used, latest
    /// first.
    uses: Vec<Vec<usize>>,
    is_spilled: Vec<bool>,
    registers: Vec<HostRegister>,
}

impl<'a> Allocator<'a> {
    pub fn new(schedule: &'a Schedule) -> Self {
        let mut uses = vec![Vec::new(); schedule.tasks.len()];
        for (position, &task) in schedule.order.iter().enumerate().rev() {
            schedule.tasks[task].inputs.iter().for_each(|input| uses[input.task].push(position));
        }
        let vectors = (HIGHEST.0 + 1..16).map(|number| (number, true));
        let registers = vectors.chain(GENERAL.map(|register| (register as u8, false)));
        let registers = registers.map(|(number, is_vector)| HostRegister {
            number,
            is_vector,
            holder: None,
            locked: false,
        });
        Self { schedule, is_spilled: vec![false; uses.len()], uses, registers: registers.collect() }
    }

    /// A register that has all of `task`'s result until [`Self::release`].
    pub fn fetch(&mut self, simd: &mut Emitter, task: usize) -> u8 {
        if let Some(register) =
            self.registers.iter_mut().find(|register| register.holder == Some(task))
        {
            register.locked = true;
            return register.number;
        }
        let (number, from) = (self.claim(simd, self.is_vector(task), Some(task)), spill_slot(task));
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
        let held = self.registers.iter().any(|register| register.holder == Some(task));
        let whole = held.then(|| Xmm(self.fetch(simd, task)));
        let half = Xmm(self.claim(simd, true, None));
        match whole {
            Some(whole) => simd.high_half(half, whole),
            None => simd.load(half, spill_slot(task).plus(size_of::<Quad>())),
        }
        half
    }

    /// Unlocks the registers with `task`'s inputs.
    pub fn release(&mut self, task: usize) {
        for input in &self.schedule.tasks[task].inputs {
            self.uses[input.task].pop();
        }
        self.registers.iter_mut().for_each(|register| register.locked = false);
    }

    /// A register for `task`'s result, after [`Self::release`]. It may be one of the inputs'.
    pub fn allocate(&mut self, simd: &mut Emitter, task: usize) -> u8 {
        let number = self.claim(simd, self.is_vector(task), Some(task));
        self.registers.iter_mut().for_each(|register| register.locked = false);
        number
    }

    /// Evicts the value that is needed last, if at all, and returns its register.
    fn claim(&mut self, simd: &mut Emitter, is_vector: bool, holder: Option<usize>) -> u8 {
        let next_use = |register: &HostRegister| {
            register.holder.and_then(|task| self.uses[task].last().copied())
        };
        let free = self
            .registers
            .iter_mut()
            .filter(|register| register.is_vector == is_vector && !register.locked);
        let register = free.max_by_key(|register| next_use(register).unwrap_or(usize::MAX));
        let register = register.expect("a task has fewer inputs than there are registers");
        let (number, evicted) = (register.number, next_use(register).and(register.holder));
        (register.holder, register.locked) = (holder, true);
        if let Some(task) = evicted.filter(|&task| !self.is_spilled[task]) {
            self.is_spilled[task] = true;
            let to = spill_slot(task);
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
