//! The console: memory map, scheduler and the devices that join the chips.

mod assembly;
mod console;
mod error;
mod intc;
mod iop;
mod machine;
mod program;
mod scheduler;
mod summary;
mod timer;
mod video;

pub use assembly::{Environment, Plugins};
pub use error::Error;
pub use machine::{Machine, Pause, Progress, Saving};
pub use program::Program;
pub use summary::{Hashes, Load, Summary, Whereabouts};
