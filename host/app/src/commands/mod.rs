//! One module for each command.

pub mod card;
pub mod config;
pub mod info;
pub mod manual;
pub mod plugins;
pub mod run;
