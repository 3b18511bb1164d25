//! The part of the micro memory that compiled code depends on.

use rustc_hash::FxHashMap;

use crate::decode::Pair;
use crate::kind::Kind;
use crate::unit::MicroMemory;

/// All that analysis has read of a micro memory.
pub struct Footprint {
    pairs: FxHashMap<u16, u64>,
    keeps_sticky: bool,
}

impl Footprint {
    /// With no pair of `memory` read yet.
    pub fn new(memory: &MicroMemory) -> Self {
        Self { pairs: FxHashMap::default(), keeps_sticky: memory.keeps_sticky_flags() }
    }

    /// Whether analysis would read the same from `memory`.
    pub fn matches(&self, memory: &MicroMemory) -> bool {
        self.keeps_sticky == memory.keeps_sticky_flags()
            && self.pairs.iter().all(|(&pc, &word)| memory.words()[usize::from(pc)] == word)
    }

    /// A reader that adds to this footprint, which must match `memory`.
    pub fn reader<'a>(&'a mut self, memory: &'a mut MicroMemory) -> Reader<'a> {
        Reader { memory, footprint: self }
    }
}

/// Reads a micro memory, and notes what it has read.
pub struct Reader<'a> {
    memory: &'a mut MicroMemory,
    footprint: &'a mut Footprint,
}

impl Reader<'_> {
    /// Whose memory it is.
    pub fn kind(&self) -> Kind {
        self.memory.kind()
    }

    /// As [`MicroMemory::keeps_sticky_flags`].
    pub fn keeps_sticky_flags(&self) -> bool {
        self.memory.keeps_sticky_flags()
    }

    /// The pair at `pc`, on which the compiled code now depends.
    pub fn pair(&mut self, pc: u16) -> Pair {
        self.footprint.pairs.insert(pc, self.memory.words()[usize::from(pc)]);
        self.memory.pair(pc)
    }
}
