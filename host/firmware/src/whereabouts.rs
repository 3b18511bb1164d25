//! Where a processor and its threads stand, in words for a report.

use serde::Serialize;

/// One of the two processors.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Processor {
    /// Its next instruction.
    pub at: String,
    /// Its return address.
    pub caller: String,
    /// None are known under a user's ROM.
    pub threads: Vec<Thread>,
    /// Whatever else may tell why it has stopped.
    pub notes: Vec<String>,
}

/// A thread that has been started.
#[derive(Clone, Debug, Serialize)]
pub struct Thread {
    pub id: u32,
    pub priority: u32,
    /// `running`, `ready`, or what it waits for.
    pub state: String,
    /// Its next instruction.
    pub at: String,
    /// Its return address.
    pub caller: String,
}
