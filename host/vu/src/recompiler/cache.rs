//! The program cache: compiled microprograms, found again by their contents.
//!
//! Games upload the same few programs over each other all the time. A program here is the blocks
//! reached from one entry point with the pairs that they were compiled from, so it stays valid
//! whatever happens to the rest of the micro memory.

use rustc_hash::FxHashMap;

use super::analysis::footprint::Footprint;
use crate::kind::Kind;
use crate::unit::{MicroMemory, Pipeline};

/// Bounds the search when a game keeps changing the code at one entry point.
const MAX_PROGRAMS_PER_ENTRY: usize = 64;

/// The blocks compiled from one entry point.
pub struct Program {
    /// Host addresses, by what each block was compiled for. `None` where no block can start.
    pub blocks: FxHashMap<(u16, Pipeline), Option<usize>>,
    pub footprint: Footprint,
    /// The version of the micro memory that it last matched.
    matched_version: u64,
}

impl Program {
    fn new(memory: &MicroMemory) -> Self {
        let footprint = Footprint::new(memory);
        Self { blocks: FxHashMap::default(), footprint, matched_version: memory.version() }
    }

    fn matches(&self, memory: &MicroMemory) -> bool {
        self.matched_version == memory.version() || self.footprint.matches(memory)
    }
}

/// The programs at each entry point, the most recently used first.
pub struct ProgramCache(Vec<Vec<Program>>);

impl ProgramCache {
    /// No programs yet.
    pub fn new(kind: Kind) -> Self {
        Self(std::iter::repeat_with(Vec::new).take(kind.pairs()).collect())
    }

    /// The program that `memory` now holds at `entry`, which is empty if it is new.
    pub fn find(&mut self, entry: u16, memory: &MicroMemory) -> &mut Program {
        let programs = &mut self.0[usize::from(entry)];
        match programs.iter().position(|program| program.matches(memory)) {
            Some(0) => {}
            Some(index) => programs[..=index].rotate_right(1),
            None => {
                programs.truncate(MAX_PROGRAMS_PER_ENTRY - 1);
                programs.insert(0, Program::new(memory));
            }
        }
        programs[0].matched_version = memory.version();
        &mut programs[0]
    }
}
