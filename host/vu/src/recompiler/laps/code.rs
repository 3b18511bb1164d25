//! Generates the tasks of two laps.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};
use float::recompiler::x64::{Address, Emitter, Job, RESULT, Xmm};

use super::graph::{Effect, Guard, Integer, Op, Vector};
use super::homes::{HIGHEST, Homes, SCRATCH, slot};
use super::pairing::{Input, Schedule, Task};
use super::{MOST_TASKS, Scratch};
use crate::Quad;
use crate::decode::Division;
use crate::recompiler::block::{Block, Cold};
use crate::recompiler::generator::host_lanes;
use crate::recompiler::runtime::{BUDGET, DATA, DECISION, RAX, RCX};

/// The plain laps that follow when two are given up, since the same is likely to happen again.
const PLAIN_LAPS: u32 = 6;

struct Coder<'a, 'b> {
    block: &'a mut Block<'b>,
    tasks: &'a [Task],
    homes: Homes<'a>,
    /// Runs one plain lap.
    plain: DynamicLabel,
    /// Runs [`PLAIN_LAPS`].
    give_up: DynamicLabel,
}

/// Generates `schedule`, as [`super::emit`] describes.
pub fn emit(block: &mut Block, schedule: &Schedule, scratch: &mut Scratch, ending: DynamicLabel) {
    let (plain, give_up) = (block.label(), block.label());
    let (cycles, countdown) = (2 * block.plan.end.cycles as i32, slot(MOST_TASKS).offset);
    dynasm!(block.asm(); .arch x64
        ; cmp Rq(BUDGET), cycles
        ; jl =>plain
        ; mov Rq(SCRATCH), QWORD scratch.0.as_mut_ptr() as i64
        ; shr DWORD [Rq(SCRATCH) + countdown], 1
        ; jnz =>plain
        ; vpxor Rx(HIGHEST.0), Rx(HIGHEST.0), Rx(HIGHEST.0)
    );
    let mut coder =
        Coder { block, tasks: &schedule.tasks, homes: Homes::new(schedule), plain, give_up };
    schedule.order.iter().for_each(|&task| coder.task(task));
    dynasm!(block.asm(); .arch x64
        ; sub Rq(BUDGET), cycles
        ; jmp =>ending
        ; =>give_up
        ; mov DWORD [Rq(SCRATCH) + countdown], 1 << (PLAIN_LAPS - 1)
        ; =>plain
    );
}

impl Coder<'_, '_> {
    fn task(&mut self, index: usize) {
        let tasks = self.tasks;
        let Task { op, wide, ref inputs } = tasks[index];
        // Whatever uses a constant makes it afresh.
        if matches!(op, Op::Integer(Integer::Constant(_))) {
            return;
        }
        let (vectors, integers): (Vec<Input>, Vec<Input>) =
            inputs.iter().partition(|input| self.homes.is_vector(input.task));
        let simd = &mut self.block.generator.simd;
        let vectors: Vec<Xmm> =
            vectors.into_iter().map(|input| self.homes.fetch_vector(simd, input)).collect();
        let integers = integers.into_iter().zip([RAX, RCX]);
        let integers: Vec<u8> =
            integers.map(|(input, spare)| self.fetch_integer(input, spare)).collect();
        self.homes.release(index);
        self.block.generator.simd.wide = wide;
        match op {
            Op::Vector(op) => {
                let to = self.homes.place(&mut self.block.generator.simd, index);
                self.vector(op, Xmm(to), &vectors, &integers);
            }
            Op::Integer(op) => {
                self.move_to_eax_and_ecx(&integers);
                let to = self.homes.place(&mut self.block.generator.simd, index);
                self.integer(op, to, &vectors);
            }
            Op::Prefetch(division) => self.prefetch(division, vectors[0]),
            Op::Guard(guard) => {
                self.move_to_eax_and_ecx(&integers);
                self.guard(guard);
            }
            Op::Effect(effect) => self.effect(effect, &vectors, &integers),
        }
        self.block.generator.simd.wide = false;
    }

    /// The register that has `input`, which is `spare` if that takes any work.
    fn fetch_integer(&mut self, Input { task, high, plus }: Input, spare: u8) -> u8 {
        let simd = &mut self.block.generator.simd;
        if let Op::Integer(Integer::Constant(value)) = self.tasks[task].op {
            let value = if plus == 0 { value } else { (value as u16).wrapping_add(plus).into() };
            dynasm!(simd.asm; .arch x64; mov Rd(spare), value as i32);
            return spare;
        }
        let mut from = self.homes.fetch(simd, task);
        if !self.tasks[task].wide && plus == 0 {
            return from;
        }
        if high {
            dynasm!(simd.asm; .arch x64; mov Rd(spare), Rd(from); shr Rd(spare), u16::BITS as i8);
            from = spare;
        }
        dynasm!(simd.asm; .arch x64; lea Rd(spare), [Rq(from) + plus.into()]; movzx Rd(spare), Rw(spare));
        spare
    }

    fn move_to_eax_and_ecx(&mut self, integers: &[u8]) {
        for (&from, to) in integers.iter().zip([RAX, RCX]).filter(|&(&from, to)| from != to) {
            dynasm!(self.block.asm(); .arch x64; mov Rd(to), Rd(from));
        }
    }

    fn vector(&mut self, op: Vector, to: Xmm, from: &[Xmm], integers: &[u8]) {
        let generator = &mut self.block.generator;
        match op {
            Vector::Field(offset) => return generator.simd.load_each(to, generator.field(offset)),
            Vector::Word(offset) => {
                return generator.simd.broadcast(to, generator.field(offset), 0);
            }
            Vector::Load(offset) => return generator.simd.load(to, quadword(integers[0], offset)),
            Vector::Shuffle(order) => return generator.simd.shuffle(to, from[0], order),
            Vector::Blend(lanes) => {
                return generator.simd.blend(to, from[0], from[1], host_lanes(lanes));
            }
            Vector::Join => return generator.simd.join(to, from[0], from[1]),
            Vector::Divide(division) => {
                generator.division(division, from[0], from[1], self.give_up);
                return generator.simd.broadcast(to, RESULT, 0);
            }
            Vector::Spread => return generator.spread(to, integers[0]),
            Vector::SpreadSigned => {
                dynasm!(generator.simd.asm; .arch x64; movsx eax, Rw(integers[0]));
                return generator.spread(to, RAX);
            }
            Vector::Arithmetic { operation, lanes, ft_is_one, flagged } => {
                let repair = generator.simd.arithmetic(Job {
                    operation,
                    mode: generator.mode,
                    fs: from[0],
                    ft: from[1],
                    acc: from[from.len() - 1],
                    lanes: host_lanes(lanes),
                    ft_is_one,
                    watch_underflow: flagged,
                    highest: (!flagged).then_some(HIGHEST),
                    slow: self.give_up,
                });
                self.block.cold.extend(repair.map(Cold::Repair));
            }
            Vector::Estimate(operation) => {
                generator.simd.estimate(operation, from[0], from[1], from[from.len() - 1])
            }
            Vector::Max => generator.simd.max(from[0], from[1]),
            Vector::Min => generator.simd.min(from[0], from[1]),
            Vector::Abs => generator.simd.abs(from[0]),
            Vector::ToInt(bits) => generator.simd.float_to_int(from[0], bits),
            Vector::FromInt(bits) => generator.simd.int_to_float(from[0], bits),
        }
        self.block.generator.simd.load(to, RESULT);
    }

    /// The integer inputs are in eax and ecx.
    fn integer(&mut self, op: Integer, to: u8, from: &[Xmm]) {
        let generator = &mut self.block.generator;
        match op {
            Integer::Constant(_) | Integer::Plus(_) => {}
            Integer::Half(offset) => return generator.load_half(to, generator.field(offset)),
            Integer::Word(offset) => return generator.load_word(to, generator.field(offset)),
            Integer::Pointer { least, most } => return self.pointer(to, least.into(), most.into()),
            Integer::Lane(lane) => {
                generator.simd.broadcast(RESULT, from[0], lane);
                dynasm!(generator.simd.asm; .arch x64; vmovd eax, Rx(RESULT.0); movzx eax, ax);
            }
            Integer::Operation(operation) => {
                generator.integer_operation(operation);
                return dynasm!(generator.simd.asm; .arch x64; movzx Rd(to), ax);
            }
            Integer::Compare(condition) => generator.compare(condition),
            Integer::MacFlags(lanes) => {
                generator.simd.load(RESULT, from[0]);
                generator.mac_flags(lanes);
            }
            Integer::Judgement => generator.simd.clip_flags(from[0], from[1]),
            Integer::PushJudgement => generator.push_judgement(),
        }
        dynasm!(generator.simd.asm; .arch x64; mov Rd(to), eax);
    }

    /// The mask and the comparison are what keeps the laps inside the data memory.
    fn pointer(&mut self, to: u8, least: i32, most: i32) {
        let (last, size) = (self.block.plan.kind.quads() as i32 - 1, size_of::<Quad>() as i32);
        dynasm!(self.block.asm(); .arch x64
            ; add eax, least
            ; and eax, last
            ; cmp eax, last - (most - least)
            ; jg =>self.give_up
            ; shl eax, size.ilog2() as i8
            ; lea Rq(to), [Rq(DATA) + rax - least * size]
        );
    }

    fn prefetch(&mut self, division: Division, mut divisor: Xmm) {
        let simd = &mut self.block.generator.simd;
        if division != Division::Quotient {
            simd.prefetch_root(divisor);
            divisor = RESULT;
        }
        if division != Division::Root {
            simd.prefetch_reciprocal(divisor);
        }
    }

    fn guard(&mut self, guard: Guard) {
        let mask = self.block.plan.kind.quads() as i32 - 1;
        match guard {
            Guard::Continues => {
                dynasm!(self.block.asm(); .arch x64; test eax, eax; jz =>self.plain)
            }
            Guard::InRange => {
                let simd = &mut self.block.generator.simd;
                Emitter { asm: simd.asm, constants: simd.constants, wide: true }
                    .check_range(HIGHEST, self.give_up);
            }
            Guard::Apart { least, span } => dynasm!(self.block.asm(); .arch x64
                ; sub ecx, eax
                ; sub ecx, least
                ; and ecx, mask
                ; cmp ecx, span
                ; jbe =>self.give_up
            ),
        }
    }

    fn effect(&mut self, effect: Effect, vectors: &[Xmm], integers: &[u8]) {
        let generator = &mut self.block.generator;
        match effect {
            Effect::Store(offset, lanes) => {
                generator.store_lanes(quadword(integers[0], offset), vectors[0], lanes)
            }
            Effect::SetVector(offset) => generator.simd.store(generator.field(offset), vectors[0]),
            Effect::SetFloat(offset) => generator.store_float(generator.field(offset), vectors[0]),
            Effect::SetHalf(offset) => generator.store_half(generator.field(offset), integers[0]),
            Effect::SetWord(offset) => generator.store_word(generator.field(offset), integers[0]),
            Effect::Decide => {
                dynasm!(generator.simd.asm; .arch x64; mov Rd(DECISION), Rd(integers[0]))
            }
        }
    }
}

fn quadword(pointer: u8, offset: i16) -> Address {
    Address { base: pointer, offset: i32::from(offset) * size_of::<Quad>() as i32 }
}
