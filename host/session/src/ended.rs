//! The ways in which a run ends.

/// Why a run ended, short of an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ended {
    /// The frames have run.
    Frames,
    /// The guest ended, with this code.
    Exit(i32),
    /// The front end or the debugger stopped it.
    Closed,
}
