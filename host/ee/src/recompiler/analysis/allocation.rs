//! Register allocation: which guest registers are kept in host registers.
//!
//! Between regions a fixed allocation holds, so calls and returns move nothing. A loop or a long
//! block swaps in the registers that it uses most, for its whole length. A back end says how many
//! *slots* it has of each kind, and which host register each slot is.

use super::loops::{BlockInfo, BlockSet};
use super::region::Region;
use crate::reg;

/// How many more uses a register needs to displace another: a swap is two loads and two stores.
const SWAP_COST: i32 = 4;
/// How many times a loop is assumed to go round.
const LOOP_WEIGHT: i32 = 8;
const MAX_WEIGHTED_DEPTH: u32 = 4;

/// Where a guest register is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Location {
    Memory,
    /// Its low half is in this general register of the host, and its high half in memory.
    Scalar(u8),
    /// All of it is in this vector register. Only registers with no scalar use are put there.
    Vector(u8),
}

/// The guest register in each slot; zero for none.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Allocation<const SCALARS: usize, const VECTORS: usize> {
    pub scalars: [u8; SCALARS],
    pub vectors: [u8; VECTORS],
}

impl<const SCALARS: usize, const VECTORS: usize> Allocation<SCALARS, VECTORS> {
    #[inline]
    pub fn has_vectors(&self) -> bool {
        self.vectors != [0; VECTORS]
    }

    /// Where `register` is, on a host whose slots are these registers.
    pub fn locate(
        &self,
        register: usize,
        scalar_hosts: &[u8; SCALARS],
        vector_hosts: &[u8; VECTORS],
    ) -> Location {
        let find = |guests: &[u8]| guests.iter().position(|&guest| usize::from(guest) == register);
        if register == reg::ZERO {
            Location::Memory
        } else if let Some(slot) = find(&self.scalars) {
            Location::Scalar(scalar_hosts[slot])
        } else {
            find(&self.vectors)
                .map_or(Location::Memory, |slot| Location::Vector(vector_hosts[slot]))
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
        // A scalar slot makes each use as a vector dearer.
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
    fn count(region: &Region, infos: &[BlockInfo], blocks: BlockSet, depth: u32) -> Self {
        let mut uses = Self::default();
        for block in blocks.iter() {
            let weight =
                LOOP_WEIGHT.pow(infos[block].depth.saturating_sub(depth).min(MAX_WEIGHTED_DEPTH));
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

/// Returns an allocation for each block. `default` is the one between regions.
pub fn allocate<const SCALARS: usize, const VECTORS: usize>(
    region: &Region,
    infos: &[BlockInfo],
    default: Allocation<SCALARS, VECTORS>,
) -> Vec<Allocation<SCALARS, VECTORS>> {
    let mut allocations = vec![default; infos.len()];
    // The depth of the head of the loop that each block took its allocation from.
    let mut depths = vec![0; infos.len()];
    // An outer loop's head comes before the loops inside it, which adapt its allocation.
    for (head, info) in infos.iter().enumerate() {
        let blocks = match info.loop_body {
            Some(body) => body,
            None if info.depth == 0 && region.blocks[head].body.len() > SWAP_COST as usize => {
                BlockSet::of(head)
            }
            None => continue,
        };
        let allocation =
            allocations[head].adapted(&Uses::count(region, infos, blocks, depths[head]));
        let depth = depths[head] + 1;
        blocks.iter().for_each(|block| (allocations[block], depths[block]) = (allocation, depth));
    }
    allocations
}
