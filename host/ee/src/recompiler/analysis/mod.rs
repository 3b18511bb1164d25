//! What can be known about guest code without knowing the host.

mod allocation;
mod constants;
mod loops;
mod mode;
mod region;

pub use allocation::{Allocation, Location, allocate};
pub use constants::ValueInfo;
pub use loops::{BlockInfo, find_loops};
pub use mode::Mode;
pub use region::{Block, Edge, End, Jump, Region};
