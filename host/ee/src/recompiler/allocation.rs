//! Decides which guest registers live in host registers.
//!
//! Between regions the busiest registers of compiled C have fixed homes, so calls and returns move
//! nothing. A loop or a long block swaps in its own favourites, for its whole length.

use super::loops::{BlockSet, Shape};
use super::region::Region;
use crate::reg;

/// rbx, rsi, rdi and r8 to r14.
pub(super) const SCALAR_HOSTS: [u8; 10] = [3, 6, 7, 8, 9, 10, 11, 12, 13, 14];
/// xmm8 to xmm15.
pub(super) const VECTOR_HOSTS: [u8; 8] = [8, 9, 10, 11, 12, 13, 14, 15];

/// How many more uses a register needs to displace another: a swap is two loads and two stores.
const SWAP_COST: i32 = 4;
/// How many times a loop is assumed to go round.
const LOOP_WEIGHT: i32 = 8;
const DEEPEST_WEIGHTED_LOOP: u32 = 4;

/// Where a guest register is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Home {
    Memory,
    /// Its low half is in this general register, and its high half in memory.
    Scalar(u8),
    /// All of it is in this vector register. Only registers with no scalar use are put there.
    Vector(u8),
}

/// The guest register in each of the host's; zero for none.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Allocation {
    pub scalars: [u8; SCALAR_HOSTS.len()],
    pub vectors: [u8; VECTOR_HOSTS.len()],
}

impl Allocation {
    /// The allocation between regions.
    pub const DEFAULT: Self = {
        use reg::*;
        let scalars = [
            V0 as u8, V1 as u8, A0 as u8, A1 as u8, A2 as u8, A3 as u8, T0 as u8, S0 as u8,
            S1 as u8, SP as u8,
        ];
        Self { scalars, vectors: [0; VECTOR_HOSTS.len()] }
    };

    #[inline]
    pub fn has_vectors(&self) -> bool {
        u64::from_ne_bytes(self.vectors) != 0
    }

    pub fn home(&self, register: usize) -> Home {
        let find = |guests: &[u8]| guests.iter().position(|&guest| usize::from(guest) == register);
        if register == reg::ZERO {
            Home::Memory
        } else if let Some(slot) = find(&self.scalars) {
            Home::Scalar(SCALAR_HOSTS[slot])
        } else {
            find(&self.vectors).map_or(Home::Memory, |slot| Home::Vector(VECTOR_HOSTS[slot]))
        }
    }

    /// This allocation, changed where `uses` make it worth the swaps.
    fn adapted(mut self, uses: &Uses) -> Self {
        fill(
            &mut self.vectors,
            |register| if uses.scalar[register] == 0 { uses.vector[register] } else { 0 },
        );
        let vectors = self.vectors;
        let in_vector = |register: usize| vectors.contains(&(register as u8));
        for guest in self.scalars.iter_mut().filter(|guest| in_vector(usize::from(**guest))) {
            *guest = 0;
        }
        // A scalar home makes each use as a vector dearer.
        fill(&mut self.scalars, |register| {
            if in_vector(register) { 0 } else { uses.scalar[register] - uses.vector[register] }
        });
        self
    }
}

/// Replaces the least valuable registers in `slots` with the most valuable outside them.
fn fill(slots: &mut [u8], value: impl Fn(usize) -> i32) {
    let value = |register: u8| value(register.into());
    while let Some(best) =
        (1..32).filter(|it| value(*it) > 0 && !slots.contains(it)).max_by_key(|&it| value(it))
        && let Some(worst) = slots.iter_mut().min_by_key(|guest| (value(**guest), **guest != 0))
        && value(best) > value(*worst) + SWAP_COST
    {
        *worst = best;
    }
}

/// How often each register is expected to be used, each time some blocks are entered.
#[derive(Default)]
struct Uses {
    scalar: [i32; 32],
    vector: [i32; 32],
}

impl Uses {
    /// `depth` is that of the code around the blocks.
    fn count(region: &Region, shapes: &[Shape], blocks: BlockSet, depth: u32) -> Self {
        let mut uses = Self::default();
        for block in blocks.iter() {
            let weight = LOOP_WEIGHT
                .pow(shapes[block].depth.saturating_sub(depth).min(DEEPEST_WEIGHTED_LOOP));
            for usage in region.blocks[block].instructions().map(|instruction| instruction.usage())
            {
                let times = |register| {
                    i32::from(usage.read.contains(register))
                        + i32::from(usage.written.contains(register))
                };
                usage
                    .scalar
                    .iter()
                    .for_each(|register| uses.scalar[register] += weight * times(register));
                usage
                    .vector
                    .iter()
                    .for_each(|register| uses.vector[register] += weight * times(register));
            }
        }
        uses
    }
}

/// Returns an allocation for each block.
pub(super) fn allocate(region: &Region, shapes: &[Shape]) -> Vec<Allocation> {
    let mut allocations = vec![Allocation::DEFAULT; shapes.len()];
    // The depth of the head of the loop that each block took its allocation from.
    let mut depths = vec![0; shapes.len()];
    // An outer loop's head comes before the loops inside it, which adapt its allocation.
    for (head, shape) in shapes.iter().enumerate() {
        let blocks = match shape.loop_body {
            Some(body) => body,
            None if shape.depth == 0 && region.blocks[head].body.len() > SWAP_COST as usize => {
                BlockSet::of(head)
            }
            None => continue,
        };
        let allocation =
            allocations[head].adapted(&Uses::count(region, shapes, blocks, depths[head]));
        let depth = depths[head] + 1;
        blocks.iter().for_each(|block| (allocations[block], depths[block]) = (allocation, depth));
    }
    allocations
}
