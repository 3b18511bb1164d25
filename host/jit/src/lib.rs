//! What the recompilers share: an arena for generated code, guest memory mirrored into the host's
//! address space, the fault handler that goes with it, and symbols for `perf`.
//!
//! Code is generated only on x86-64 Linux. Elsewhere [`supported`] is false and [`SharedMemory`]
//! is a plain allocation.

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod native;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
pub use native::*;

#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
mod portable;
#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
pub use portable::*;
