//! Version 1 of the C ABI, from which `include/plugstation.h` is generated.
//!
//! Every struct here is frozen: no field is ever added, moved or changed. A new ability is a new
//! table with a new name.

mod audio;
mod cdvd;
mod gs;
mod host;
#[cfg(feature = "layout")]
pub mod layout;
mod multitap;
mod pad;
mod plugin;
mod spu2;
mod state;
pub mod text;

pub use audio::*;
pub use cdvd::*;
pub use gs::*;
pub use host::*;
pub use multitap::*;
pub use pad::*;
pub use plugin::*;
pub use spu2::*;
pub use state::*;
