//! Finds the vectors of pixels that a primitive covers, and queues them.

use gs_common::Rect;
use gs_common::draw::{Geometry, Plane, Shape};

use super::interpolate::{Attributes, evaluate};
use super::{BURST, Lanes, Painter};

/// What limits a primitive's pixels. A pixel is outside where any of the terms is negative.
struct Outline {
    edges: [Plane; 3],
    bounds: Rect,
    /// An offset and a shift that make a row negative if SCANMSK leaves it out.
    skipped_rows: (i32, u32),
}

impl Outline {
    #[inline(always)]
    fn row_terms<V: Lanes>(&self, y: V) -> V {
        let (offset, shift) = self.skipped_rows;
        (y - V::splat(self.bounds.top))
            | (V::splat(self.bounds.bottom - 1) - y)
            | (y + V::splat(offset)).shl_by(shift)
    }

    #[inline(always)]
    fn column_terms<V: Lanes>(&self, x: V) -> V {
        (x - V::splat(self.bounds.left)) | (V::splat(self.bounds.right - 1) - x)
    }

    #[inline(always)]
    fn edge_terms<V: Lanes>(&self, positions: [V; 2]) -> [V; 3] {
        let [a, b, c] = &self.edges;
        [evaluate(a, positions), evaluate(b, positions), evaluate(c, positions)]
    }

    /// Columns that hold every covered pixel of rows `y` and `y + 1`. `slopes` are `-1 / dx`.
    #[inline(always)]
    fn span(&self, slopes: &[f32; 3], y: i32) -> (i32, i32) {
        let (mut left, mut right) = (0.0, self.bounds.width() as f32);
        for (edge, slope) in self.edges.iter().zip(slopes) {
            let crossing = edge.at(self.bounds.left, y + i32::from(edge.dy > 0)) as f32 * slope;
            if edge.dx > 0 && crossing > left {
                left = crossing;
            }
            if edge.dx < 0 && crossing + 1.01 < right {
                right = crossing + 1.01;
            }
        }
        (self.bounds.left + (left as i32).min(4096), self.bounds.left + (right as i32).max(0))
    }
}

#[inline(always)]
fn inside<V: Lanes>(terms: V, [a, b, c]: [V; 3]) -> V::Mask {
    (terms | a | b | c).greater(V::splat(-1))
}

impl<V: Lanes> Painter<'_, V> {
    /// Queues the primitives that belong to the first one's run, and returns their number.
    #[inline(always)]
    pub(super) fn walk_run<const TEXTURED: bool, const HAZY: bool>(
        &mut self,
        band: &Rect,
        indices: &[u16],
    ) -> usize {
        let mut count = 0;
        V::enter(
            #[inline(always)]
            || {
                let (primitives, state) = (self.scene.primitives, self.program.state);
                let run = primitives[usize::from(indices[0])].run;
                let skipped_rows =
                    state.skipped_rows.map_or((0, 0), |parity| (parity as i32 + 1, 31));
                let mut covered = [(0, 0, self.patches[0].live); BURST];
                for &index in indices {
                    let primitive = &primitives[usize::from(index)];
                    if primitive.run != run {
                        break;
                    }
                    count += 1;
                    if self.queued >= BURST {
                        self.drain();
                    }
                    let geometry = Geometry::new(primitive, state);
                    let outline = Outline {
                        edges: geometry.edges,
                        bounds: primitive.bounds.intersection(band),
                        skipped_rows,
                    };
                    let cells = outline.bounds.cells([V::WIDTH.ilog2(), 1]);
                    if cells.width() * cells.height() > BURST as i32 {
                        let is_clear = primitive.shape == Shape::Sprite && self.program.fills;
                        let filled = if is_clear {
                            self.fill(&geometry, &outline.bounds)
                        } else {
                            Rect::EMPTY
                        };
                        self.walk_rows(
                            &outline,
                            &filled,
                            &Attributes::<TEXTURED, HAZY>::new(&geometry, state),
                        );
                        continue;
                    }
                    // Many small triangles cover no pixel at all, and need no attributes.
                    let found = cover::<V>(&outline, &cells, &mut covered);
                    if found > 0 {
                        self.walk_list(
                            &covered[..found],
                            &Attributes::<TEXTURED, HAZY>::new(&geometry, state),
                        );
                    }
                }
            },
        );
        count
    }

    #[inline(always)]
    fn walk_list<const TEXTURED: bool, const HAZY: bool>(
        &mut self,
        covered: &[(i32, i32, V::Mask)],
        attributes: &Attributes<TEXTURED, HAZY>,
    ) {
        let (front, mut queued) = (self.front(), self.queued);
        for &patch in covered {
            let values = attributes.at(V::positions(patch.0, patch.1));
            queued += usize::from(self.enqueue(&front, queued, patch, attributes, &values));
        }
        self.queued = queued;
    }

    /// Queues a large primitive two rows at a time, but for the part that is already `filled`.
    #[inline(always)]
    fn walk_rows<const TEXTURED: bool, const HAZY: bool>(
        &mut self,
        outline: &Outline,
        filled: &Rect,
        attributes: &Attributes<TEXTURED, HAZY>,
    ) {
        let [a, b, c] = &outline.edges;
        let slopes = [-1.0 / a.dx as f32, -1.0 / b.dx as f32, -1.0 / c.dx as f32];
        for y in (outline.bounds.top & !1..outline.bounds.bottom).step_by(2) {
            let (left, right) = outline.span(&slopes, y);
            let mut x = left & -V::WIDTH;
            let gap = if filled.contains(filled.left, y) { filled.left } else { i32::MAX };
            while x < right {
                if x == gap {
                    x = filled.right;
                    continue;
                }
                let end =
                    if x < gap { right.min(gap) } else { right }.min(x + BURST as i32 * V::WIDTH);
                self.walk_span(outline, attributes, (x, end), y);
                if self.queued >= BURST {
                    self.drain();
                }
                x = end;
            }
        }
    }

    #[inline(always)]
    fn walk_span<const TEXTURED: bool, const HAZY: bool>(
        &mut self,
        outline: &Outline,
        attributes: &Attributes<TEXTURED, HAZY>,
        (mut x, end): (i32, i32),
        y: i32,
    ) {
        let (front, mut queued) = (self.front(), self.queued);
        let positions @ [mut columns, rows] = V::positions(x, y);
        let (row_terms, mut edges) = (outline.row_terms(rows), outline.edge_terms(positions));
        let mut values = attributes.at(positions);
        while x < end {
            let live = inside(row_terms | outline.column_terms(columns), edges);
            queued += usize::from(self.enqueue(&front, queued, (x, y, live), attributes, &values));
            attributes.step(&mut values);
            for (term, edge) in edges.iter_mut().zip(&outline.edges) {
                *term = *term + V::splat(edge.dx.wrapping_mul(V::WIDTH));
            }
            (x, columns) = (x + V::WIDTH, columns + V::splat(V::WIDTH));
        }
        self.queued = queued;
    }
}

/// Lists those of `cells`, at most a burst, in which a pixel is covered. Returns their number.
#[inline(always)]
fn cover<V: Lanes>(
    outline: &Outline,
    cells: &Rect,
    covered: &mut [(i32, i32, V::Mask); BURST],
) -> usize {
    let (left, right) = (cells.left * V::WIDTH, cells.right * V::WIDTH);
    let (mut x, mut y, mut found) = (left, cells.top * 2, 0);
    // One loop for both axes, without a branch on coverage, is mispredicted only at its end.
    for _ in 0..cells.width() * cells.height() {
        let positions @ [columns, rows] = V::positions(x, y);
        let live = inside(
            outline.row_terms(rows) | outline.column_terms(columns),
            outline.edge_terms(positions),
        );
        covered[found % BURST] = (x, y, live);
        found += usize::from(V::any(live));
        let is_last = x + V::WIDTH == right;
        x = std::hint::select_unpredictable(is_last, left, x + V::WIDTH);
        y += 2 * i32::from(is_last);
    }
    found
}
