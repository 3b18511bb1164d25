//! A cache of textures decoded to rows of 32-bit colours.
//!
//! A texture is decoded a page at a time, as far as primitives read it, and a page is decoded
//! again once the memory under it has been written.

use gs_common::Rect;
use gs_common::clut::Clut;
use gs_common::draw::{TexelRange, Texture};
use gs_common::memory::{BLOCKS_PER_PAGE, Buffer, Memory, PageSet};
use gs_common::registers::Texa;
use rustc_hash::FxHashMap;

/// Beyond this many texels, what has not been used lately is dropped.
const BUDGET: usize = 16 << 20;
/// A texture is kept under this many CLUTs before the oldest is reused.
const CLUTS_KEPT: usize = 8;
/// Indexed textures often live in the top bytes of a 24-bit buffer, so those are tracked apart.
const WORD_PARTS: [u32; 2] = [0x00FF_FFFF, 0xFF00_0000];

/// Each level's buffer, width and height.
type Source = [(Buffer, u16, u16); Texture::MAX_LEVELS];

/// Where a level lies in [`Decoded::texels`].
#[derive(Clone, Copy, Default)]
pub struct LevelLayout {
    pub start: usize,
    pub stride: usize,
    first_tile: usize,
    tiles_across: usize,
}

/// One texture under one CLUT.
pub struct Decoded {
    pub texels: Vec<u32>,
    pub levels: [LevelLayout; Texture::MAX_LEVELS],
    colors: Vec<u32>,
    texa: Texa,
    /// When each page-sized tile was decoded, or 0.
    tiles: Vec<u64>,
    last_batch: u64,
}

/// Names a [`Decoded`] until the next batch starts.
pub struct Handle(Source, usize);

/// The cache.
pub struct Textures {
    entries: FxHashMap<Source, Vec<Decoded>>,
    texels: usize,
    /// When each part of each page's words was last written.
    written: Box<[[u64; PageSet::PAGES]; 2]>,
    clock: u64,
    batch: u64,
    colors: Vec<u32>,
}

impl Decoded {
    fn new(source: &Source) -> Self {
        let mut levels = [LevelLayout::default(); Texture::MAX_LEVELS];
        let (mut start, mut first_tile) = (0, 0);
        for (layout, &(buffer, width, height)) in
            levels.iter_mut().zip(source).filter(|(_, level)| level.1 > 0)
        {
            let tiles = Rect::at(0, 0, width.into(), height.into())
                .cells(buffer.format.packing().page_log2());
            // The padding keeps a column of texels from falling into one cache set.
            let stride = usize::from(width).next_multiple_of(32) + 16;
            *layout =
                LevelLayout { start, stride, first_tile, tiles_across: tiles.width() as usize };
            start += stride * usize::from(height);
            first_tile += tiles.area();
        }
        let (texels, tiles) = (vec![0; start], vec![0; first_tile]);
        Self { texels, levels, colors: Vec::new(), texa: Texa::new(), tiles, last_batch: 0 }
    }

    #[inline(always)]
    fn decode(&mut self, memory: &Memory, buffer: &Buffer, layout: &LevelLayout, rect: &Rect) {
        let texels = &mut self.texels
            [layout.start + rect.top as usize * layout.stride + rect.left as usize..];
        memory.read_rect(buffer, rect, (texels, layout.stride));
        let mut colors = [0; 256];
        colors[..self.colors.len()].copy_from_slice(&self.colors);
        for row in texels.chunks_mut(layout.stride).take(rect.height() as usize) {
            let row = &mut row[..rect.width() as usize];
            if buffer.format.is_indexed() {
                row.iter_mut().for_each(|texel| *texel = colors[usize::from(*texel as u8)]);
            } else {
                buffer.format.widen_all(row, self.texa);
            }
        }
    }
}

impl Textures {
    pub fn new() -> Self {
        let written = Box::new([[0; PageSet::PAGES]; 2]);
        Self {
            entries: FxHashMap::default(),
            texels: 0,
            written,
            clock: 1,
            batch: 0,
            colors: Vec::new(),
        }
    }

    /// Notes that the given bits of the words in `pages` may have changed.
    pub fn invalidate(&mut self, pages: PageSet, bits: u32) {
        for (written, _) in
            self.written.iter_mut().zip(WORD_PARTS).filter(|(_, part)| part & bits != 0)
        {
            pages.iter().for_each(|page| written[page] = self.clock);
        }
        self.clock += 1;
    }

    /// Ends the life of all handles. Over the budget, drops the older half of the cache.
    pub fn start_batch(&mut self) {
        self.batch += 1;
        while self.texels > BUDGET {
            let mut ages: Vec<u64> =
                self.entries.values().flatten().map(|entry| entry.last_batch).collect();
            ages.sort_unstable();
            let median = ages[ages.len() / 2];
            self.entries.retain(|_, variants| {
                variants.retain(|entry| entry.last_batch > median);
                !variants.is_empty()
            });
            self.texels = self.entries.values().flatten().map(|entry| entry.texels.len()).sum();
        }
    }

    pub fn get(&self, handle: &Handle) -> &Decoded {
        &self.entries[&handle.0][handle.1]
    }

    /// Finds or makes the entry for `texture`.
    fn find(&mut self, texture: &Texture, clut: &Clut) -> Handle {
        let mut source = Source::default();
        for (slot, level) in source.iter_mut().zip(texture.levels()) {
            *slot = (level.buffer, level.extent().right as u16, level.extent().bottom as u16);
        }
        self.colors.clear();
        if let Some(window) = texture.clut {
            let indices = 0..1 << texture.format().bits();
            self.colors.extend(indices.map(|index| clut.color(window, index, texture.texa)));
        }
        let variants = self.entries.entry(source).or_default();
        let matching = variants
            .iter()
            .position(|entry| entry.texa == texture.texa && entry.colors == self.colors);
        let index = matching.unwrap_or_else(|| {
            let oldest = (0..variants.len()).min_by_key(|&index| variants[index].last_batch);
            let spare = oldest.filter(|&index| {
                variants.len() >= CLUTS_KEPT && variants[index].last_batch < self.batch
            });
            let index = spare.unwrap_or(variants.len());
            if spare.is_none() {
                variants.push(Decoded::new(&source));
                self.texels += variants[index].texels.len();
            }
            let entry = &mut variants[index];
            entry.tiles.fill(0);
            entry.colors.clone_from(&self.colors);
            entry.texa = texture.texa;
            index
        });
        variants[index].last_batch = self.batch;
        Handle(source, index)
    }

    /// Brings what `range` reads of `texture` up to date.
    #[inline(always)]
    pub fn prepare(
        &mut self,
        memory: &Memory,
        texture: &Texture,
        clut: &Clut,
        range: &TexelRange,
    ) -> Handle {
        let handle = self.find(texture, clut);
        let entry = &mut self.entries.entry(handle.0).or_default()[handle.1];
        let size @ [width_log2, height_log2] = texture.format().packing().page_log2();
        let parts = WORD_PARTS.map(|part| part & texture.format().word_bits() != 0);
        let last_write = |block: u32| {
            let page = (block / BLOCKS_PER_PAGE) as usize % PageSet::PAGES;
            let of_part = |part: usize| if parts[part] { self.written[part][page] } else { 0 };
            of_part(0).max(of_part(1))
        };
        for (index, level) in texture.levels().iter().enumerate() {
            let (buffer, layout) = (&level.buffer, entry.levels[index]);
            let whole = Rect { left: 0, top: 0, ..level.extent() };
            for (column, row) in texture.texels(index, range).cells(size).positions() {
                let tile = Rect::at(
                    column << width_log2,
                    row << height_log2,
                    1 << width_log2,
                    1 << height_log2,
                );
                let tile = tile.intersection(&whole);
                let block =
                    |x: i32, y: i32| buffer.block_across(x as u32) + buffer.block_down(y as u32);
                let (first, last) =
                    (block(tile.left, tile.top), block(tile.right - 1, tile.bottom - 1));
                let decoded = &mut entry.tiles
                    [layout.first_tile + row as usize * layout.tiles_across + column as usize];
                if *decoded <= last_write(first).max(last_write(last)) {
                    *decoded = self.clock;
                    entry.decode(memory, buffer, &layout, &tile);
                }
            }
        }
        handle
    }
}
