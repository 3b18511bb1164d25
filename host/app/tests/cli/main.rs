//! The binary, as users and plugin authors meet it.
#![cfg(target_os = "linux")]

mod bad_input;
mod bad_plugins;
mod kit;
mod media;
mod outputs;
mod profiles;
mod sandbox;
#[cfg(feature = "devices")]
mod speaker;
#[cfg(feature = "window")]
mod window;
