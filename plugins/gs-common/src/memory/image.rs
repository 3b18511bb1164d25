//! Moves rectangles of pixels into, out of and within the local memory.
//!
//! The bulk functions are inlined, so that a caller compiled for wider vectors gets them too.

use super::{Area, Buffer, COORDINATE_LIMIT, Format, Memory, column};
use crate::Rect;

/// Evaluates `$body` with `$name` bound to a constant format that has `$format`'s pixel layout.
macro_rules! with_constant_layout {
    ($format:expr, $name:ident => $body:expr) => {
        with_constant_layout!($format, $name => $body;
            Ct32 | Z32, Ct24 | Z24, Ct16 | Ct16S | Z16 | Z16S, T8, T4, T8H, T4Hl, T4Hh)
    };
    ($format:expr, $name:ident => $body:expr; $($first:ident $(| $other:ident)*),*) => {
        match $format {
            $(Format::$first $(| Format::$other)* => {
                const $name: Format = Format::$first;
                $body
            })*
        }
    };
}

impl Memory {
    /// Stores the whole pixels in `data`, starting at pixel number `first` of `area`.
    #[inline(always)]
    pub fn upload(&mut self, area: &Area, first: u32, data: &[u8]) {
        let format = area.buffer.format;
        let bits = format.bits() as usize;
        let end = area.pixels().min(first + (data.len() * 8 / bits) as u32);
        let strip_height = column::height(format.packing()) as u32;
        let block_width = 1 << format.packing().block_log2()[0];
        // Within a strip of rows, whole columns lie between a ragged head and a ragged tail.
        let head = (area.x.next_multiple_of(block_width) - area.x).min(area.width);
        let tail = head + (area.width - head) / block_width * block_width;
        let has_columns = tail > head && area.x + area.width <= COORDINATE_LIMIT;
        let mut pixel = first;
        while pixel < end {
            let (column, row) = (pixel % area.width, pixel / area.width);
            let skipped = (pixel - first) as usize;
            let is_strip = has_columns
                && column == 0
                && (area.y + row).is_multiple_of(strip_height)
                && end - pixel >= area.width * strip_height
                && (bits > 4 || (skipped as u32 | area.width | head).is_multiple_of(2));
            if !is_strip {
                let count = (area.width - column).min(end - pixel);
                self.upload_run(area, (column, row), count, data, skipped);
                pixel += count;
                continue;
            }
            let strip = &data[(skipped + head as usize) * bits / 8..];
            let columns = Area { x: area.x + head, width: tail - head, ..*area };
            let stride = area.width as usize * bits / 8;
            with_constant_layout!(format, LAYOUT => self.upload_strip(LAYOUT, &columns, row, strip, stride));
            for line in (0..strip_height).filter(|_| columns.width != area.width) {
                let skipped = skipped + (line * area.width) as usize;
                self.upload_run(area, (0, row + line), head, data, skipped);
                let (count, skipped) = (area.width - tail, skipped + tail as usize);
                self.upload_run(area, (tail, row + line), count, data, skipped);
            }
            pixel += area.width * strip_height;
        }
    }

    #[inline(always)]
    fn upload_strip(&mut self, layout: Format, area: &Area, row: u32, data: &[u8], stride: usize) {
        let (left, y) = area.position(0, row);
        let index = y as usize / column::height(layout.packing()) % 4;
        let width_log2 = layout.packing().block_log2()[0];
        let blocks = area.buffer.row_of_blocks(y);
        let below = area.buffer.row_of_blocks(y + (1 << layout.packing().block_log2()[1]));
        for step in 0..area.width >> width_log2 {
            let x = left + (step << width_log2);
            prefetch(&self.blocks[below.block(x)][index * 16..][..16]);
            let block = &mut self.blocks[blocks.block(x)];
            let source = &data[((step << width_log2) * layout.bits() / 8) as usize..];
            column::pack(
                layout,
                &mut block.as_chunks_mut().0[index],
                index % 2 == 1,
                source,
                stride,
            );
        }
    }

    /// Stores `count` pixels of one row, from pixel number `skipped` of `data` on.
    fn upload_run(
        &mut self,
        area: &Area,
        start: (u32, u32),
        count: u32,
        data: &[u8],
        skipped: usize,
    ) {
        let bits = area.buffer.format.bits() as usize;
        for step in 0..count {
            let bit = (skipped + step as usize) * bits;
            let bytes = data[bit / 8..][..bits.div_ceil(8)].iter().rev();
            let value = bytes.fold(0, |value, &byte| value << 8 | u32::from(byte)) >> (bit % 8);
            let (x, y) = area.position(start.0 + step, start.1);
            self.write(&area.buffer, x, y, value);
        }
    }

    /// Copies between two areas of one size. Every pixel is read before any is written.
    pub fn copy(&mut self, from: &Area, to: &Area) {
        let width = from.width as usize;
        let mut pixels: Vec<u32> = vec![0; from.pixels() as usize];
        self.read_area(from, &mut pixels);
        if to.buffer.format.bits() == 32 && cfg!(target_endian = "little") {
            return self.upload(to, 0, bytemuck::cast_slice(&pixels));
        }
        for (row, line) in (0..).zip(pixels.chunks(width.max(1))) {
            for (column, &pixel) in (0..).zip(line) {
                let (x, y) = to.position(column, row);
                self.write(&to.buffer, x, y, pixel);
            }
        }
    }

    /// Writes every pixel of `area` to `out`, row by row.
    #[inline(always)]
    pub fn read_area(&self, area: &Area, out: &mut [u32]) {
        let rect = Rect::at(area.x as i32, area.y as i32, area.width as i32, area.height as i32);
        if rect == area.bounds() {
            return self.read_rect(&area.buffer, &rect, (out, area.width as usize));
        }
        for (pixel, slot) in (0..area.pixels()).zip(out) {
            let (x, y) = area.position(pixel % area.width, pixel / area.width);
            *slot = self.read(&area.buffer, x, y);
        }
    }

    /// Writes every pixel of `rect` to `out`, whose rows are `stride` apart.
    #[inline(always)]
    pub fn read_rect(&self, buffer: &Buffer, rect: &Rect, (out, stride): (&mut [u32], usize)) {
        if rect.is_empty() {
            return;
        }
        with_constant_layout!(buffer.format, LAYOUT => self.read_blocks(LAYOUT, buffer, rect, (out, stride)));
    }

    #[inline(always)]
    fn read_blocks(
        &self,
        layout: Format,
        buffer: &Buffer,
        rect: &Rect,
        (out, stride): (&mut [u32], usize),
    ) {
        let size = layout.packing().block_log2();
        let (width, height) = (1 << size[0], 1 << size[1]);
        let offset = |x: i32, y: i32| (y - rect.top) as usize * stride + (x - rect.left) as usize;
        let mut spare = [0; 32 * 16];
        let cells = rect.cells(size);
        for top in (cells.top..cells.bottom).map(|row| row * height) {
            let row = buffer.row_of_blocks(top as u32);
            for left in (cells.left..cells.right).map(|column| column * width) {
                // A row's blocks are scattered, so the processor does not see them coming.
                prefetch(&self.blocks[row.block((left + 4 * width) as u32)]);
                let whole = Rect::at(left, top, width, height);
                let part = whole.intersection(rect);
                let target = if part == whole {
                    (&mut out[offset(left, top)..], stride)
                } else {
                    (&mut spare[..], width as usize)
                };
                unpack_block(layout, &self.blocks[row.block(left as u32)], target);
                if part == whole {
                    continue;
                }
                for y in part.top..part.bottom {
                    let line = &spare[((y - top) * width + part.left - left) as usize..];
                    let count = part.width() as usize;
                    out[offset(part.left, y)..][..count].copy_from_slice(&line[..count]);
                }
            }
        }
    }
}

/// Starts fetching `words` into the cache.
#[inline(always)]
fn prefetch(words: &[u32]) {
    #[cfg(target_arch = "x86_64")]
    for line in words.chunks(16) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 processor has the instruction, and it accesses nothing.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(line.as_ptr().cast()) }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = words;
}

#[inline(always)]
fn unpack_block(layout: Format, block: &[u32], (out, stride): (&mut [u32], usize)) {
    for (index, words) in block.as_chunks().0.iter().enumerate() {
        let rows = &mut out[index * column::height(layout.packing()) * stride..];
        column::unpack(layout, words, index % 2 == 1, (rows, stride));
    }
}
