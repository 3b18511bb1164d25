//! Loading, linking and starting modules.

pub mod irx;
pub mod link;
pub mod loadcore;
pub mod modload;
pub mod modules;
