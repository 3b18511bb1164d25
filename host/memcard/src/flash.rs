//! A card's flash memory: pages, erase blocks and spare areas.

use crate::ecc::{self, EccResult};
use std::io::{self, Read, Write};
use std::sync::Arc;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

/// Data bytes in a page.
pub const PAGE_BYTES: usize = 512;
/// Bytes after each page's data, which hold its error-correcting code.
pub const SPARE_BYTES: usize = 16;
/// Pages that are erased together.
pub const BLOCK_PAGES: u32 = 16;

const ERASED: u8 = 0xFF;
const PAGES_PER_MEBIBYTE: u32 = 2048;

/// The size of a card, and whether its file keeps the spare areas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// 8, 16, 32 or 64.
    pub mebibytes: u32,
    /// Whether each page is stored with its spare area.
    pub ecc: bool,
}

impl Shape {
    /// Sony's own card, as a `.ps2` file holds it.
    pub const STANDARD: Self = Self { mebibytes: 8, ecc: true };

    /// The shape of a card whose file has this length.
    pub fn of_file(length: u64) -> Option<Self> {
        let shapes =
            [8, 16, 32, 64].map(|mebibytes| [true, false].map(|ecc| Self { mebibytes, ecc }));
        shapes.into_iter().flatten().find(|shape| shape.file_bytes() == length)
    }

    /// The number of pages.
    pub fn pages(self) -> u32 {
        self.mebibytes * PAGES_PER_MEBIBYTE
    }

    /// The length of the card's file.
    pub fn file_bytes(self) -> u64 {
        u64::from(self.pages()) * self.stored_page_bytes() as u64
    }

    fn stored_page_bytes(self) -> usize {
        PAGE_BYTES + if self.ecc { SPARE_BYTES } else { 0 }
    }
}

/// The contents of a card. Blocks are shared until written, so erased ones take no memory and a
/// clone for saving costs next to nothing. Page numbers wrap at the card's size.
#[derive(Clone, PartialEq, Eq)]
pub struct Flash {
    shape: Shape,
    blocks: Vec<Arc<Vec<u8>>>,
}

impl Flash {
    /// A card with every block erased.
    pub fn erased(shape: Shape) -> Self {
        let block = Arc::new(vec![ERASED; shape.stored_page_bytes() * BLOCK_PAGES as usize]);
        Self { shape, blocks: vec![block; (shape.pages() / BLOCK_PAGES) as usize] }
    }

    pub(crate) fn load(shape: Shape, file: &mut dyn Read) -> io::Result<Self> {
        let mut flash = Self::erased(shape);
        let mut stored = flash.blocks[0].to_vec();
        for block in &mut flash.blocks {
            file.read_exact(&mut stored)?;
            if stored != **block {
                *block = Arc::new(stored.clone());
            }
        }
        Ok(flash)
    }

    pub(crate) fn save(&self, file: &mut dyn Write) -> io::Result<()> {
        self.blocks.iter().try_for_each(|block| file.write_all(block))
    }

    /// The card's size and kind.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// A hash of the contents.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = Xxh3::new();
        // Erased blocks are mostly one and the same.
        for run in self.blocks.chunk_by(Arc::ptr_eq) {
            let hash = xxh3_64(&run[0]).to_le_bytes();
            run.iter().for_each(|_| hasher.update(&hash));
        }
        hasher.digest()
    }

    /// Whether the card holds nothing: it is all ones, or all zeros as a plain new file is.
    pub fn is_blank(&self) -> bool {
        let first = &self.blocks[0];
        [ERASED, 0].iter().any(|fill| first.iter().all(|byte| byte == fill))
            && self.blocks.iter().all(|block| block == first)
    }

    /// A page's data, corrected where its code allows.
    pub fn page(&self, page: u32) -> [u8; PAGE_BYTES] {
        self.checked_page(page).0
    }

    pub(crate) fn checked_page(&self, page: u32) -> ([u8; PAGE_BYTES], EccResult) {
        let (stored, spare) = self.stored(page).split_at(PAGE_BYTES);
        let mut data = [0; PAGE_BYTES];
        data.copy_from_slice(stored);
        let result =
            if is_erased(spare) { EccResult::Clean } else { ecc::correct(&mut data, spare) };
        (data, result)
    }

    /// Replaces a page's data and its code.
    pub fn set_page(&mut self, page: u32, data: &[u8; PAGE_BYTES]) {
        let (stored, spare) = self.stored_mut(page).split_at_mut(PAGE_BYTES);
        stored.copy_from_slice(data);
        spare.copy_from_slice(&ecc::spare(data)[..spare.len()]);
    }

    /// A page and its spare area as the chip sends them. A file without ECC gets a fresh code.
    pub fn raw_page(&self, page: u32) -> Vec<u8> {
        let mut raw = self.stored(page).to_vec();
        if !self.shape.ecc {
            raw.extend(if is_erased(&raw) { [ERASED; SPARE_BYTES] } else { ecc::spare(&raw) });
        }
        raw
    }

    /// Programs bytes from `offset` in a page and its spare area. Flash can only clear bits.
    pub fn program(&mut self, page: u32, offset: usize, bytes: &[u8]) {
        for (stored, byte) in self.stored_mut(page).iter_mut().skip(offset).zip(bytes) {
            *stored &= byte;
        }
    }

    /// Erases the block that holds `page`.
    pub fn erase_block(&mut self, page: u32) {
        let (block, _) = self.locate(page);
        Arc::make_mut(&mut self.blocks[block]).fill(ERASED);
    }

    fn locate(&self, page: u32) -> (usize, std::ops::Range<usize>) {
        let length = self.shape.stored_page_bytes();
        let start = (page % BLOCK_PAGES) as usize * length;
        ((page / BLOCK_PAGES) as usize % self.blocks.len(), start..start + length)
    }

    fn stored(&self, page: u32) -> &[u8] {
        let (block, range) = self.locate(page);
        &self.blocks[block][range]
    }

    fn stored_mut(&mut self, page: u32) -> &mut [u8] {
        let (block, range) = self.locate(page);
        &mut Arc::make_mut(&mut self.blocks[block])[range]
    }
}

fn is_erased(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == ERASED)
}
