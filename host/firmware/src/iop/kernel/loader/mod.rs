//! Loading, linking and starting modules.

mod areas;
pub mod ioprp;
pub mod irx;
pub mod link;
mod load;
pub mod loadcore;
pub mod modload;
pub mod modules;
pub mod reboot;
mod with_option;
