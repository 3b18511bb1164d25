//! The console: memory maps, scheduler and the devices that join the chips.
//!
//! | where | what |
//! | --- | --- |
//! | `machine` | [`Machine`]: boots, runs a frame, saves and loads |
//! | `assembly` | builds its parts from settings and plugins |
//! | `scheduler` | the queue of timed events |
//! | `ee` | the EE's memory map, INTC, timers, video timing and events |
//! | `iop` | the IOP's memory map and devices |

mod assembly;
mod ee;
mod error;
mod iop;
mod machine;
mod program;
mod scheduler;
mod summary;

pub use assembly::{Environment, Plugins};
pub use error::Error;
pub use machine::{Machine, Pause, Progress, Saving};
pub use program::Program;
pub use summary::{Cores, Hashes, Load, Summary, Whereabouts};
