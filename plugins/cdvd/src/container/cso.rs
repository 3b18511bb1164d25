//! CSO and ZSO: a header, a table of positions, and blocks packed with deflate or LZ4.

use super::{Blocks, Container, MAX_IMAGE_BYTES, Plain};
use bytemuck::{Pod, Zeroable};
use miniz_oxide::inflate::decompress_slice_iter_to_slice;
use plugin_api::{Error, Result};

pub const CSO_MAGIC: &[u8] = b"CISO";
pub const ZSO_MAGIC: &[u8] = b"ZISO";

const MAX_BLOCK_BYTES: u32 = 16 << 20;
/// In a position, this marks a stored block, or in CSO version 2 an LZ4 one.
const FLAG: u32 = 1 << 31;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Header {
    magic: [u8; 4],
    /// Often wrong, and never needed.
    header_bytes: u32,
    image_bytes: u64,
    block_bytes: u32,
    version: u8,
    /// How far positions are shifted right.
    shift: u8,
    unused: [u8; 2],
}

enum Packing {
    Stored,
    Deflate,
    Lz4,
}

/// An open image. The table stays on disk, so opening takes the same time at any size.
pub struct Cso {
    file: Plain,
    header: Header,
    packed: Vec<u8>,
}

impl Cso {
    pub fn open(mut file: Plain) -> Result<Self> {
        let mut header = Header::zeroed();
        file.read_at(0, bytemuck::bytes_of_mut(&mut header))?;
        if header.version > 2 {
            return Err(Error::new(format!(
                "version {} of the CSO format is unknown",
                header.version
            )));
        }
        if !(1..=MAX_BLOCK_BYTES).contains(&header.block_bytes)
            || !(1..=MAX_IMAGE_BYTES).contains(&header.image_bytes)
            || header.shift > 24
        {
            return Err(Error::new("the compressed image's header is corrupt"));
        }
        let mut image = Self { file, header, packed: Vec::new() };
        let last_block = header.image_bytes.div_ceil(header.block_bytes.into()) - 1;
        let [_, last_entry] = image.entries(last_block)?;
        let end = image.position(last_entry);
        // Some packers count padding after the last block that they do not write.
        if end >= image.file.length() + (1 << header.shift) {
            let length = image.file.length();
            return Err(Error::new(format!(
                "the image is truncated: it has {length} of its {end} bytes"
            )));
        }
        Ok(image)
    }

    /// The table's entries for a block and the next.
    fn entries(&mut self, block: u64) -> Result<[u32; 2]> {
        let mut entries = [0; 2];
        self.file.read_at(
            size_of::<Header>() as u64 + block * 4,
            bytemuck::bytes_of_mut(&mut entries),
        )?;
        Ok(entries)
    }

    fn position(&self, entry: u32) -> u64 {
        u64::from(entry & !FLAG) << self.header.shift
    }

    fn packing(&self, entry: u32, length: u64) -> Packing {
        let is_zso = self.header.magic == ZSO_MAGIC;
        let is_version_2 = !is_zso && self.header.version == 2;
        match (entry & FLAG != 0, is_version_2) {
            (_, true) if length >= self.header.block_bytes.into() => Packing::Stored,
            (true, true) => Packing::Lz4,
            (true, false) => Packing::Stored,
            (false, _) if is_zso => Packing::Lz4,
            (false, _) => Packing::Deflate,
        }
    }
}

impl Blocks for Cso {
    fn length(&self) -> u64 {
        self.header.image_bytes
    }

    fn block_bytes(&self) -> usize {
        self.header.block_bytes as usize
    }

    fn unpack(&mut self, index: u64, out: &mut [u8]) -> Result<()> {
        let corrupt = || Error::new(format!("block {index} of the compressed image is corrupt"));
        let wanted = (self.length() - index * out.len() as u64).min(out.len() as u64) as usize;
        let [entry, next] = self.entries(index)?;
        let start = self.position(entry);
        let length = self.position(next).checked_sub(start).ok_or_else(corrupt)?;
        // Anything beyond twice a block's size can only be padding.
        let useful =
            length.min(2 * out.len() as u64 + 64).min(self.file.length().saturating_sub(start));
        self.packed.resize(useful as usize, 0);
        self.file.read_at(start, &mut self.packed)?;

        let packed = &self.packed[..];
        let unpacked = match self.packing(entry, length) {
            Packing::Stored => packed.get(..wanted).map(|stored| {
                out[..wanted].copy_from_slice(stored);
                wanted
            }),
            Packing::Deflate => {
                decompress_slice_iter_to_slice(out, [packed].into_iter(), false, true).ok()
            }
            Packing::Lz4 => without_padding(packed, wanted)
                .and_then(|block| lz4_flex::decompress_into(block, out).ok()),
        };
        if unpacked.is_some_and(|length| length >= wanted) { Ok(()) } else { Err(corrupt()) }
    }
}

/// An LZ4 block does not mark its end, and padding would be read as more of it. This follows the
/// block's lengths to the run of literals that completes `wanted` bytes.
fn without_padding(packed: &[u8], wanted: usize) -> Option<&[u8]> {
    const MIN_MATCH: usize = 4;
    fn run_length(nibble: u8, rest: &mut &[u8]) -> Option<usize> {
        let mut length = usize::from(nibble);
        let mut continues = nibble == 0xF;
        while continues {
            let byte = *rest.split_off_first()?;
            length += usize::from(byte);
            continues = byte == 0xFF;
        }
        Some(length)
    }

    let (mut rest, mut produced) = (packed, 0);
    loop {
        let token = *rest.split_off_first()?;
        let literals = run_length(token >> 4, &mut rest)?;
        rest = rest.get(literals..)?;
        produced += literals;
        if produced >= wanted {
            return Some(&packed[..packed.len() - rest.len()]);
        }
        rest = rest.get(size_of::<u16>()..)?;
        produced += run_length(token & 0xF, &mut rest)? + MIN_MATCH;
    }
}
