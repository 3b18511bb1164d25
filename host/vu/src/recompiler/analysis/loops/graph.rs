//! What a stretch of microcode computes, as a dataflow graph in SSA form.

use float::Arithmetic;

use crate::decode::{Condition, Fdiv, IntegerOp, Lanes};

/// A node's index, which stands for its value.
pub type Id = usize;

/// Makes a vector. Offsets are those of fields of the unit's registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vector {
    /// The quadword at an offset.
    Field(usize),
    /// The word at an offset, in every lane.
    Word(usize),
    /// The quadword this far from a pointer.
    Load(i16),
    /// An integer in every lane.
    Splat,
    /// The same, with its 16 bits signed.
    SplatSigned,
    Shuffle([usize; 4]),
    /// These lanes of the second input, and the rest of the first.
    Blend(Lanes),
    /// Two vectors as one wide one.
    Join,
    /// Of fs, ft and, if it takes part, ACC.
    Arithmetic {
        operation: Arithmetic,
        lanes: Lanes,
        ft_is_one: bool,
        needs_flags: bool,
    },
    /// Roughly the same, for a few host instructions.
    Estimate(Arithmetic),
    Max,
    Min,
    Abs,
    Ftoi(u8),
    Itof(u8),
    /// In every lane.
    Fdiv(Fdiv),
}

/// Makes an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Integer {
    Constant(u32),
    /// The input plus this, in 16 bits.
    Plus(u16),
    /// The 16 bits at an offset.
    Half(usize),
    /// The 32 bits at an offset.
    Word(usize),
    /// A host pointer for an address, good for these offsets from it. Bails out if they wrap.
    Pointer {
        min: i16,
        max: i16,
    },
    /// The low 16 bits of a vector's lane.
    Lane(usize),
    Operation(IntegerOp),
    Compare(Condition),
    MacFlags(Lanes),
    /// CLIP's judgement of a point and a limit.
    Judgement,
    /// The clipping flags, with a judgement shifted in.
    PushJudgement,
}

/// Bails out unless something holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guard {
    /// The first iteration's branch is taken.
    Continues,
    /// No arithmetic has come near the end of the range. It has no inputs, and comes after the
    /// rest.
    InRange,
    /// The first address plus anything from `min` to `min + span` is not the second.
    NoAlias { min: i32, span: i32 },
}

/// Changes the unit, once every guard has passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// A vector to the quadword this far from a pointer.
    Store(i16, Lanes),
    /// A vector to an offset.
    SetVector(usize),
    /// A vector's first lane to an offset.
    SetFloat(usize),
    /// An integer to the 16 bits at an offset.
    SetHalf(usize),
    /// An integer to the 32 bits at an offset.
    SetWord(usize),
    /// Whether the second iteration's branch is taken.
    Branch,
}

/// What a node does with its inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Vector(Vector),
    Integer(Integer),
    /// Fetches what a division by about this much will look up.
    Prefetch(Fdiv),
    Guard(Guard),
    Effect(Effect),
}

/// Where in the iterations a node comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub iteration: usize,
    pub step: usize,
}

#[derive(Clone)]
pub struct Node {
    pub op: Op,
    /// All are earlier nodes.
    pub inputs: Vec<Id>,
    /// `None` before the iterations and after them.
    pub position: Option<Position>,
}

/// The nodes in the guest's order.
#[derive(Clone, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// The position of the nodes that are added next.
    pub position: Option<Position>,
}

impl Graph {
    pub fn add(&mut self, op: Op, inputs: &[Id]) -> Id {
        self.nodes.push(Node { op, inputs: inputs.to_vec(), position: self.position });
        self.nodes.len() - 1
    }

    pub fn vector(&mut self, op: Vector, inputs: &[Id]) -> Id {
        self.add(Op::Vector(op), inputs)
    }

    pub fn integer(&mut self, op: Integer, inputs: &[Id]) -> Id {
        self.add(Op::Integer(op), inputs)
    }

    pub fn constant(&mut self, value: u32) -> Id {
        self.integer(Integer::Constant(value), &[])
    }

    /// `value + amount`, in one step from where `value` started.
    pub fn plus(&mut self, value: Id, amount: i32) -> Id {
        let (base, offset) = self.base_and_offset(value);
        self.integer(Integer::Plus(offset.wrapping_add(amount as u16)), &[base])
    }

    /// An integer as another one and what has been added to that.
    pub fn base_and_offset(&self, value: Id) -> (Id, u16) {
        match self.nodes[value].op {
            Op::Integer(Integer::Plus(offset)) => (self.nodes[value].inputs[0], offset),
            _ => (value, 0),
        }
    }

    /// For each node, whether anything depends on it. Arithmetic counts, as it may raise a flag.
    pub fn needed(&self) -> Vec<bool> {
        let mut needed = vec![false; self.nodes.len()];
        for (id, node) in self.nodes.iter().enumerate().rev() {
            needed[id] |= matches!(
                node.op,
                Op::Effect(_)
                    | Op::Prefetch(_)
                    | Op::Guard(_)
                    | Op::Vector(Vector::Arithmetic { .. } | Vector::Fdiv(_))
            );
            if needed[id] {
                node.inputs.iter().for_each(|&input| needed[input] = true);
            }
        }
        needed
    }
}
