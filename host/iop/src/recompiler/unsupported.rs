//! Stands in for the recompiler on hosts that it does not support.

use crate::interpreter::Interpreter;

/// There is never one.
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
