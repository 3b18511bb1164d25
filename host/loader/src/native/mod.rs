//! The host's side of the C ABI: all the `unsafe` that loading a plugin takes.
//!
//! A plugin is native code that the user chose. Everything that can be checked is, and for the
//! rest each safety comment relies on the plugin keeping the contract in `plugin_api::abi`.

mod audio;
mod cdvd;
mod descriptor;
mod gs;
mod instance;
mod library;
mod pad;
mod settings;
mod spu2;

pub(crate) use descriptor::{Descriptor, Plugin};
pub(crate) use library::{find, linked, open};
