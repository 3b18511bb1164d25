//! The 4 MiB of local memory: 512 pages of 32 blocks of 4 columns of 16 words.

mod buffer;
mod column;
mod format;
mod image;
mod pages;

pub use buffer::{Area, Buffer, COORDINATE_LIMIT};
pub use format::{Format, Packing};
pub use pages::PageSet;

/// The number of blocks in a page.
pub const BLOCKS_PER_PAGE: u32 = 32;
/// The number of blocks in the memory.
pub const BLOCKS: usize = PageSet::PAGES * BLOCKS_PER_PAGE as usize;
/// The number of words in a block.
pub const BLOCK_WORDS: usize = 64;
/// The number of words in a page.
pub const PAGE_WORDS: usize = BLOCK_WORDS * BLOCKS_PER_PAGE as usize;
/// The number of words in the memory.
pub const WORDS: usize = BLOCKS * BLOCK_WORDS;

/// The local memory, aligned so that a column is a cache line.
#[derive(Clone, Copy, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Memory {
    blocks: [[u32; BLOCK_WORDS]; BLOCKS],
}

impl Memory {
    /// A memory full of zeros.
    pub fn boxed() -> Box<Self> {
        bytemuck::zeroed_box()
    }

    /// Every word, in address order.
    pub fn words(&self) -> &[u32] {
        self.blocks.as_flattened()
    }

    /// Every word, to change.
    pub fn words_mut(&mut self) -> &mut [u32] {
        self.blocks.as_flattened_mut()
    }

    /// Makes the given pages equal to `other`'s.
    pub fn copy_pages(&mut self, other: &Self, pages: PageSet) {
        for start in pages.iter().map(|page| page * PAGE_WORDS) {
            self.words_mut()[start..][..PAGE_WORDS]
                .copy_from_slice(&other.words()[start..][..PAGE_WORDS]);
        }
    }

    /// The value of one pixel.
    #[inline]
    pub fn read(&self, buffer: &Buffer, x: u32, y: u32) -> u32 {
        let format = buffer.format;
        let (word, shift) = format.packing().place(x, y);
        self.blocks[buffer.block(x, y)][word] >> (shift + format.shift()) & format.max_value()
    }

    /// Sets one pixel, leaving the rest of its word alone.
    #[inline]
    pub fn write(&mut self, buffer: &Buffer, x: u32, y: u32, value: u32) {
        let format = buffer.format;
        let (word, shift) = format.packing().place(x, y);
        let shift = shift + format.shift();
        let word = &mut self.blocks[buffer.block(x, y)][word];
        *word = *word & !(format.max_value() << shift) | (value & format.max_value()) << shift;
    }
}
