//! The disc plugins, on images that the tests make.

mod cue;
mod damage;
mod folder;
mod formats;
mod pack;

use cdvd::Image;
use plugin_api::cdvd::Cdvd;
use plugin_api::{Context, Plugin, Result};
use std::path::Path;

fn open_with(context: &Context, path: &Path) -> Result<Image> {
    let mut image = Image::create(context)?;
    image.open(path)?;
    Ok(image)
}

fn open(path: &Path) -> Result<Image> {
    open_with(&Context::of::<Image>().with_log(plugin_api::Log::new(|_, _| {})), path)
}

fn read(disc: &mut dyn Cdvd, first: u32, sectors: u32) -> Result<Vec<u8>> {
    let mut data = vec![0xAA; sectors as usize * pack::SECTOR];
    disc.read(first, &mut data).map(|()| data)
}

fn read_all(path: &Path) -> Result<Vec<u8>> {
    let mut image = open(path)?;
    let sectors = image.disc().unwrap().sectors;
    read(&mut image, 0, sectors.min(10_000))
}
