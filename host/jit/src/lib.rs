//! What the recompilers share: a code cache, fastmem with its fault handler, and `perf` symbols.
//!
//! Every call to the operating system is in `os`. Code is generated only on x86-64 Linux. Elsewhere
//! [`supported`] is false and [`SharedMemory`] is a plain allocation.

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod code_cache;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod fastmem;
mod os;

pub use os::{SharedMemory, supported};
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
pub use {
    code_cache::{Assembler, CodeCache},
    fastmem::Fastmem,
    os::{fault, perf_map},
};
