//! Which pixels a primitive covers: vector by vector if it is small, row by row if not.

use gs_common::Rect;
use gs_common::draw::Plane;

use super::interpolate::evaluate;
use super::{BURST, Lanes};

/// Beyond any column.
const FAR_RIGHT: i32 = 1 << 12;

/// What limits a primitive's pixels.
#[derive(Clone, Copy)]
pub(super) struct Outline {
    /// A pixel is outside where any of them is negative.
    pub edges: [Plane; 3],
    pub bounds: Rect,
    /// An offset and a shift that make a row negative if SCANMSK leaves it out.
    pub skipped_rows: (i32, u32),
}

/// A vector's first column and row, and which of its pixels are covered.
pub(super) type Covered<V> = (i32, i32, <V as Lanes>::Mask);

impl Outline {
    /// Negative in the rows that are not drawn.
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

    /// Calls `visit` with each of `cells`, and those of its pixels that are within the bounds.
    #[inline(always)]
    pub fn each_cell<V: Lanes>(&self, cells: &Rect, mut visit: impl FnMut(Covered<V>)) {
        let [first_columns, mut rows] = V::positions(cells.left * V::WIDTH, cells.top * 2);
        for y in (cells.top..cells.bottom).map(|cell| cell * 2) {
            let (row_terms, mut columns) = (self.row_terms(rows), first_columns);
            for x in (cells.left..cells.right).map(|cell| cell * V::WIDTH) {
                visit((x, y, (row_terms | self.column_terms(columns)).greater(V::splat(-1))));
                columns = columns + V::splat(V::WIDTH);
            }
            rows = rows + V::splat(2);
        }
    }

    /// Lists `cells`, at most a burst. Returns a bit for each in which a pixel is covered.
    #[inline(always)]
    pub fn cover<V: Lanes>(&self, cells: &Rect, covered: &mut [Covered<V>; BURST]) -> u32 {
        let (left, right) = (cells.left * V::WIDTH, cells.right * V::WIDTH);
        let (mut x, mut y, mut found) = (left, cells.top * 2, 0);
        let [a, b, c] = &self.edges;
        // One loop for both axes, without a branch on coverage, is mispredicted only at its end.
        for index in 0..(cells.width() * cells.height()) as usize {
            let at @ [columns, rows] = V::positions(x, y);
            let edges = evaluate(a, at) | evaluate(b, at) | evaluate(c, at);
            let live =
                (self.row_terms(rows) | self.column_terms(columns) | edges).greater(V::splat(-1));
            covered[index % BURST] = (x, y, live);
            found |= u32::from(V::any(live)) << (index % BURST);
            let is_last = x + V::WIDTH == right;
            x = std::hint::select_unpredictable(is_last, left, x + V::WIDTH);
            y += 2 * i32::from(is_last);
        }
        found
    }

    /// The first covered column, and the one after the last, of a row for each lane from `top` down.
    /// In a row with none, the first is beyond every other row's and the second is 0.
    #[inline(always)]
    pub fn spans<V: Lanes>(&self, top: i32) -> [[i32; 16]; 2] {
        let (rows, zero) = (V::splat(top) + V::lane_numbers(), V::splat(0));
        let (start, width) = (V::splat(self.bounds.left), self.bounds.width());
        let (mut left, mut right, mut terms) = (zero, V::splat(width), self.row_terms(rows));
        for edge in &self.edges {
            let at_start = evaluate(edge, [start, rows]);
            if edge.dx == 0 {
                terms = terms | at_start;
                continue;
            }
            // The sign changes at the rounded float quotient or one further, and the edge tells which.
            let quotient = at_start.to_float().mul_float(V::splat_float(-1.0 / edge.dx as f32));
            let estimate = quotient.min_float(V::splat_float((width - 1) as f32)).round().max(zero);
            let is_outside = (at_start + estimate.mul(V::splat(edge.dx))).shr_by(31);
            if edge.dx > 0 {
                left = left.max(estimate + is_outside);
            } else {
                right = right.min(estimate + V::splat(1) - is_outside);
            }
        }
        let is_drawn = V::unless(right.greater(left), zero.greater(terms));
        let left = V::select(is_drawn, start + left, V::splat(FAR_RIGHT));
        [left.to_array(), (start + right).only(is_drawn).to_array()]
    }
}
