//! The same arithmetic as generated code, for the recompilers of the EE and the VUs.

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
pub mod x64;
