//! The bytes of an image, whatever they are packed in.

mod chd;
mod cso;
mod gzip;

pub use self::chd::{ChdFile, MAGIC as CHD_MAGIC};
pub use cso::{CSO_MAGIC, Cso, ZSO_MAGIC};
pub use gzip::{Gzip, MAGIC as GZIP_MAGIC};

use plugin_api::{Error, Result};
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

/// Twice the largest DVD. A header that claims more is corrupt.
pub const MAX_IMAGE_BYTES: u64 = 16 << 30;

/// Bytes that can be read in any order.
pub trait Container: Send {
    /// How many there are.
    fn length(&self) -> u64;

    /// Fills `out` from `offset`. The caller stays within the length.
    fn read_at(&mut self, offset: u64, out: &mut [u8]) -> Result<()>;
}

/// A file as it stands.
pub struct Plain {
    file: File,
    length: u64,
}

impl Plain {
    pub fn open(path: &Path) -> Result<Self> {
        let mut file = File::open(path)?;
        // Unlike the metadata, this also measures a drive's device.
        let length = file.seek(SeekFrom::End(0))?;
        Ok(Self { file, length })
    }

    /// The first `limit` bytes, or all if there are fewer.
    pub fn head(&mut self, limit: usize) -> Result<Vec<u8>> {
        let mut head = vec![0; self.length.min(limit as u64) as usize];
        self.read_at(0, &mut head)?;
        Ok(head)
    }
}

impl Container for Plain {
    fn length(&self) -> u64 {
        self.length
    }

    fn read_at(&mut self, offset: u64, out: &mut [u8]) -> Result<()> {
        self.file.seek(SeekFrom::Start(offset))?;
        self.file.read_exact(out).map_err(explain)
    }
}

/// An image packed in blocks of one size.
pub trait Blocks: Send {
    /// The unpacked length of the image.
    fn length(&self) -> u64;

    /// The unpacked length of a block.
    fn block_bytes(&self) -> usize;

    /// Unpacks a block into `out`, which has a block's length.
    fn unpack(&mut self, index: u64, out: &mut [u8]) -> Result<()>;
}

/// Reads packed blocks as plain bytes, keeping the last block.
pub struct Unpacked<B> {
    blocks: B,
    index: Option<u64>,
    block: Vec<u8>,
}

impl<B: Blocks> Unpacked<B> {
    pub fn new(blocks: B) -> Self {
        Self { index: None, block: vec![0; blocks.block_bytes()], blocks }
    }
}

impl<B: Blocks> Container for Unpacked<B> {
    fn length(&self) -> u64 {
        self.blocks.length()
    }

    fn read_at(&mut self, mut offset: u64, mut out: &mut [u8]) -> Result<()> {
        let block_bytes = self.block.len() as u64;
        while !out.is_empty() {
            let index = offset / block_bytes;
            if self.index.take() != Some(index) {
                self.blocks.unpack(index, &mut self.block)?;
            }
            self.index = Some(index);
            let copied = (&self.block[(offset % block_bytes) as usize..]).read(out)?;
            out = &mut out[copied..];
            offset += copied as u64;
        }
        Ok(())
    }
}

/// Says "truncated" where the system would say "failed to fill whole buffer".
fn explain(error: io::Error) -> Error {
    match error.kind() {
        ErrorKind::UnexpectedEof => Error::new("the image is truncated"),
        _ => error.into(),
    }
}
