//! Follows two laps of a loop with a node of the graph in each register.

use std::collections::BTreeMap;
use std::mem::offset_of;

use float::Mode;

use super::graph::{Effect, Graph, Guard, Id, Integer, Op, Place, Vector};
use crate::decode::{
    Branch, Constant, FlagRegister, Instruction, IntegerOp, Lanes, Lower, Source, Upper, Word,
};
use crate::flags::StatusFlags;
use crate::interpreter::lower::RECENT_CLIP_BITS;
use crate::interpreter::upper::{OUTER_FS, OUTER_FT};
use crate::kind::Kind;
use crate::recompiler::generator::{ACC, ROTATION, is_one};
use crate::recompiler::plan::{Delayed, Moment, Origin, Plan, Step};
use crate::registers::{History, Registers};

const KINDS: usize = Delayed::ALL.len();

/// What the registers hold.
#[derive(Clone)]
struct State {
    /// Where each lane comes from, so that writing some does not wait for the others. `None` for a
    /// register that the loop never writes, which is read afresh at each use.
    vectors: [Option<[Id; 4]>; ACC + 1],
    integers: [Id; 16],
    i: Id,
    q: Id,
    next_q: Id,
    divider: Id,
    next_divider: Id,
    /// As the lap found them.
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
    plan: &'a Plan,
    graph: Graph,
    state: State,
    /// What each step of the lap has sent down the pipelines.
    sent: Vec<[Id; KINDS]>,
    stores: Vec<Store>,
    /// For each base of an address, its pointer.
    pointers: BTreeMap<Id, Id>,
    /// For the bases of a load and an earlier store, the range of their offsets' differences.
    distances: BTreeMap<[Id; 2], (i32, i32)>,
    decision: Id,
    /// The laps are only followed to see what they will divide by.
    looking_ahead: bool,
}

/// The graph of two laps, if `plan` is a loop of VU1's and all that it does has nodes.
pub fn two_laps(plan: &Plan, mode: Mode) -> Option<Graph> {
    if plan.kind != Kind::Vu1 || !plan.is_steady_loop() {
        return None;
    }
    let mut graph = Graph::default();
    let before = State::on_entry(plan, &mut graph);
    let mut tracer = Tracer {
        plan,
        graph,
        state: before.clone(),
        sent: Vec::new(),
        stores: Vec::new(),
        pointers: BTreeMap::new(),
        distances: BTreeMap::new(),
        decision: before.integers[0],
        looking_ahead: false,
    };
    tracer.lap(0)?;
    tracer.graph.add(Op::Guard(Guard::Continues), &[tracer.decision]);
    tracer.lap(1)?;
    if mode == Mode::Exact {
        tracer.look_ahead();
    }
    Some(tracer.finish(&before))
}

impl State {
    fn on_entry(plan: &Plan, graph: &mut Graph) -> Self {
        let writes = |Step { pair, .. }: &Step| {
            [pair.upper.usage, pair.lower.usage]
                .map(|usage| usize::from(usage.vector_write.register))
        };
        let written: Vec<usize> = plan
            .steps
            .iter()
            .flat_map(writes)
            .filter(|&register| register != 0)
            .chain([ACC])
            .collect();
        Self {
            vectors: std::array::from_fn(|register| {
                written
                    .contains(&register)
                    .then(|| [graph.vector(Vector::Field(Registers::vf_offset(register)), &[]); 4])
            }),
            integers: std::array::from_fn(|register| match register {
                0 => graph.constant(0),
                _ => graph.integer(Integer::Half(Registers::vi_offset(register)), &[]),
            }),
            i: graph.vector(Vector::Word(offset_of!(Registers, i)), &[]),
            q: graph.vector(Vector::Word(offset_of!(Registers, q)), &[]),
            next_q: graph.vector(Vector::Word(offset_of!(Registers, next_q)), &[]),
            divider: graph.integer(Integer::Word(offset_of!(Registers, divider)), &[]),
            next_divider: graph.integer(Integer::Word(offset_of!(Registers, next_divider)), &[]),
            histories: Delayed::ALL.map(|kind| {
                History(std::array::from_fn(|age| {
                    graph.integer(Integer::Word(kind.offset_at(age)), &[])
                }))
            }),
        }
    }
}

impl Tracer<'_> {
    /// An exact division looks into a table too large for the nearer caches, and can take longer
    /// than all the rest. Close divisors share a cache line, so estimates of the next two will do.
    fn look_ahead(&mut self) {
        let mut ahead = Self { looking_ahead: true, ..self.clone() };
        if ahead.lap(2).and_then(|()| ahead.lap(3)).is_some() {
            self.graph = ahead.graph;
        }
    }

    fn lap(&mut self, lap: usize) -> Option<()> {
        let plan = self.plan;
        self.sent.clear();
        for (index, step) in plan.steps.iter().enumerate() {
            self.graph.place = Some(Place { lap, step: index });
            self.step(index, step)?;
        }
        self.graph.place = None;
        self.state.histories = Delayed::ALL.map(|kind| self.history(kind, &plan.end));
        Some(())
    }

    fn step(&mut self, index: usize, Step { pair, wait, ready, .. }: &Step) -> Option<()> {
        if wait.p_arrives {
            return None;
        }
        if wait.q_arrives {
            let kept =
                self.with_constant(IntegerOp::And, self.state.divider, !StatusFlags::LAST_DIVISION);
            self.state.divider = self.operation(IntegerOp::Or, kept, self.state.next_divider);
            self.state.q = self.state.next_q;
        }
        // The plan knows which of these are ever looked at.
        self.sent.push([self.state.integers[0]; KINDS]);
        self.send(
            Delayed::Replaced,
            self.state.integers[usize::from(pair.lower.usage.integer_write)],
        );

        let result = self.upper(&pair.upper, self.plan.needs_flags(index), ready);
        self.lower(&pair.lower, ready)?;
        if let Some(value) = result {
            let write = pair.upper.usage.vector_write;
            match pair.upper.operation {
                Upper::Accumulate(..) => self.write(ACC, pair.upper.word.lanes(), value),
                _ => self.write(write.register.into(), write.lanes, value),
            }
        }
        Some(())
    }

    /// Returns the vector result, if there is one.
    fn upper(
        &mut self,
        instruction: &Instruction<Upper>,
        flagged: bool,
        moment: &Moment,
    ) -> Option<Id> {
        let (word, lanes) = (instruction.word, instruction.word.lanes());
        let (op, inputs) = match instruction.operation {
            Upper::Nop => return None,
            Upper::Compute(operation, source) | Upper::Accumulate(operation, source) => {
                let mut inputs = self.operands(source, word);
                inputs.extend(operation.accumulates().then(|| self.read(ACC, lanes)));
                let op = Vector::Arithmetic {
                    operation,
                    lanes,
                    ft_is_one: is_one(source, word),
                    flagged,
                };
                let op = if self.looking_ahead { Vector::Estimate(operation) } else { op };
                let result = self.graph.vector(op, &inputs);
                let mac = self.graph.integer(Integer::MacFlags(lanes), &[result]);
                let sticky = self.operation(
                    IntegerOp::Or,
                    self.history(Delayed::Sticky, moment).newest(),
                    mac,
                );
                self.send(Delayed::Mac, mac);
                self.send(Delayed::Sticky, sticky);
                return Some(result);
            }
            Upper::Clip => {
                let inputs = [self.read(word.fs(), Lanes::XYZ), self.broadcast(word.ft(), 3)];
                let judgement = self.graph.integer(Integer::Judgement, &inputs);
                let earlier = self.history(Delayed::Clip, moment).newest();
                let clip = self.graph.integer(Integer::PushJudgement, &[judgement, earlier]);
                self.send(Delayed::Clip, clip);
                return None;
            }
            Upper::Max(source) => (Vector::Max, self.operands(source, word)),
            Upper::Min(source) => (Vector::Min, self.operands(source, word)),
            Upper::Abs => (Vector::Abs, vec![self.read(word.fs(), lanes)]),
            Upper::ToInt(bits) => (Vector::ToInt(bits), vec![self.read(word.fs(), lanes)]),
            Upper::FromInt(bits) => (Vector::FromInt(bits), vec![self.read(word.fs(), lanes)]),
        };
        Some(self.graph.vector(op, &inputs))
    }

    fn operands(&mut self, source: Source, word: Word) -> Vec<Id> {
        let (fs, ft, lanes) = (word.fs(), word.ft(), word.lanes());
        let second = match source {
            Source::Ft => self.read(ft, lanes),
            Source::Broadcast => self.broadcast(ft, word.broadcast()),
            Source::I => self.state.i,
            Source::Q => self.state.q,
            Source::Outer => {
                return vec![self.shuffle(fs, OUTER_FS, lanes), self.shuffle(ft, OUTER_FT, lanes)];
            }
        };
        vec![self.read(fs, lanes), second]
    }

    /// Fails at an instruction that has no nodes.
    fn lower(&mut self, instruction: &Instruction<Lower>, moment: &Moment) -> Option<()> {
        let Instruction { word, usage, .. } = *instruction;
        let (is, it, lanes) =
            (self.state.integers[word.is()], self.state.integers[word.it()], word.lanes());
        let (mut vector, mut integer) = (None, None);
        let address = instruction.memory_access().map(|(addressing, base)| {
            let ((offset, step), base) =
                (addressing.displacements(word), self.state.integers[base]);
            integer = Some(self.graph.plus(base, step));
            self.graph.plus(base, offset)
        });
        match instruction.operation {
            Lower::Nop | Lower::WaitQ | Lower::WaitP => {}
            Lower::LoadImmediate => {
                let bits = self.graph.constant(word.into_bits());
                self.state.i = self.graph.vector(Vector::Spread, &[bits]);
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
                let value = self.graph.vector(Vector::Spread, &[it]);
                self.stores.push(Store { address: address?, value, lanes });
            }
            Lower::Integer(operation) => integer = Some(self.operation(operation, is, it)),
            Lower::IntegerConstant(operation, field) => {
                integer = Some(self.with_constant(operation, is, word.constant(field) as u32))
            }
            Lower::Move => vector = Some(self.read(word.fs(), lanes)),
            Lower::Rotate => vector = Some(self.shuffle(word.fs(), ROTATION, lanes)),
            Lower::FromInteger => vector = Some(self.graph.vector(Vector::SpreadSigned, &[is])),
            Lower::ToInteger => {
                let fs = self.read(word.fs(), Lanes::only(word.fs_lane()));
                integer = Some(self.graph.integer(Integer::Lane(word.fs_lane()), &[fs]));
            }
            Lower::Divide(division) if self.looking_ahead => {
                let divisor = self.broadcast(word.ft(), word.ft_lane());
                self.graph.add(Op::Prefetch(division), &[divisor]);
            }
            Lower::Divide(division) => {
                let inputs = [
                    self.broadcast(word.fs(), word.fs_lane()),
                    self.broadcast(word.ft(), word.ft_lane()),
                ];
                self.state.next_q = self.graph.vector(Vector::Divide(division), &inputs);
                self.state.next_divider = self.state.integers[0];
            }
            Lower::TestFlags(FlagRegister::Mac, operation) => {
                integer = Some(self.operation(
                    operation,
                    self.history(Delayed::Mac, moment).visible(),
                    is,
                ))
            }
            Lower::TestFlags(FlagRegister::Clip, operation) => {
                let (clip, mask) = (
                    self.history(Delayed::Clip, moment).visible(),
                    word.constant(Constant::Unsigned24),
                );
                integer = Some(self.with_constant(operation, clip, mask as u32));
            }
            Lower::ReadClip => {
                let clip = self.history(Delayed::Clip, moment).visible();
                integer = Some(self.with_constant(IntegerOp::And, clip, RECENT_CLIP_BITS));
            }
            Lower::SetClip => {
                let clip = self.graph.constant(word.constant(Constant::Unsigned24) as u32);
                self.send(Delayed::Clip, clip);
            }
            Lower::Branch(Branch::If(condition)) => {
                let inputs = [word.is(), condition.other_register(word)].map(|register| {
                    let stale = moment.stale_integer(register);
                    stale.map_or(self.state.integers[register], |origin| {
                        self.find(Delayed::Replaced, origin)
                    })
                });
                self.decision = self.graph.integer(Integer::Compare(condition), &inputs);
            }
            _ => return None,
        }
        if let Some(value) = vector {
            self.write(usage.vector_write.register.into(), usage.vector_write.lanes, value);
        }
        if let Some(value) = integer.filter(|_| usage.integer_write != 0) {
            self.state.integers[usize::from(usage.integer_write)] = value;
        }
        Some(())
    }

    /// Loads from memory as it was before the laps, so fails if a store is sure to have changed it.
    fn load(&mut self, address: Id) -> Option<Id> {
        let (base, offset) = self.graph.base_and_offset(address);
        for store in self.stores.iter().filter(|_| !self.looking_ahead) {
            let (store_base, store_offset) = self.graph.base_and_offset(store.address);
            let distance = i32::from(offset.wrapping_sub(store_offset) as i16);
            if base != store_base {
                let (least, most) =
                    self.distances.entry([base, store_base]).or_insert((distance, distance));
                (*least, *most) = (distance.min(*least), distance.max(*most));
            } else if distance % self.plan.kind.quads() as i32 == 0 {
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
            || self.graph.integer(Integer::Pointer { least: offset, most: offset }, &[base]);
        let pointer = *self.pointers.entry(base).or_insert_with(first_use);
        if let Op::Integer(Integer::Pointer { least, most }) = &mut self.graph.nodes[pointer].op {
            (*least, *most) = (offset.min(*least), offset.max(*most));
        }
        (pointer, offset)
    }

    fn operation(&mut self, operation: IntegerOp, a: Id, b: Id) -> Id {
        if operation == IntegerOp::Or && b == self.state.integers[0] {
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
        let Some(sources) = self.state.vectors[register] else {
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
        if self.state.vectors[register].is_some() {
            return self.shuffle(register, [lane; 4], Lanes::ALL);
        }
        self.graph
            .vector(Vector::Word(Registers::vf_offset(register) + lane * size_of::<u32>()), &[])
    }

    fn write(&mut self, register: usize, lanes: Lanes, value: Id) {
        if let Some(sources) = &mut self.state.vectors[register] {
            lanes.iter().for_each(|lane| sources[lane] = value);
        }
    }

    fn send(&mut self, kind: Delayed, value: Id) {
        if let Some(sent) = self.sent.last_mut() {
            sent[kind as usize] = value;
        }
    }

    fn find(&self, kind: Delayed, origin: Origin) -> Id {
        match origin {
            Origin::Entry(age) => self.state.histories[kind as usize].0[age],
            Origin::Step(step) => self.sent[step][kind as usize],
        }
    }

    fn history(&self, kind: Delayed, moment: &Moment) -> History<Id> {
        History(moment.history(kind).0.map(|origin| self.find(kind, origin)))
    }

    /// Adds the guards on addresses, and the effects that take the unit from `before` to its state.
    fn finish(mut self, before: &State) -> Graph {
        for (bases, &(least, most)) in &self.distances {
            self.graph.add(Op::Guard(Guard::Apart { least, span: most - least }), bases);
        }
        self.graph.add(Op::Guard(Guard::InRange), &[]);
        for Store { address, value, lanes } in std::mem::take(&mut self.stores) {
            let (pointer, offset) = self.locate(address);
            self.graph.add(Op::Effect(Effect::Store(offset, lanes)), &[value, pointer]);
        }
        let after = self.state.clone();
        for register in
            (0..=ACC).filter(|&register| after.vectors[register] != before.vectors[register])
        {
            let value = self.read(register, Lanes::ALL);
            self.graph.add(Op::Effect(Effect::SetVector(Registers::vf_offset(register))), &[value]);
        }
        let mut update = |effect: Effect, old: Id, new: Id| {
            if new != old {
                self.graph.add(Op::Effect(effect), &[new]);
            }
        };
        for (register, (&old, &new)) in before.integers.iter().zip(&after.integers).enumerate() {
            update(Effect::SetHalf(Registers::vi_offset(register)), old, new);
        }
        update(Effect::SetFloat(offset_of!(Registers, i)), before.i, after.i);
        update(Effect::SetFloat(offset_of!(Registers, q)), before.q, after.q);
        update(Effect::SetFloat(offset_of!(Registers, next_q)), before.next_q, after.next_q);
        update(Effect::SetWord(offset_of!(Registers, divider)), before.divider, after.divider);
        update(
            Effect::SetWord(offset_of!(Registers, next_divider)),
            before.next_divider,
            after.next_divider,
        );
        for &kind in &self.plan.live {
            let [old, new] = [before, &after].map(|state| state.histories[kind as usize].0);
            for (age, (old, new)) in old.into_iter().zip(new).enumerate() {
                update(Effect::SetWord(kind.offset_at(age)), old, new);
            }
        }
        self.graph.add(Op::Effect(Effect::Decide), &[self.decision]);
        self.graph
    }
}
