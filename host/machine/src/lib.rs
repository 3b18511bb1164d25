//! The console: memory map, scheduler and the devices that join the chips.
