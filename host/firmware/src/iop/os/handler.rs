//! A guest's function that the kernel keeps, to call later.

use super::Os;
use crate::iop::abi::Reply;

/// A guest function, with the argument and the global pointer that it is to be called with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Handler {
    pub function: u32,
    pub argument: u32,
    pub gp: u32,
}

impl Handler {
    /// The handler that the running code is registering.
    pub fn of_caller(os: &Os, function: u32, argument: u32) -> Self {
        Self { function, argument, gp: os.gp() }
    }

    /// The same, where a null function asks for none.
    pub fn unless_null(os: &Os, function: u32, argument: u32) -> Option<Self> {
        (function != 0).then(|| Self::of_caller(os, function, argument))
    }

    /// Calls it, going on at step `then`.
    pub fn call(self, then: u32) -> Reply {
        let Self { function, argument, gp } = self;
        Reply::call_with_gp(function, gp, &[argument], then)
    }
}
