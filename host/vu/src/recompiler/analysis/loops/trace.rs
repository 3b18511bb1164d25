//! Executes two iterations of a loop symbolically, with a node of the graph in each register.

use std::collections::BTreeMap;
use std::mem::offset_of;

use float::Mode;

use super::graph::{Effect, Graph, Guard, Id, Integer, Op, Position, Vector};
use crate::decode::{
    Branch, FlagRegister, Immediate, Instruction, IntegerOp, Lanes, Lower, MR32_LANES,
    OUTER_PRODUCT_FS, OUTER_PRODUCT_FT, Source, Upper, Word,
};
use crate::kind::Kind;
use crate::recompiler::analysis::block::{Block, Delayed, Origin, Point, Step};
use crate::unit::flags::{FCGET_BITS, StatusFlags};
use crate::unit::{History, Registers};

const ACC: usize = Registers::ACC;
const KINDS: usize = Delayed::ALL.len();

/// The node that each register holds.
#[derive(Clone)]
struct Values {
    /// Where each lane comes from, so that writing some does not wait for the others. `None` for a
    /// register that the loop never writes, which is read afresh at each use.
    vf: [Option<[Id; 4]>; ACC + 1],
    vi: [Id; 16],
    i: Id,
    q: Id,
    pending_q: Id,
    fdiv_flags: Id,
    pending_fdiv_flags: Id,
    /// As the iteration found them.
    histories: [History<Id>; KINDS],
}

#[derive(Clone)]
struct Store {
    address: Id,
    value: Id,
    lanes: Lanes,
}

#[derive(Clone)]
struct Tracer<'a> {
    block: &'a Block,
    graph: Graph,
    values: Values,
    /// What each step of the iteration has sent down the pipelines.
    delayed: Vec<[Id; KINDS]>,
    stores: Vec<Store>,
    /// For each base of an address, its pointer.
    pointers: BTreeMap<Id, Id>,
    /// For the bases of a load and an earlier store, the range of their offsets' differences.
    distances: BTreeMap<[Id; 2], (i32, i32)>,
    branch_taken: Id,
    /// The iterations are only followed to see what they will divide by.
    is_lookahead: bool,
}

/// The graph of two iterations, if `block` is a loop of VU1's and every instruction in it has
/// nodes.
pub fn two_iterations(block: &Block, mode: Mode) -> Option<Graph> {
    if block.kind != Kind::Vu1 || !block.is_steady_loop() {
        return None;
    }
    let mut graph = Graph::default();
    let before = Values::on_entry(block, &mut graph);
    let mut tracer = Tracer {
        block,
        graph,
        values: before.clone(),
        delayed: Vec::new(),
        stores: Vec::new(),
        pointers: BTreeMap::new(),
        distances: BTreeMap::new(),
        branch_taken: before.vi[0],
        is_lookahead: false,
    };
    tracer.iteration(0)?;
    tracer.graph.add(Op::Guard(Guard::Continues), &[tracer.branch_taken]);
    tracer.iteration(1)?;
    if mode == Mode::Exact {
        tracer.look_ahead();
    }
    Some(tracer.finish(&before))
}

impl Values {
    fn on_entry(block: &Block, graph: &mut Graph) -> Self {
        let writes = |Step { pair, .. }: &Step| {
            [pair.upper.usage, pair.lower.usage].map(|usage| usize::from(usage.vf_write.register))
        };
        let written: Vec<usize> = block
            .steps
            .iter()
            .flat_map(writes)
            .filter(|&register| register != 0)
            .chain([ACC])
            .collect();
        Self {
            vf: std::array::from_fn(|register| {
                written
                    .contains(&register)
                    .then(|| [graph.vector(Vector::Field(Registers::vf_offset(register)), &[]); 4])
            }),
            vi: std::array::from_fn(|register| match register {
                0 => graph.constant(0),
                _ => graph.integer(Integer::Half(Registers::vi_offset(register)), &[]),
            }),
            i: graph.vector(Vector::Word(offset_of!(Registers, i)), &[]),
            q: graph.vector(Vector::Word(offset_of!(Registers, q)), &[]),
            pending_q: graph.vector(Vector::Word(offset_of!(Registers, pending_q)), &[]),
            fdiv_flags: graph.integer(Integer::Word(offset_of!(Registers, fdiv_flags)), &[]),
            pending_fdiv_flags: graph
                .integer(Integer::Word(offset_of!(Registers, pending_fdiv_flags)), &[]),
            histories: Delayed::ALL.map(|kind| {
                History(std::array::from_fn(|age| {
                    graph.integer(Integer::Word(kind.offset_at(age)), &[])
                }))
            }),
        }
    }
}

impl Tracer<'_> {
    /// Prefetches for the next two iterations. An exact division reads a table too large for the
    /// nearer caches, which can take longer than all the rest. Close divisors share a cache line,
    /// so estimates of them will do.
    fn look_ahead(&mut self) {
        let mut ahead = Self { is_lookahead: true, ..self.clone() };
        if ahead.iteration(2).and_then(|()| ahead.iteration(3)).is_some() {
            self.graph = ahead.graph;
        }
    }

    fn iteration(&mut self, iteration: usize) -> Option<()> {
        let block = self.block;
        self.delayed.clear();
        for (index, step) in block.steps.iter().enumerate() {
            self.graph.position = Some(Position { iteration, step: index });
            self.step(index, step)?;
        }
        self.graph.position = None;
        self.values.histories = Delayed::ALL.map(|kind| self.history(kind, &block.end));
        Some(())
    }

    fn step(&mut self, index: usize, Step { pair, wait, ready, .. }: &Step) -> Option<()> {
        if wait.p_arrives {
            return None;
        }
        if wait.q_arrives {
            let kept = self.with_constant(
                IntegerOp::And,
                self.values.fdiv_flags,
                !StatusFlags::CURRENT_FDIV,
            );
            self.values.fdiv_flags =
                self.operation(IntegerOp::Or, kept, self.values.pending_fdiv_flags);
            self.values.q = self.values.pending_q;
        }
        // The block knows which of these are ever read.
        self.delayed.push([self.values.vi[0]; KINDS]);
        self.set_delayed(Delayed::OldVi, self.values.vi[usize::from(pair.lower.usage.vi_write)]);

        let result = self.upper(&pair.upper, self.block.needs_flags(index), ready);
        self.lower(&pair.lower, ready)?;
        if let Some(value) = result {
            let write = pair.upper.usage.vf_write;
            match pair.upper.operation {
                Upper::Accumulate(..) => self.write(ACC, pair.upper.word.dest(), value),
                _ => self.write(write.register.into(), write.lanes, value),
            }
        }
        Some(())
    }

    /// Returns the vector result, if there is one.
    fn upper(
        &mut self,
        instruction: &Instruction<Upper>,
        needs_flags: bool,
        point: &Point,
    ) -> Option<Id> {
        let (word, lanes) = (instruction.word, instruction.word.dest());
        let (op, inputs) = match instruction.operation {
            Upper::Nop => return None,
            Upper::Compute(operation, source) | Upper::Accumulate(operation, source) => {
                let mut inputs = self.operands(source, word);
                inputs.extend(operation.accumulates().then(|| self.read(ACC, lanes)));
                let op = Vector::Arithmetic {
                    operation,
                    lanes,
                    ft_is_one: source.is_one(word),
                    needs_flags,
                };
                let op = if self.is_lookahead { Vector::Estimate(operation) } else { op };
                let result = self.graph.vector(op, &inputs);
                let mac = self.graph.integer(Integer::MacFlags(lanes), &[result]);
                let sticky = self.operation(
                    IntegerOp::Or,
                    self.history(Delayed::Sticky, point).newest(),
                    mac,
                );
                self.set_delayed(Delayed::Mac, mac);
                self.set_delayed(Delayed::Sticky, sticky);
                return Some(result);
            }
            Upper::Clip => {
                let inputs = [self.read(word.fs(), Lanes::XYZ), self.broadcast(word.ft(), 3)];
                let judgement = self.graph.integer(Integer::Judgement, &inputs);
                let earlier = self.history(Delayed::Clip, point).newest();
                let clip = self.graph.integer(Integer::PushJudgement, &[judgement, earlier]);
                self.set_delayed(Delayed::Clip, clip);
                return None;
            }
            Upper::Max(source) => (Vector::Max, self.operands(source, word)),
            Upper::Mini(source) => (Vector::Min, self.operands(source, word)),
            Upper::Abs => (Vector::Abs, vec![self.read(word.fs(), lanes)]),
            Upper::Ftoi(bits) => (Vector::Ftoi(bits), vec![self.read(word.fs(), lanes)]),
            Upper::Itof(bits) => (Vector::Itof(bits), vec![self.read(word.fs(), lanes)]),
        };
        Some(self.graph.vector(op, &inputs))
    }

    fn operands(&mut self, source: Source, word: Word) -> Vec<Id> {
        let (fs, ft, lanes) = (word.fs(), word.ft(), word.dest());
        let second = match source {
            Source::Ft => self.read(ft, lanes),
            Source::Broadcast => self.broadcast(ft, word.bc()),
            Source::I => self.values.i,
            Source::Q => self.values.q,
            Source::OuterProduct => {
                return vec![
                    self.shuffle(fs, OUTER_PRODUCT_FS, lanes),
                    self.shuffle(ft, OUTER_PRODUCT_FT, lanes),
                ];
            }
        };
        vec![self.read(fs, lanes), second]
    }

    /// Fails at an instruction that has no nodes.
    fn lower(&mut self, instruction: &Instruction<Lower>, point: &Point) -> Option<()> {
        let Instruction { word, usage, .. } = *instruction;
        let (is, it, lanes) = (self.values.vi[word.is()], self.values.vi[word.it()], word.dest());
        let (mut vector, mut integer) = (None, None);
        let address = instruction.memory_access().map(|(addressing, base)| {
            let ((offset, step), base) = (addressing.displacements(word), self.values.vi[base]);
            integer = Some(self.graph.plus(base, step));
            self.graph.plus(base, offset)
        });
        match instruction.operation {
            Lower::Nop | Lower::WaitQ | Lower::WaitP => {}
            Lower::Loi => {
                let bits = self.graph.constant(word.into_bits());
                self.values.i = self.graph.vector(Vector::Splat, &[bits]);
            }
            Lower::Load(_) => vector = Some(self.load(address?)?),
            Lower::LoadInteger(_) => {
                let quad = self.load(address?)?;
                integer = Some(self.graph.integer(Integer::Lane(word.first_lane()), &[quad]));
            }
            Lower::Store(_) => {
                let value = self.read(word.fs(), lanes);
                self.stores.push(Store { address: address?, value, lanes });
            }
            Lower::StoreInteger(_) => {
                let value = self.graph.vector(Vector::Splat, &[it]);
                self.stores.push(Store { address: address?, value, lanes });
            }
            Lower::Ialu(operation) => integer = Some(self.operation(operation, is, it)),
            Lower::IaluImmediate(operation, field) => {
                integer = Some(self.with_constant(operation, is, word.immediate(field) as u32))
            }
            Lower::Move => vector = Some(self.read(word.fs(), lanes)),
            Lower::Mr32 => vector = Some(self.shuffle(word.fs(), MR32_LANES, lanes)),
            Lower::Mfir => vector = Some(self.graph.vector(Vector::SplatSigned, &[is])),
            Lower::Mtir => {
                let fs = self.read(word.fs(), Lanes::only(word.fsf()));
                integer = Some(self.graph.integer(Integer::Lane(word.fsf()), &[fs]));
            }
            Lower::Fdiv(operation) if self.is_lookahead => {
                let divisor = self.broadcast(word.ft(), word.ftf());
                self.graph.add(Op::Prefetch(operation), &[divisor]);
            }
            Lower::Fdiv(operation) => {
                let inputs =
                    [self.broadcast(word.fs(), word.fsf()), self.broadcast(word.ft(), word.ftf())];
                self.values.pending_q = self.graph.vector(Vector::Fdiv(operation), &inputs);
                self.values.pending_fdiv_flags = self.values.vi[0];
            }
            Lower::TestFlags(FlagRegister::Mac, operation) => {
                integer =
                    Some(self.operation(operation, self.history(Delayed::Mac, point).visible(), is))
            }
            Lower::TestFlags(FlagRegister::Clip, operation) => {
                let (clip, mask) = (
                    self.history(Delayed::Clip, point).visible(),
                    word.immediate(Immediate::Imm24),
                );
                integer = Some(self.with_constant(operation, clip, mask as u32));
            }
            Lower::Fcget => {
                let clip = self.history(Delayed::Clip, point).visible();
                integer = Some(self.with_constant(IntegerOp::And, clip, FCGET_BITS));
            }
            Lower::Fcset => {
                let clip = self.graph.constant(word.immediate(Immediate::Imm24) as u32);
                self.set_delayed(Delayed::Clip, clip);
            }
            Lower::Branch(Branch::If(condition)) => {
                let inputs = [word.is(), condition.other_register(word)].map(|register| {
                    let stale = point.stale_vi(register);
                    stale.map_or(self.values.vi[register], |origin| {
                        self.find(Delayed::OldVi, origin)
                    })
                });
                self.branch_taken = self.graph.integer(Integer::Compare(condition), &inputs);
            }
            _ => return None,
        }
        if let Some(value) = vector {
            self.write(usage.vf_write.register.into(), usage.vf_write.lanes, value);
        }
        if let Some(value) = integer.filter(|_| usage.vi_write != 0) {
            self.values.vi[usize::from(usage.vi_write)] = value;
        }
        Some(())
    }

    /// Loads from memory as it was before the iterations, so fails if a store is sure to have
    /// changed it.
    fn load(&mut self, address: Id) -> Option<Id> {
        let (base, offset) = self.graph.base_and_offset(address);
        for store in self.stores.iter().filter(|_| !self.is_lookahead) {
            let (store_base, store_offset) = self.graph.base_and_offset(store.address);
            let distance = i32::from(offset.wrapping_sub(store_offset) as i16);
            if base != store_base {
                let (min, max) =
                    self.distances.entry([base, store_base]).or_insert((distance, distance));
                (*min, *max) = (distance.min(*min), distance.max(*max));
            } else if distance % self.block.kind.quads() as i32 == 0 {
                return None;
            }
        }
        let (pointer, offset) = self.locate(address);
        Some(self.graph.vector(Vector::Load(offset), &[pointer]))
    }

    /// A pointer, and how many quadwords from it `address` is.
    fn locate(&mut self, address: Id) -> (Id, i16) {
        let (base, offset) = self.graph.base_and_offset(address);
        let offset = offset as i16;
        let first_use =
            || self.graph.integer(Integer::Pointer { min: offset, max: offset }, &[base]);
        let pointer = *self.pointers.entry(base).or_insert_with(first_use);
        if let Op::Integer(Integer::Pointer { min, max }) = &mut self.graph.nodes[pointer].op {
            (*min, *max) = (offset.min(*min), offset.max(*max));
        }
        (pointer, offset)
    }

    fn operation(&mut self, operation: IntegerOp, a: Id, b: Id) -> Id {
        if operation == IntegerOp::Or && b == self.values.vi[0] {
            return a;
        }
        self.graph.integer(Integer::Operation(operation), &[a, b])
    }

    fn with_constant(&mut self, operation: IntegerOp, a: Id, constant: u32) -> Id {
        match operation {
            IntegerOp::Add => self.graph.plus(a, constant as i32),
            IntegerOp::Sub => self.graph.plus(a, -(constant as i32)),
            _ => {
                let b = self.graph.constant(constant);
                self.operation(operation, a, b)
            }
        }
    }

    /// A vector that has a register's `lanes`, and anything in the others.
    fn read(&mut self, register: usize, lanes: Lanes) -> Id {
        let Some(sources) = self.values.vf[register] else {
            return self.graph.vector(Vector::Field(Registers::vf_offset(register)), &[]);
        };
        let lanes_of = |source: Id| lanes.iter().filter(|&lane| sources[lane] == source).collect();
        let mut distinct: Vec<Id> = Vec::new();
        for source in lanes.iter().map(|lane| sources[lane]) {
            if !distinct.contains(&source) {
                distinct.push(source);
            }
        }
        let blend = |so_far: Id, source: Id| {
            self.graph.vector(Vector::Blend(lanes_of(source)), &[so_far, source])
        };
        distinct.into_iter().reduce(blend).unwrap_or(sources[0])
    }

    fn shuffle(&mut self, register: usize, order: [usize; 4], lanes: Lanes) -> Id {
        let source = self.read(register, lanes.iter().map(|lane| order[lane]).collect());
        self.graph.vector(Vector::Shuffle(order), &[source])
    }

    fn broadcast(&mut self, register: usize, lane: usize) -> Id {
        if self.values.vf[register].is_some() {
            return self.shuffle(register, [lane; 4], Lanes::ALL);
        }
        self.graph
            .vector(Vector::Word(Registers::vf_offset(register) + lane * size_of::<u32>()), &[])
    }

    fn write(&mut self, register: usize, lanes: Lanes, value: Id) {
        if let Some(sources) = &mut self.values.vf[register] {
            lanes.iter().for_each(|lane| sources[lane] = value);
        }
    }

    fn set_delayed(&mut self, kind: Delayed, value: Id) {
        if let Some(delayed) = self.delayed.last_mut() {
            delayed[kind as usize] = value;
        }
    }

    fn find(&self, kind: Delayed, origin: Origin) -> Id {
        match origin {
            Origin::Entry(age) => self.values.histories[kind as usize].0[age],
            Origin::Step(step) => self.delayed[step][kind as usize],
        }
    }

    fn history(&self, kind: Delayed, point: &Point) -> History<Id> {
        History(point.history(kind).0.map(|origin| self.find(kind, origin)))
    }

    /// Adds the guards on addresses, and the effects that take the unit on from `before`.
    fn finish(mut self, before: &Values) -> Graph {
        for (bases, &(min, max)) in &self.distances {
            self.graph.add(Op::Guard(Guard::NoAlias { min, span: max - min }), bases);
        }
        self.graph.add(Op::Guard(Guard::InRange), &[]);
        for Store { address, value, lanes } in std::mem::take(&mut self.stores) {
            let (pointer, offset) = self.locate(address);
            self.graph.add(Op::Effect(Effect::Store(offset, lanes)), &[value, pointer]);
        }
        let after = self.values.clone();
        for register in (0..=ACC).filter(|&register| after.vf[register] != before.vf[register]) {
            let value = self.read(register, Lanes::ALL);
            self.graph.add(Op::Effect(Effect::SetVector(Registers::vf_offset(register))), &[value]);
        }
        let mut update = |effect: Effect, old: Id, new: Id| {
            if new != old {
                self.graph.add(Op::Effect(effect), &[new]);
            }
        };
        for (register, (&old, &new)) in before.vi.iter().zip(&after.vi).enumerate() {
            update(Effect::SetHalf(Registers::vi_offset(register)), old, new);
        }
        update(Effect::SetFloat(offset_of!(Registers, i)), before.i, after.i);
        update(Effect::SetFloat(offset_of!(Registers, q)), before.q, after.q);
        update(
            Effect::SetFloat(offset_of!(Registers, pending_q)),
            before.pending_q,
            after.pending_q,
        );
        update(
            Effect::SetWord(offset_of!(Registers, fdiv_flags)),
            before.fdiv_flags,
            after.fdiv_flags,
        );
        update(
            Effect::SetWord(offset_of!(Registers, pending_fdiv_flags)),
            before.pending_fdiv_flags,
            after.pending_fdiv_flags,
        );
        for &kind in &self.block.live {
            let [old, new] = [before, &after].map(|values| values.histories[kind as usize].0);
            for (age, (old, new)) in old.into_iter().zip(new).enumerate() {
                update(Effect::SetWord(kind.offset_at(age)), old, new);
            }
        }
        self.graph.add(Op::Effect(Effect::Branch), &[self.branch_taken]);
        self.graph
    }
}
