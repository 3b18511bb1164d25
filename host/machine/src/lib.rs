//! The console: memory map, scheduler and the devices that join the chips.

mod assembly;
mod console;
pub mod drive;
mod error;
mod intc;
pub mod iop;
mod machine;
mod program;
pub mod scheduler;
pub mod sif;
pub mod sio2;
mod summary;
mod timer;
mod video;

pub use assembly::{Environment, Plugins};
pub use error::{BootError, Error};
pub use machine::{Machine, Pause, Progress, Saving};
pub use program::Program;
pub use summary::{Hashes, Load, Summary, Whereabouts};
