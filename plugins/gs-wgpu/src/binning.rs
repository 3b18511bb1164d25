//! Sorts a batch's primitives into tiles, and cuts the work into dispatches of bounded length.

use gs_common::Rect;
use gs_common::draw::Plane;

use crate::records::{PrimitiveRecord, TileRecord};
use crate::stream::Stream;

/// A tile is as wide as a 16-bit block, so that no word belongs to two tiles.
const TILE_LOG2: [u32; 2] = [4, 4];
const CELL_LOG2: [u32; 2] = [3, 3];
const TILE_WORDS: usize = size_of::<TileRecord>() / size_of::<u32>();
/// The most list entries in one pass, give or take a primitive's.
const MAX_ENTRIES: usize = 1 << 20;
/// The most cells that one workgroup draws. Each takes up to four turns of a loop, and Mesa's
/// lavapipe ends a shader after 65,535 of those.
const MAX_CELLS: usize = 8 << 10;

/// The primitives of one dispatch, by tile.
#[derive(Default)]
pub struct Pass {
    /// The primitives, whose `state` is the index of their run.
    pub primitives: Vec<PrimitiveRecord>,
    /// Whether there are tiles, rather than one for everything.
    tiled: bool,
    grid: Rect,
    /// A tile's number and a primitive's index, in drawing order.
    entries: Vec<(u16, u16)>,
    /// The number of entries of each tile.
    counts: Vec<u32>,
    cells: usize,
}

impl Pass {
    /// Starts anew for primitives within `bounds`. Unless `tiled`, one workgroup draws them all.
    pub fn start(&mut self, bounds: &Rect, tiled: bool) {
        self.tiled = tiled;
        self.grid = if tiled { bounds.cells(TILE_LOG2) } else { Rect::at(0, 0, 1, 1) };
        self.clear();
    }

    /// Forgets the primitives.
    pub fn clear(&mut self) {
        self.primitives.clear();
        self.entries.clear();
        self.counts.clear();
        self.counts.resize(self.grid.area(), 0);
        self.cells = 0;
    }

    /// Whether it has to be dispatched before more is added.
    pub fn is_full(&self) -> bool {
        self.entries.len() >= MAX_ENTRIES || self.cells >= MAX_CELLS
    }

    /// Adds as many of `primitive`'s rows as a workgroup can take, and removes them from its bounds.
    pub fn take_rows(&mut self, primitive: &mut PrimitiveRecord) {
        let (index, mut taken) = (self.primitives.len() as u16, *primitive);
        let bounds = &mut taken.setup.bounds;
        if self.tiled {
            let tiles = bounds.cells(TILE_LOG2);
            for (column, row) in tiles.positions() {
                let part = tile_bounds(column, row).intersection(bounds);
                if tiles.area() == 1 || taken.setup.edges.iter().all(|edge| reaches(edge, &part)) {
                    self.add_entry(
                        (row - self.grid.top) * self.grid.width() + column - self.grid.left,
                        index,
                    );
                }
            }
        } else {
            let rows = (MAX_CELLS / 2 / bounds.cells(CELL_LOG2).width() as usize) << CELL_LOG2[1];
            bounds.bottom = bounds.bottom.min(bounds.top + rows as i32);
            self.cells += bounds.cells(CELL_LOG2).area() + 1;
            self.add_entry(0, index);
        }
        primitive.setup.bounds.top = taken.setup.bounds.bottom;
        self.primitives.push(taken);
    }

    fn add_entry(&mut self, tile: i32, primitive: u16) {
        self.entries.push((tile as u16, primitive));
        self.counts[tile as usize] += 1;
    }

    /// The most words that [`Pass::write_tiles`] adds.
    pub fn words(&self) -> usize {
        self.entries.len() + self.counts.len() * TILE_WORDS
    }

    /// Writes the tiles that have work, and then their lists, for primitives that will follow
    /// those already in `stream`. Returns the number of tiles.
    pub fn write_tiles(&mut self, stream: &mut Stream) -> u32 {
        let used = self.counts.iter().filter(|&&count| count > 0).count();
        let mut next = stream.position() + (used * TILE_WORDS) as u32;
        // Each count becomes the place of its tile's next entry.
        for ((column, row), count) in
            self.grid.positions().zip(&mut self.counts).filter(|(_, count)| **count > 0)
        {
            let bounds = if self.tiled {
                tile_bounds(column, row)
            } else {
                Rect::new(0, 0, i32::MAX, i32::MAX)
            };
            let list = [next, next + *count];
            stream.push(&[TileRecord { bounds, list }]);
            [*count, next] = list;
        }
        stream.words.resize(next as usize, 0);
        for &(tile, primitive) in &self.entries {
            let place = &mut self.counts[usize::from(tile)];
            stream.words[*place as usize] = stream.primitives.len() as u32 + u32::from(primitive);
            *place += 1;
        }
        used as u32
    }
}

fn tile_bounds(column: i32, row: i32) -> Rect {
    Rect::at(column << TILE_LOG2[0], row << TILE_LOG2[1], 1 << TILE_LOG2[0], 1 << TILE_LOG2[1])
}

/// Whether any position in `rect`, within its last pixels too, is on the inner side of `edge`.
fn reaches(edge: &Plane, rect: &Rect) -> bool {
    let x = if edge.dx > 0 { rect.right } else { rect.left };
    let y = if edge.dy > 0 { rect.bottom } else { rect.top };
    edge.at(x, y) >= 0
}
