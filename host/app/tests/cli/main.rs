//! The binary, as users and plugin authors meet it.
#![cfg(target_os = "linux")]

mod bad_input;
mod bad_plugins;
mod confinement;
mod developers;
mod durability;
mod gdb;
mod kit;
mod limits;
mod media;
mod odd_paths;
mod outputs;
mod patches;
mod pine;
mod profiles;
mod sandbox;
#[cfg(feature = "devices")]
mod speaker;
mod state_format;
mod states;
#[cfg(feature = "window")]
mod window;
