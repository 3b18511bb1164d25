//! Stands in for the recompiler on hosts that it has no back end for.

use crate::kind::Kind;
use crate::unit::UnitState;

/// There never is one.
pub enum Recompiler {}

impl Recompiler {
    pub fn new(_: Kind) -> Option<Self> {
        None
    }

    pub fn run(&mut self, _: &mut UnitState, _limit: u64) -> bool {
        match *self {}
    }

    pub fn cycles(&self) -> u64 {
        match *self {}
    }

    pub fn count_paired_iterations(&mut self) {
        match *self {}
    }

    pub fn paired_iterations(&self) -> u64 {
        match *self {}
    }
}
