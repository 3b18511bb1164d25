//! The recompiler on hosts that have none.

use crate::interpreter::Interpreter;

/// Cannot be made.
pub(crate) enum Recompiler {}

impl Recompiler {
    pub fn new() -> Option<Self> {
        None
    }

    pub fn runs(&self) -> u64 {
        match *self {}
    }

    pub fn run(&mut self, _: &mut Interpreter, _: u64) {
        match *self {}
    }
}
