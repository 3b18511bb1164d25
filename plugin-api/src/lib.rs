//! The contract between plugstation and its plugins.
//!
//! A Rust plugin implements [`Plugin`] and the trait of its kind: [`gs::Renderer`],
//! [`spu2::Spu2`], [`audio::Audio`], [`pad::Pad`] or [`cdvd::Cdvd`]. It is a `cdylib` that calls
//! [`export!`] once. Plugins in other languages fill in the tables of [`abi`], which
//! `include/plugstation.h` declares.
//!
//! The host never calls one instance from two threads at once, but may move it between calls.
//! Several instances may be alive together, so a plugin keeps no global state.

pub mod abi;
pub mod audio;
pub mod cdvd;
mod context;
mod error;
mod export;
pub mod gs;
mod log;
pub mod pad;
mod plain;
mod plugin;
mod setting;
pub mod spu2;

pub use context::Context;
pub use error::{Error, Result};
pub use export::{Export, Library};
pub use log::{Level, Log};
pub use plugin::{Kind, Plugin};
pub use setting::{Setting, SettingKind};
