//! The shape of a region: how its blocks are entered, and the loops that they form.

use super::region::{MOST_BLOCKS, Region};
use crate::decode::RegisterSet;

/// A set of a region's blocks.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct BlockSet(u128);

const _: () = assert!(MOST_BLOCKS <= u128::BITS as usize);

impl BlockSet {
    pub fn of(block: usize) -> Self {
        Self(1 << block)
    }

    pub fn contains(self, block: usize) -> bool {
        self.0 >> block & 1 != 0
    }

    pub fn iter(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let block = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
            self.0 &= self.0 - 1;
            Some(block)
        })
    }
}

/// What is known about one block's place in the region.
#[derive(Clone, Default)]
pub(super) struct Shape {
    /// How many ways lead in. The region's entry counts as one.
    pub arrivals: u32,
    /// One of them is a checkpoint.
    pub follows_checkpoint: bool,
    /// The loop that this block is the head of, if any.
    pub loop_body: Option<BlockSet>,
    /// The registers that may differ when an edge comes back here.
    pub varying: RegisterSet,
    /// How many backward edges this block is on the way round to.
    pub depth: u32,
    predecessors: BlockSet,
}

/// Returns a shape for each block.
pub(super) fn analyse(region: &Region) -> Vec<Shape> {
    let mut shapes = vec![Shape::default(); region.blocks.len()];
    shapes[0].arrivals = 1;
    for (from, block) in region.blocks.iter().enumerate() {
        for edge in block.edges() {
            let Some(to) = edge.block else { continue };
            shapes[to].arrivals += 1;
            shapes[to].follows_checkpoint |= edge.is_checkpoint;
            shapes[to].predecessors.0 |= BlockSet::of(from).0;
        }
    }
    for head in 0..shapes.len() {
        for tail in shapes[head].predecessors.iter().filter(|&tail| tail >= head) {
            let body = blocks_between(head, tail, &shapes);
            // A loop that can be entered around its head tells nothing about what comes back.
            if head != 0 && body.contains(0) {
                shapes[head].varying = RegisterSet::ALL;
                continue;
            }
            body.iter().for_each(|block| shapes[block].depth += 1);
            shapes[head].loop_body.get_or_insert_default().0 |= body.0;
        }
        for block in shapes[head].loop_body.unwrap_or_default().iter() {
            let written =
                region.blocks[block].instructions().map(|instruction| instruction.usage().written);
            shapes[head].varying = written.fold(shapes[head].varying, |all, written| all | written);
        }
    }
    shapes
}

/// `head`, and the blocks that reach `tail` without passing through it.
fn blocks_between(head: usize, tail: usize, shapes: &[Shape]) -> BlockSet {
    let mut found = BlockSet::of(head);
    let mut frontier = BlockSet(BlockSet::of(tail).0 & !found.0);
    while frontier.0 != 0 {
        found.0 |= frontier.0;
        frontier.0 =
            frontier.iter().fold(0, |all, block| all | shapes[block].predecessors.0) & !found.0;
    }
    found
}
