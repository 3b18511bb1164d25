//! Where the pixels of a buffer lie in the local memory.

use super::{BLOCKS, BLOCKS_PER_PAGE, Format, Packing, PageSet};
use crate::Rect;

/// Transfer and display coordinates wrap here.
pub const COORDINATE_LIMIT: u32 = 2048;

/// A two-dimensional view of the local memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Buffer {
    /// The first block.
    pub base: u32,
    /// Pages from one row of pages to the next.
    pub pages_per_row: u32,
    /// The format of its pixels.
    pub format: Format,
}

impl Buffer {
    /// A buffer whose `width` is in units of 64 pixels, as registers give it.
    pub const fn new(base: u32, width: u32, format: Format) -> Self {
        Self { base, pages_per_row: width >> (format.packing().page_log2()[0] - 6), format }
    }

    /// The part of a block's number that depends on the column.
    #[inline(always)]
    pub const fn block_across(&self, x: u32) -> u32 {
        let packing = self.format.packing();
        let block = x >> packing.block_log2()[0];
        let in_page = match (self.format, packing) {
            (Format::Ct16S | Format::Z16S, _) => (block & 1) << 1 | (block & 2) << 3,
            (_, Packing::Half | Packing::Nibble) => (block & 1) << 1 | (block & 2) << 2,
            _ => block & 1 | (block & 2) << 1 | (block & 4) << 2,
        };
        (x >> packing.page_log2()[0]) * BLOCKS_PER_PAGE + in_page
    }

    /// The part of a block's number that depends on the row, with the base.
    #[inline(always)]
    pub const fn block_down(&self, y: u32) -> u32 {
        let packing = self.format.packing();
        let block = y >> packing.block_log2()[1];
        let in_page = match (self.format, packing) {
            (Format::Ct16S | Format::Z16S, _) => block & 1 | (block & 2) << 2 | block & 4,
            (_, Packing::Half | Packing::Nibble) => block & 1 | (block & 2) << 1 | (block & 4) << 2,
            _ => (block & 1) << 1 | (block & 2) << 2,
        };
        self.base + (y >> packing.page_log2()[1]) * self.pages_per_row * BLOCKS_PER_PAGE + in_page
    }

    /// The bits of a block's number that are inverted: depth formats swap a page's quarters.
    #[inline(always)]
    pub const fn block_flip(&self) -> u32 {
        if self.format.is_depth() { 24 } else { 0 }
    }

    /// The block that holds a pixel.
    #[inline(always)]
    pub const fn block(&self, x: u32, y: u32) -> usize {
        ((self.block_across(x) + self.block_down(y)) ^ self.block_flip()) as usize % BLOCKS
    }

    /// The blocks that hold row `y`, for finding many of them quickly.
    #[inline(always)]
    pub(super) fn row_of_blocks(&self, y: u32) -> BlockRow {
        let [block_log2, page_log2] =
            [self.format.packing().block_log2()[0], self.format.packing().page_log2()[0]];
        let mut in_page = [0; 8];
        for (block, number) in (0..).zip(&mut in_page) {
            *number = self.block_across(block << block_log2) % BLOCKS_PER_PAGE;
        }
        BlockRow {
            first: self.block_down(y),
            in_page,
            flip: self.block_flip(),
            block_log2,
            page_log2,
        }
    }

    /// The pages that hold `rect`, which has no negative coordinate.
    pub fn pages(&self, rect: &Rect) -> PageSet {
        let mut pages = PageSet::default();
        if rect.is_empty() {
            return pages;
        }
        let (left, right) = (rect.left as u32, rect.right as u32 - 1);
        let (first, last) = (self.block_across(left), self.block_across(right));
        let row_mask = (1 << self.format.packing().page_log2()[1]) - 1;
        let mut top = rect.top as u32;
        while top < rect.bottom as u32 {
            let bottom = (top | row_mask).min(rect.bottom as u32 - 1);
            let first = (first + self.block_down(top)) / BLOCKS_PER_PAGE;
            pages.insert_run(first, (last + self.block_down(bottom)) / BLOCKS_PER_PAGE);
            top = bottom + 1;
        }
        pages
    }

    /// Whether two pixels of `rect` may share an address, because it is wider than the buffer or
    /// larger than the memory.
    pub fn overlaps_itself(&self, rect: &Rect) -> bool {
        let pages = rect.cells(self.format.packing().page_log2());
        let (across, down) = (pages.width() as u32, pages.height() as u32);
        !rect.is_empty()
            && down > 1
            && (across > self.pages_per_row
                || ((down - 1) * self.pages_per_row + across) as usize > PageSet::PAGES)
    }
}

/// One row of a buffer's blocks.
pub(super) struct BlockRow {
    first: u32,
    in_page: [u32; 8],
    flip: u32,
    block_log2: u32,
    page_log2: u32,
}

impl BlockRow {
    /// As [`Buffer::block`].
    #[inline(always)]
    pub fn block(&self, x: u32) -> usize {
        let across = (x >> self.page_log2) * BLOCKS_PER_PAGE
            + self.in_page[(x >> self.block_log2) as usize % 8];
        ((self.first + across) ^ self.flip) as usize % BLOCKS
    }
}

/// The rectangle of an image transfer. Its pixels are numbered row by row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Area {
    /// The buffer that it lies in.
    pub buffer: Buffer,
    /// The first column.
    pub x: u32,
    /// The first row.
    pub y: u32,
    /// The number of columns.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
}

impl Area {
    /// The number of pixels.
    pub const fn pixels(&self) -> u32 {
        self.width * self.height
    }

    /// The position in the buffer of a column and row of the area.
    #[inline(always)]
    pub const fn position(&self, column: u32, row: u32) -> (u32, u32) {
        ((self.x + column) % COORDINATE_LIMIT, (self.y + row) % COORDINATE_LIMIT)
    }

    /// A rectangle around it, which spans a whole axis where the area wraps.
    pub fn bounds(&self) -> Rect {
        let span = |start: u32, length: u32| match start + length {
            end if end > COORDINATE_LIMIT => (0, COORDINATE_LIMIT as i32),
            end => (start as i32, end as i32),
        };
        let ((left, right), (top, bottom)) = (span(self.x, self.width), span(self.y, self.height));
        Rect::new(left, top, right, bottom)
    }

    /// The pages that it may touch.
    pub fn pages(&self) -> PageSet {
        self.buffer.pages(&self.bounds())
    }
}
