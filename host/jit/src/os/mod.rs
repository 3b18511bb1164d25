//! What each operating system provides: executable memory, mirrored pages and faults.

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod linux;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
pub use linux::*;

#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
mod portable;
#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
pub use portable::*;
