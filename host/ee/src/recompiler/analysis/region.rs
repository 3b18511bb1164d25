//! Finds the blocks that are compiled together: all that can be reached from an entry by nearby
//! branches, with small leaf functions copied in where they are called.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Mode;
use crate::decode::{Branch, Condition, Coprocessor, Instruction, Op, Target};
use crate::reg;

const MAX_INSTRUCTIONS: usize = 512;
/// Sets of blocks are bits of a `u128`.
pub const MAX_BLOCKS: usize = 128;
/// A jump further than this, in bytes, is taken to leave the function.
const MAX_JUMP_DISTANCE: u32 = 8192;
const MAX_INLINED_LENGTH: usize = 80;

/// Reads the word at an address, or says that it must not be compiled.
pub type Fetch<'a> = &'a mut dyn FnMut(u32) -> Option<u32>;

/// An edge of the control flow graph, from one block to what follows it.
#[derive(Clone, Copy)]
pub struct Edge {
    pub pc: u32,
    /// `None` leaves the region.
    pub block: Option<usize>,
    pub is_checkpoint: bool,
}

/// A branch and its delay slot.
#[derive(Clone, Copy)]
pub struct Jump {
    pub instruction: Instruction,
    pub branch: Branch,
    pub slot: Instruction,
}

impl Jump {
    /// Calls leave the region unless they are inlined, and so do far jumps.
    fn stays_in_region(&self, from: Node, to: Node) -> bool {
        to.returns_to != from.returns_to
            || self.branch.link == reg::ZERO && to.pc.abs_diff(from.pc) <= MAX_JUMP_DISTANCE
    }
}

/// How a block ends.
#[derive(Clone, Copy)]
pub enum End {
    Fall(Edge),
    /// `taken` is `None` for an indirect jump, and `not_taken` for an unconditional one.
    Jump {
        jump: Jump,
        taken: Option<Edge>,
        not_taken: Option<Edge>,
    },
    /// The next instruction is left to the interpreter.
    Interpret,
}

/// Instructions that are entered only at the first.
pub struct Block {
    pub pc: u32,
    pub body: Vec<Instruction>,
    pub end: End,
}

impl Block {
    /// The address after the body.
    pub fn end_pc(&self) -> u32 {
        self.pc.wrapping_add(4 * self.body.len() as u32)
    }

    pub fn instructions(&self) -> impl Iterator<Item = Instruction> {
        let jump = match self.end {
            End::Jump { jump, .. } => Some([jump.instruction, jump.slot]),
            _ => None,
        };
        self.body.iter().copied().chain(jump.into_iter().flatten())
    }

    pub fn addresses(&self) -> impl Iterator<Item = u32> {
        self.instructions().zip(0u32..).map(|(_, index)| self.pc.wrapping_add(4 * index))
    }

    /// The taken edge comes first.
    pub fn edges(&self) -> impl Iterator<Item = Edge> + use<> {
        let edges = match self.end {
            End::Fall(edge) => [Some(edge), None],
            End::Jump { taken, not_taken, .. } => [taken, not_taken],
            End::Interpret => [None, None],
        };
        edges.into_iter().flatten()
    }

    fn edges_mut(&mut self) -> impl Iterator<Item = &mut Edge> {
        let edges = match &mut self.end {
            End::Fall(edge) => [Some(edge), None],
            End::Jump { taken, not_taken, .. } => [taken.as_mut(), not_taken.as_mut()],
            End::Interpret => [None, None],
        };
        edges.into_iter().flatten()
    }
}

/// Blocks in reverse postorder: the entry is first, and only an edge that closes a loop goes back.
pub struct Region {
    pub blocks: Vec<Block>,
}

impl Region {
    pub fn discover(pc: u32, mode: Mode, fetch: Fetch) -> Self {
        let mut scan =
            Scan { mode, fetch, decoded: FxHashMap::default(), leaders: FxHashMap::default() };
        let mut starts = Vec::new();
        let mut queue = VecDeque::from([Node { pc, returns_to: None }]);
        while let Some(node) = queue.pop_front() {
            let has_room =
                scan.decoded.len() < MAX_INSTRUCTIONS || scan.decoded.contains_key(&node);
            if has_room && starts.len() < MAX_BLOCKS && !scan.leaders.contains_key(&node) {
                scan.leaders.insert(node, starts.len());
                starts.push(node);
                scan.run_from(node, &mut queue);
            }
        }
        Self::in_order(starts.into_iter().map(|start| scan.block(start)).collect())
    }

    fn in_order(blocks: Vec<Block>) -> Self {
        fn visit(
            index: usize,
            unvisited: &mut [Option<Block>],
            finished: &mut Vec<(usize, Block)>,
        ) {
            let Some(block) = unvisited[index].take() else { return };
            block
                .edges()
                .filter_map(|edge| edge.block)
                .for_each(|next| visit(next, unvisited, finished));
            finished.push((index, block));
        }
        let mut finished = Vec::new();
        visit(0, &mut blocks.into_iter().map(Some).collect::<Vec<_>>(), &mut finished);
        let mut position = [0; MAX_BLOCKS];
        let mut blocks = Vec::new();
        for (index, block) in finished.into_iter().rev() {
            position[index] = blocks.len();
            blocks.push(block);
        }
        for edge in blocks.iter_mut().flat_map(Block::edges_mut) {
            edge.block = edge.block.map(|index| position[index]);
        }
        Self { blocks }
    }
}

/// An address, in the region's own code or in the copy of a function called from it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    pc: u32,
    returns_to: Option<u32>,
}

impl Node {
    fn after(self, instructions: u32) -> Self {
        Self { pc: self.pc.wrapping_add(4 * instructions), ..self }
    }
}

#[derive(Clone, Copy)]
enum Decoded {
    Plain(Instruction),
    /// With the node that it goes to, if that is known.
    Jump(Jump, Option<Node>),
    Interpreted,
}

struct Scan<'a> {
    mode: Mode,
    fetch: Fetch<'a>,
    decoded: FxHashMap<Node, Decoded>,
    /// The nodes that begin blocks, and those blocks' numbers.
    leaders: FxHashMap<Node, usize>,
}

impl Scan<'_> {
    /// Decodes up to the next branch, and queues where that can go.
    fn run_from(&mut self, mut node: Node, queue: &mut VecDeque<Node>) {
        while self.decoded.len() < MAX_INSTRUCTIONS && !self.decoded.contains_key(&node) {
            let decoded = self.decode(node).unwrap_or(Decoded::Interpreted);
            self.decoded.insert(node, decoded);
            match decoded {
                Decoded::Plain(_) => node = node.after(1),
                Decoded::Jump(jump, target) => {
                    queue.extend(target.filter(|&target| jump.stays_in_region(node, target)));
                    queue.extend(
                        (jump.branch.condition != Condition::Always).then(|| node.after(2)),
                    );
                    return;
                }
                Decoded::Interpreted => return,
            }
        }
    }

    fn decode(&mut self, node: Node) -> Option<Decoded> {
        let instruction = self.compilable(node.pc)?;
        let Some(branch) = branch_of(instruction, node.pc) else {
            return Some(Decoded::Plain(instruction));
        };
        let slot = self.compilable(node.after(1).pc).filter(|slot| slot.branch(0).is_none())?;
        let target = match branch.target {
            Target::Register => node.returns_to.map(|pc| Node { pc, returns_to: None }),
            Target::Fixed(pc)
                if instruction.op == Op::Jal && !writes_ra(slot) && self.is_small_leaf(pc) =>
            {
                Some(Node { pc, returns_to: Some(node.after(2).pc) })
            }
            Target::Fixed(pc) => Some(Node { pc, ..node }),
        };
        Some(Decoded::Jump(Jump { instruction, branch, slot }, target))
    }

    /// The instruction at `pc`, unless it always ends a run of generated code.
    fn compilable(&mut self, pc: u32) -> Option<Instruction> {
        use Op::*;
        let instruction = Instruction::decode((self.fetch)(pc)?);
        let compilable = match instruction.coprocessor() {
            // BREAK is not among these: compilers put one in a delay slot after every division.
            _ if matches!(instruction.op, Syscall | Ei | Di | Reserved) => false,
            _ if matches!(instruction.op, Bc2f | Bc2t | Bc2fl | Bc2tl) => false,
            Some(Coprocessor::Cop0) if instruction.op != Mfc0 => false,
            Some(_) => self.mode.coprocessors,
            None => true,
        };
        compilable.then_some(instruction)
    }

    /// Whether every path from `start` stays close behind it until a `jr ra`, with ra untouched.
    /// The return of an inlined copy then needs no check.
    fn is_small_leaf(&mut self, start: u32) -> bool {
        let (mut pending, mut seen) = (vec![start], [false; MAX_INLINED_LENGTH]);
        let mut keeps_ra = |pc: u32| self.compilable(pc).filter(|&it| !writes_ra(it));
        while let Some(pc) = pending.pop() {
            let Some(seen) = seen.get_mut(pc.wrapping_sub(start) as usize / 4) else {
                return false;
            };
            if std::mem::replace(seen, true) {
                continue;
            }
            let Some(instruction) = keeps_ra(pc) else { return false };
            let Some(branch) = branch_of(instruction, pc) else {
                pending.push(pc.wrapping_add(4));
                continue;
            };
            match branch.target {
                _ if keeps_ra(pc.wrapping_add(4)).is_none() => return false,
                Target::Fixed(target) => pending.push(target),
                Target::Register if instruction.op == Op::Jr && instruction.rs() == reg::RA => {}
                Target::Register => return false,
            }
            pending.extend((branch.condition != Condition::Always).then(|| pc.wrapping_add(8)));
        }
        true
    }

    fn block(&self, start: Node) -> Block {
        let edge = |to: Node, is_checkpoint| Edge {
            pc: to.pc,
            block: self.leaders.get(&to).copied(),
            is_checkpoint,
        };
        let mut body = Vec::new();
        let mut node = start;
        let end = loop {
            match self
                .decoded
                .get(&node)
                .filter(|_| node == start || !self.leaders.contains_key(&node))
            {
                Some(&Decoded::Plain(instruction)) => body.push(instruction),
                Some(&Decoded::Jump(jump, target)) => {
                    let taken = target.map(|target| {
                        let edge = edge(target, jump.branch.is_checkpoint(node.pc));
                        Edge {
                            block: edge.block.filter(|_| jump.stays_in_region(node, target)),
                            ..edge
                        }
                    });
                    let not_taken = (jump.branch.condition != Condition::Always)
                        .then(|| edge(node.after(2), false));
                    break End::Jump { jump, taken, not_taken };
                }
                Some(Decoded::Interpreted) => break End::Interpret,
                None => break End::Fall(edge(node, false)),
            }
            node = node.after(1);
        };
        Block { pc: start.pc, body, end }
    }
}

/// The branch that `instruction` is, if any, with `beq x, x` and `bgez zero` made unconditional.
fn branch_of(instruction: Instruction, pc: u32) -> Option<Branch> {
    let branch = instruction.branch(pc)?;
    let always = match branch.condition {
        Condition::Equal => instruction.rs() == instruction.rt(),
        Condition::NotNegative => instruction.rs() == reg::ZERO,
        _ => false,
    };
    Some(if always { Branch { condition: Condition::Always, ..branch } } else { branch })
}

fn writes_ra(instruction: Instruction) -> bool {
    instruction.usage().written.contains(reg::RA)
}
