//! The Emotion Engine's core, the R5900, and the memory that it runs from.

mod memory;

pub use memory::{Memory, RAM_SIZE, ROM_BASE, ROM_SIZE, SCRATCHPAD_BASE, SCRATCHPAD_SIZE};
