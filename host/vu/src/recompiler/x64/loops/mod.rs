//! Generates a loop's paired iterations, one in each half of the 256-bit registers.

mod allocation;
mod scratch;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};
use float::recompiler::x64::{Address, Emitter, Job, RESULT, Xmm};

use super::block::{BlockEmitter, Cold};
use super::generator::host_lanes;
use super::runtime::{BRANCH, BUDGET, DATA, RAX, RCX};
use crate::decode::Fdiv;
use crate::recompiler::analysis::loops::graph::{Effect, Guard, Integer, Op, Vector};
use crate::recompiler::analysis::loops::schedule::{Input, Schedule, Task};
use crate::unit::Quad;
use allocation::{Allocator, HIGHEST};
pub use scratch::Scratch;
use scratch::{BACKOFF, PAIRED_ITERATIONS, SCRATCH};

/// The single iterations that follow a bail-out, since the same is likely to happen again.
const BACKOFF_ITERATIONS: u32 = 6;

struct LoopEmitter<'a, 'b> {
    emitter: &'a mut BlockEmitter<'b>,
    tasks: &'a [Task],
    allocator: Allocator<'a>,
    /// Runs one iteration in the plain block.
    single: DynamicLabel,
    /// Runs [`BACKOFF_ITERATIONS`] there.
    bail_out: DynamicLabel,
}

/// Generates two iterations of the emitter's block. They go on to its terminator with the branch
/// decided, or to the code that follows them with nothing done.
pub fn emit(emitter: &mut BlockEmitter, schedule: &Schedule, scratch: &mut Scratch) {
    let (single, bail_out, terminator) = (emitter.label(), emitter.label(), emitter.terminator);
    let cycles = 2 * emitter.block.end.cycles as i32;
    dynasm!(emitter.asm(); .arch x64
        ; cmp Rq(BUDGET), cycles
        ; jl =>single
        ; mov Rq(SCRATCH), QWORD scratch.address() as i64
        ; shr DWORD [Rq(SCRATCH) + BACKOFF], 1
        ; jnz =>single
        ; vpxor Rx(HIGHEST.0), Rx(HIGHEST.0), Rx(HIGHEST.0)
    );
    let allocator = Allocator::new(schedule);
    let mut body = LoopEmitter { emitter, tasks: &schedule.tasks, allocator, single, bail_out };
    schedule.order.iter().for_each(|&task| body.task(task));
    if scratch.is_counting {
        dynasm!(emitter.asm(); .arch x64; add QWORD [Rq(SCRATCH) + PAIRED_ITERATIONS], 2);
    }
    dynasm!(emitter.asm(); .arch x64
        ; sub Rq(BUDGET), cycles
        ; jmp =>terminator
        ; =>bail_out
        ; mov DWORD [Rq(SCRATCH) + BACKOFF], 1 << (BACKOFF_ITERATIONS - 1)
        ; =>single
    );
}

impl LoopEmitter<'_, '_> {
    fn task(&mut self, index: usize) {
        let tasks = self.tasks;
        let Task { op, wide, ref inputs } = tasks[index];
        // Whatever uses a constant makes it afresh.
        if matches!(op, Op::Integer(Integer::Constant(_))) {
            return;
        }
        let (vectors, integers): (Vec<Input>, Vec<Input>) =
            inputs.iter().partition(|input| self.allocator.is_vector(input.task));
        let simd = &mut self.emitter.generator.simd;
        let vectors: Vec<Xmm> =
            vectors.into_iter().map(|input| self.allocator.fetch_vector(simd, input)).collect();
        let integers = integers.into_iter().zip([RAX, RCX]);
        let integers: Vec<u8> =
            integers.map(|(input, spare)| self.fetch_integer(input, spare)).collect();
        self.allocator.release(index);
        self.emitter.generator.simd.wide = wide;
        match op {
            Op::Vector(op) => {
                let to = self.allocator.allocate(&mut self.emitter.generator.simd, index);
                self.vector(op, Xmm(to), &vectors, &integers);
            }
            Op::Integer(op) => {
                self.move_to_eax_and_ecx(&integers);
                let to = self.allocator.allocate(&mut self.emitter.generator.simd, index);
                self.integer(op, to, &vectors);
            }
            Op::Prefetch(operation) => self.prefetch(operation, vectors[0]),
            Op::Guard(guard) => {
                self.move_to_eax_and_ecx(&integers);
                self.guard(guard);
            }
            Op::Effect(effect) => self.effect(effect, &vectors, &integers),
        }
        self.emitter.generator.simd.wide = false;
    }

    /// The register that has `input`, which is `spare` if that takes any work.
    fn fetch_integer(&mut self, Input { task, high, plus }: Input, spare: u8) -> u8 {
        let simd = &mut self.emitter.generator.simd;
        if let Op::Integer(Integer::Constant(value)) = self.tasks[task].op {
            let value = if plus == 0 { value } else { (value as u16).wrapping_add(plus).into() };
            dynasm!(simd.asm; .arch x64; mov Rd(spare), value as i32);
            return spare;
        }
        let mut from = self.allocator.fetch(simd, task);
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
            dynasm!(self.emitter.asm(); .arch x64; mov Rd(to), Rd(from));
        }
    }

    fn vector(&mut self, op: Vector, to: Xmm, from: &[Xmm], integers: &[u8]) {
        let generator = &mut self.emitter.generator;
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
            Vector::Fdiv(operation) => {
                generator.fdiv(operation, from[0], from[1], self.bail_out);
                return generator.simd.broadcast(to, RESULT, 0);
            }
            Vector::Splat => return generator.splat(to, integers[0]),
            Vector::SplatSigned => {
                dynasm!(generator.simd.asm; .arch x64; movsx eax, Rw(integers[0]));
                return generator.splat(to, RAX);
            }
            Vector::Arithmetic { operation, lanes, ft_is_one, needs_flags } => {
                let repair = generator.simd.arithmetic(Job {
                    operation,
                    mode: generator.mode,
                    fs: from[0],
                    ft: from[1],
                    acc: from[from.len() - 1],
                    lanes: host_lanes(lanes),
                    ft_is_one,
                    watch_underflow: needs_flags,
                    highest: (!needs_flags).then_some(HIGHEST),
                    slow: self.bail_out,
                });
                self.emitter.cold.extend(repair.map(Cold::Repair));
            }
            Vector::Estimate(operation) => {
                generator.simd.estimate(operation, from[0], from[1], from[from.len() - 1])
            }
            Vector::Max => generator.simd.max(from[0], from[1]),
            Vector::Min => generator.simd.min(from[0], from[1]),
            Vector::Abs => generator.simd.abs(from[0]),
            Vector::Ftoi(bits) => generator.simd.float_to_int(from[0], bits),
            Vector::Itof(bits) => generator.simd.int_to_float(from[0], bits),
        }
        self.emitter.generator.simd.load(to, RESULT);
    }

    /// The integer inputs are in eax and ecx.
    fn integer(&mut self, op: Integer, to: u8, from: &[Xmm]) {
        let generator = &mut self.emitter.generator;
        match op {
            Integer::Constant(_) | Integer::Plus(_) => {}
            Integer::Half(offset) => return generator.load_half(to, generator.field(offset)),
            Integer::Word(offset) => return generator.load_word(to, generator.field(offset)),
            Integer::Pointer { min, max } => return self.pointer(to, min.into(), max.into()),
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

    /// The mask and the comparison are what keeps the iterations inside the data memory.
    fn pointer(&mut self, to: u8, min: i32, max: i32) {
        let (last, size) = (self.emitter.block.kind.quads() as i32 - 1, size_of::<Quad>() as i32);
        dynasm!(self.emitter.asm(); .arch x64
            ; add eax, min
            ; and eax, last
            ; cmp eax, last - (max - min)
            ; jg =>self.bail_out
            ; shl eax, size.ilog2() as i8
            ; lea Rq(to), [Rq(DATA) + rax - min * size]
        );
    }

    fn prefetch(&mut self, operation: Fdiv, mut divisor: Xmm) {
        let simd = &mut self.emitter.generator.simd;
        if operation != Fdiv::Div {
            simd.prefetch_root(divisor);
            divisor = RESULT;
        }
        if operation != Fdiv::Sqrt {
            simd.prefetch_reciprocal(divisor);
        }
    }

    fn guard(&mut self, guard: Guard) {
        let mask = self.emitter.block.kind.quads() as i32 - 1;
        match guard {
            Guard::Continues => {
                dynasm!(self.emitter.asm(); .arch x64; test eax, eax; jz =>self.single)
            }
            Guard::InRange => {
                let simd = &mut self.emitter.generator.simd;
                Emitter { asm: simd.asm, constants: simd.constants, wide: true }
                    .check_range(HIGHEST, self.bail_out);
            }
            Guard::NoAlias { min, span } => dynasm!(self.emitter.asm(); .arch x64
                ; sub ecx, eax
                ; sub ecx, min
                ; and ecx, mask
                ; cmp ecx, span
                ; jbe =>self.bail_out
            ),
        }
    }

    fn effect(&mut self, effect: Effect, vectors: &[Xmm], integers: &[u8]) {
        let generator = &mut self.emitter.generator;
        match effect {
            Effect::Store(offset, lanes) => {
                generator.store_lanes(quadword(integers[0], offset), vectors[0], lanes)
            }
            Effect::SetVector(offset) => generator.simd.store(generator.field(offset), vectors[0]),
            Effect::SetFloat(offset) => generator.store_float(generator.field(offset), vectors[0]),
            Effect::SetHalf(offset) => generator.store_half(generator.field(offset), integers[0]),
            Effect::SetWord(offset) => generator.store_word(generator.field(offset), integers[0]),
            Effect::Branch => {
                dynasm!(generator.simd.asm; .arch x64; mov Rd(BRANCH), Rd(integers[0]))
            }
        }
    }
}

fn quadword(pointer: u8, offset: i16) -> Address {
    Address { base: pointer, offset: i32::from(offset) * size_of::<Quad>() as i32 }
}
