//! The table of a `pad` plugin that serves more than two pads.

use std::ffi::CStr;

/// The name of `PsMultitapTable`.
pub const PS_MULTITAP_TABLE: &CStr = c"multitap/1";

/// Optional, beside `PS_PAD_TABLE`. Without it, a plugin hears only of ports 0 and 1.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct PsMultitapTable {
    /// `poll` and `rumble` take any port below this. The host numbers the sockets from 0 in their
    /// order on the console, a multitap having four, so it never asks for more than 8.
    pub ports: u32,
}
