//! A gzip stream over a whole image, made seekable by an index of places to resume from.

mod index;
mod stream;

use super::{Container, Plain};
use index::Index;
use plugin_api::{Log, Result};
use std::path::Path;
use stream::Stream;

pub const MAGIC: &[u8] = b"\x1F\x8B";

/// An open image.
pub struct Gzip {
    stream: Stream,
    index: Index,
}

impl Gzip {
    /// Opens an image. Unless `cache` holds its index, this reads it through once to make one.
    pub fn open(mut file: Plain, cache: Option<&Path>, log: &Log) -> Result<Self> {
        let name = index::file_name(&mut file)?;
        let cached = cache.and_then(|cache| Index::load(&cache.join(&name)));
        let mut stream = Stream::new(file.file)?;
        let index = match cached {
            Some(index) => index,
            None => Index::build(&mut stream, file.length, cache, &name, log)?,
        };
        Ok(Self { stream, index })
    }
}

impl Container for Gzip {
    fn length(&self) -> u64 {
        self.index.image_bytes
    }

    fn read_at(&mut self, offset: u64, out: &mut [u8]) -> Result<()> {
        let (nearest, position) = self.index.nearest(offset);
        if !self.stream.position().is_some_and(|current| (position..=offset).contains(&current)) {
            self.stream.resume(&*self.index.checkpoint(nearest)?)?;
        }
        self.stream.read_at(offset, out)
    }
}
