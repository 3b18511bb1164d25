//! A unit's micro memory, which holds its instruction pairs.

use crate::decode::Pair;
use crate::kind::Kind;

/// The pairs, each decoded when it is first fetched.
#[derive(Clone, Debug)]
pub struct MicroMemory {
    kind: Kind,
    words: Vec<u64>,
    decoded: Vec<Option<Pair>>,
    /// How many pairs read the status flags.
    status_readers: usize,
    version: u64,
}

impl MicroMemory {
    /// A cleared memory.
    pub fn new(kind: Kind) -> Self {
        Self {
            kind,
            words: vec![0; kind.pairs()],
            decoded: vec![None; kind.pairs()],
            status_readers: 0,
            version: 0,
        }
    }

    /// Whose memory it is.
    #[inline]
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The pairs as they were written.
    #[inline]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// A number that changes whenever the contents do.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// Writes from pair `start` on, wrapping at the end.
    pub fn write(&mut self, start: usize, pairs: &[u64]) {
        let mask = self.words.len() - 1;
        for (offset, &new) in pairs.iter().enumerate() {
            let index = start.wrapping_add(offset) & mask;
            let old = std::mem::replace(&mut self.words[index], new);
            if old != new {
                self.status_readers += usize::from(Pair::reads_status(new));
                self.status_readers -= usize::from(Pair::reads_status(old));
                self.decoded[index] = None;
                self.version += 1;
            }
        }
    }

    /// The pair at `pc`, which wraps, decoded.
    pub fn pair(&mut self, pc: u16) -> Pair {
        let index = usize::from(self.kind.wrap(pc));
        *self.decoded[index].get_or_insert_with(|| Pair::decode(self.words[index], self.kind))
    }

    /// Whether arithmetic adds to the sticky status flags. They would make every result's flags
    /// matter, so VU1 leaves them alone while it holds no instruction that reads them. The EE can
    /// read VU0's at any time.
    pub fn keeps_sticky_flags(&self) -> bool {
        self.kind == Kind::Vu0 || self.status_readers > 0
    }
}
