//! Loading, linking and starting modules.

pub mod image;
pub mod irx;
pub mod link;
pub mod loadcore;
pub mod modload;
pub mod modules;
mod placed;
pub mod reboot;
