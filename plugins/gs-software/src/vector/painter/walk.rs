//! Finds the vectors of pixels that a primitive covers, and queues them.

use gs_common::Rect;
use gs_common::draw::{Geometry, Plane, Primitive, Shape};

use super::{BURST, CAPACITY, Lanes, Painter, Patch, evaluate};
use crate::vector::program::DepthStage;

impl<V: Lanes> Painter<'_, V> {
    /// Queues the part of `primitive` within `bounds`. The queue holds less than a burst.
    #[inline(always)]
    pub(super) fn walk(&mut self, primitive: &Primitive, bounds: &Rect) {
        let geometry = Geometry::new(primitive, self.program.state);
        let cells = bounds.cells([V::WIDTH.ilog2(), 1]);
        let is_small = cells.area() <= BURST;
        if is_small {
            let before = self.queued;
            self.cover(&geometry.edges, bounds, &cells);
            // Many small triangles cover no pixel at all.
            if self.queued == before {
                return;
            }
        }
        self.set_up(&geometry);
        if !is_small {
            let edges = geometry.edges;
            V::enter(
                #[inline(always)]
                || self.walk_large(primitive.shape, &edges, bounds),
            );
        }
        self.setup_count += 1;
        if self.setup_count == CAPACITY {
            self.drain();
        }
    }

    #[inline(always)]
    fn set_up(&mut self, geometry: &Geometry) {
        let (state, setup) = (self.program.state, &mut self.setups[self.setup_count % CAPACITY]);
        self.gouraud |= geometry.flat_color().is_none();
        setup.color = geometry.color();
        if self.program.depth_stage != DepthStage::Never {
            setup.depth = geometry.depth();
        }
        if let Some(texture) = &state.texture {
            setup.coordinates = geometry.coordinates(texture);
        }
        if state.fog.is_some() {
            setup.fog = geometry.fog();
        }
        if state.antialiased {
            setup.distance = geometry.distance;
        }
    }

    #[inline(always)]
    fn walk_large(&mut self, shape: Shape, edges: &[Plane; 3], bounds: &Rect) {
        let filled = if shape == Shape::Sprite && self.program.fills {
            self.fill(bounds)
        } else {
            Rect::EMPTY
        };
        let mut slopes = [0.0; 3];
        for (slope, edge) in slopes.iter_mut().zip(edges) {
            *slope = -1.0 / edge.dx as f32;
        }
        for row in bounds.top >> 1..(bounds.bottom + 1) >> 1 {
            let (left, right) = span(edges, &slopes, bounds, row * 2);
            let (mut column, end) = (left / V::WIDTH, (right + V::WIDTH - 1) / V::WIDTH);
            while column < end {
                if filled.contains(column * V::WIDTH, row * 2) {
                    column = filled.right / V::WIDTH;
                    continue;
                }
                let is_before_filled =
                    filled.contains(filled.left, row * 2) && column * V::WIDTH < filled.left;
                let stop = if is_before_filled {
                    filled.left / V::WIDTH
                } else {
                    end.min(column + BURST as i32)
                };
                self.cover(edges, bounds, &Rect::new(column, row, stop, row + 1));
                if self.queued >= BURST {
                    self.run_stages();
                }
                column = stop;
            }
        }
    }

    /// Queues those of `cells`, at most a burst, in which a pixel is covered.
    #[inline(always)]
    fn cover(&mut self, edges: &[Plane; 3], bounds: &Rect, cells: &Rect) {
        let (setup, mut queued) = (self.setup_count as u16, self.queued);
        let (left, right) = (V::splat(bounds.left), V::splat(bounds.right - 1));
        let (top, bottom) = (V::splat(bounds.top), V::splat(bounds.bottom - 1));
        let (mut column, mut row) = (cells.left, cells.top);
        // One loop for both axes, without a branch on coverage, is mispredicted only at its end.
        for _ in 0..cells.area() {
            let (x, y) = (column.wrapping_mul(V::WIDTH), row.wrapping_mul(2));
            let positions @ [xs, ys] = V::positions(x, y);
            // A pixel is outside if any of these is negative.
            let mut signs = (xs - left) | (right - xs) | (ys - top) | (bottom - ys);
            for edge in edges {
                signs = signs | evaluate(edge, positions);
            }
            if let Some(parity) = self.program.state.skipped_rows {
                signs = signs | (ys + V::splat(parity as i32 + 1)).shl_by(31);
            }
            let live = signs.greater(V::splat(-1));
            self.patches[queued % CAPACITY] = Patch { live, x: x as u16, y: y as u16, setup };
            queued = queued.wrapping_add(usize::from(V::any(live)));
            let is_last = column.wrapping_add(1) == cells.right;
            column = std::hint::select_unpredictable(is_last, cells.left, column.wrapping_add(1));
            row = row.wrapping_add(i32::from(is_last));
        }
        self.queued = queued;
    }
}

/// Columns that hold every covered pixel of rows `y` and `y + 1`. `slopes` are `-1 / dx`.
#[inline(always)]
fn span(edges: &[Plane; 3], slopes: &[f32; 3], bounds: &Rect, y: i32) -> (i32, i32) {
    let (mut left, mut right) = (0, bounds.width());
    for (edge, slope) in edges.iter().zip(slopes).filter(|(edge, _)| edge.dx != 0) {
        let most_inside = edge.at(bounds.left, y + i32::from(edge.dy > 0));
        let crossing = (most_inside as f32 * slope).clamp(-4096.0, 4096.0) as i32;
        if edge.dx > 0 {
            left = left.max(crossing);
        } else {
            right = right.min(crossing + 2);
        }
    }
    (bounds.left + left, bounds.left + right)
}
