//! The disc plugins: `image` reads disc images, and `folder` presents a folder as a disc.
//!
//! A container gives the bytes of an image, however they are packed. A layout says where each
//! sector lies in those bytes. A reader serves sectors from a layout, and reads ahead.

mod chd_tracks;
mod container;
mod cue;
mod folder;
mod image;
mod layout;
mod panics;
mod probe;
mod reader;

pub use folder::Folder;
pub use image::{Image, recognises};

use plugin_api::Export;

/// The plugins of this library.
pub fn plugins() -> Vec<Export> {
    vec![Export::cdvd::<Image>(), Export::cdvd::<Folder>()]
}
