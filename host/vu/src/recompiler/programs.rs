//! Compiled microprograms, found again by their contents.
//!
//! Games upload the same few programs over each other all the time. A program here is the blocks
//! reached from one entry point with the pairs that they were compiled from, so it stays valid
//! whatever happens to the rest of the code memory.

use rustc_hash::FxHashMap;

use crate::code::Code;
use crate::decode::Pair;
use crate::kind::Kind;
use crate::pipeline::Pipeline;

/// Bounds the search when a game keeps changing the code at one entry point.
const PROGRAMS_PER_ENTRY: usize = 64;

/// The pairs that a program depends on.
struct Footprint {
    pairs: FxHashMap<u16, u64>,
    keeps_sticky: bool,
}

/// Reads code for the compiler, noting what it has read.
pub struct Reader<'a> {
    pub code: &'a mut Code,
    footprint: &'a mut Footprint,
}

impl Reader<'_> {
    /// Whose code it is.
    pub fn kind(&self) -> Kind {
        self.code.kind()
    }

    /// The pair at `pc`, on which the program now depends.
    pub fn pair(&mut self, pc: u16) -> Pair {
        self.footprint.pairs.insert(pc, self.code.words()[usize::from(pc)]);
        self.code.pair(pc)
    }
}

/// The blocks compiled from one entry point.
pub struct Program {
    /// Host addresses, by what each block was compiled for. `None` where no block can start.
    pub blocks: FxHashMap<(u16, Pipeline), Option<usize>>,
    footprint: Footprint,
    /// The version of the code memory that it last matched.
    matched: u64,
}

impl Program {
    fn new(code: &Code) -> Self {
        let footprint =
            Footprint { pairs: FxHashMap::default(), keeps_sticky: code.keeps_sticky_flags() };
        Self { blocks: FxHashMap::default(), footprint, matched: code.version() }
    }

    fn matches(&self, code: &Code) -> bool {
        let Footprint { pairs, keeps_sticky } = &self.footprint;
        self.matched == code.version()
            || *keeps_sticky == code.keeps_sticky_flags()
                && pairs.iter().all(|(&pc, &word)| code.words()[usize::from(pc)] == word)
    }

    /// A reader through which to compile more of this program.
    pub fn reader<'a>(&'a mut self, code: &'a mut Code) -> Reader<'a> {
        Reader { code, footprint: &mut self.footprint }
    }
}

/// The programs at each entry point, the last used first.
pub struct Programs(Vec<Vec<Program>>);

impl Programs {
    /// No programs yet.
    pub fn new(kind: Kind) -> Self {
        Self(std::iter::repeat_with(Vec::new).take(kind.pairs()).collect())
    }

    /// The program that `code` now holds at `entry`, which is empty if it is new.
    pub fn find(&mut self, entry: u16, code: &Code) -> &mut Program {
        let programs = &mut self.0[usize::from(entry)];
        match programs.iter().position(|program| program.matches(code)) {
            Some(0) => {}
            Some(index) => programs[..=index].rotate_right(1),
            None => {
                programs.truncate(PROGRAMS_PER_ENTRY - 1);
                programs.insert(0, Program::new(code));
            }
        }
        programs[0].matched = code.version();
        &mut programs[0]
    }
}
