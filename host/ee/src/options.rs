//! How a CPU is set up.

use std::ops::Range;

/// How guest code is executed. The results are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Core {
    /// Falls back to the interpreter on a host that cannot run generated code.
    #[default]
    Recompiler,
    Interpreter,
}

/// The CPU's settings.
#[derive(Clone, Debug)]
pub struct Options {
    pub core: Core,
    pub fpu: float::Mode,
    /// The CPU's speed against the rest of the machine, in percent, from 10 to 1000.
    pub cycle_rate: u32,
    /// Physical addresses at which, instead of fetching, the CPU stops with
    /// [`Stop::Trap`](crate::Stop::Trap).
    pub trap_window: Range<u32>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            core: Core::default(),
            fpu: float::Mode::default(),
            cycle_rate: 100,
            trap_window: 0..0,
        }
    }
}
