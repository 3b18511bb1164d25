//! Stands in for the recompiler on hosts that it has no code generator for.

use crate::unit::Vu;

/// There never is one.
pub enum Recompiler {}

impl Vu {
    /// Leaves the unit to the interpreter.
    pub(crate) fn configure_recompiler(&mut self) {
        self.recompiler = None;
    }

    /// Runs nothing, and so never reaches the limit.
    pub(crate) fn run_generated_code(&mut self, _limit: u64) -> bool {
        false
    }
}
