//! Stands in for the recompiler on hosts that it does not support.

use std::io;

use crate::Memory;
use crate::interpreter::Interpreter;

/// There is never one.
pub(crate) enum Recompiler {}

impl Recompiler {
    pub fn new(_: &Memory) -> io::Result<Self> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn is_for(&self, _: &Memory) -> bool {
        match *self {}
    }

    pub fn runs(&self) -> u64 {
        match *self {}
    }

    pub fn run(&mut self, _: &mut Interpreter) -> io::Result<Option<u32>> {
        match *self {}
    }
}
