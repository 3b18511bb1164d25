//! The console: memory map, scheduler and the devices that join the chips.

pub mod drive;
pub mod iop;
pub mod scheduler;
pub mod sif;
pub mod sio2;
