//! The control flow of a region: how its blocks are entered, and the loops that they form.

use super::region::{MAX_BLOCKS, Region};
use crate::decode::RegisterSet;

/// A set of a region's blocks.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct BlockSet(u128);

const _: () = assert!(MAX_BLOCKS <= u128::BITS as usize);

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
pub struct BlockInfo {
    /// How many edges lead in. The region's entry counts as one.
    pub in_edges: u32,
    /// One of them is a checkpoint.
    pub follows_checkpoint: bool,
    /// The loop that this block is the head of, if any.
    pub loop_body: Option<BlockSet>,
    /// The registers that may differ when a back edge arrives here.
    pub varying: RegisterSet,
    /// How many loops this block is in, counting one for each back edge.
    pub depth: u32,
    predecessors: BlockSet,
}

/// Returns what is known about each block.
pub fn find_loops(region: &Region) -> Vec<BlockInfo> {
    let mut infos = vec![BlockInfo::default(); region.blocks.len()];
    infos[0].in_edges = 1;
    for (from, block) in region.blocks.iter().enumerate() {
        for edge in block.edges() {
            let Some(to) = edge.block else { continue };
            infos[to].in_edges += 1;
            infos[to].follows_checkpoint |= edge.is_checkpoint;
            infos[to].predecessors.0 |= BlockSet::of(from).0;
        }
    }
    for head in 0..infos.len() {
        for tail in infos[head].predecessors.iter().filter(|&tail| tail >= head) {
            let body = blocks_between(head, tail, &infos);
            // A loop that can be entered around its head tells nothing about what comes back.
            if head != 0 && body.contains(0) {
                infos[head].varying = RegisterSet::ALL;
                continue;
            }
            body.iter().for_each(|block| infos[block].depth += 1);
            infos[head].loop_body.get_or_insert_default().0 |= body.0;
        }
        for block in infos[head].loop_body.unwrap_or_default().iter() {
            let written =
                region.blocks[block].instructions().map(|instruction| instruction.usage().written);
            infos[head].varying = written.fold(infos[head].varying, |all, written| all | written);
        }
    }
    infos
}

/// `head`, and the blocks that reach `tail` without passing through it.
fn blocks_between(head: usize, tail: usize, infos: &[BlockInfo]) -> BlockSet {
    let mut found = BlockSet::of(head);
    let mut frontier = BlockSet(BlockSet::of(tail).0 & !found.0);
    while frontier.0 != 0 {
        found.0 |= frontier.0;
        frontier.0 =
            frontier.iter().fold(0, |all, block| all | infos[block].predecessors.0) & !found.0;
    }
    found
}
