//! A primitive as it waits in a batch.

use plugin_api::gs::Vertex;

use super::DrawState;
use crate::Rect;
use crate::registers::Xyz;

/// What a primitive's vertices describe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// The pixel nearest the first vertex.
    Point,
    /// From the first vertex up to, but not including, the second.
    Line,
    /// The antialiased pixels just below or right of a triangle's edge.
    FringeAfter,
    /// Those just above or left of it.
    FringeBefore,
    /// Between all three vertices.
    Triangle,
    /// The rectangle between the first two.
    Sprite,
}

/// One primitive. Its third vertex is always the last that the guest sent.
#[derive(Clone, Copy, Debug)]
pub struct Primitive {
    /// Its vertices.
    pub vertices: [Vertex; 3],
    /// The pixels that it may cover, within the scissor.
    pub bounds: Rect,
    /// What the vertices describe.
    pub shape: Shape,
    /// The index of its run in the batch.
    pub run: u16,
}

impl Primitive {
    pub(super) const BLANK: Self = Self {
        vertices: [Vertex { rgbaq: 0, st: 0, xyz: 0, uv: 0, fog: 0 }; 3],
        bounds: Rect::EMPTY,
        shape: Shape::Point,
        run: 0,
    };
}

/// A vertex's position in the frame buffer, in sixteenths of a pixel.
#[inline(always)]
pub(super) fn position(vertex: &Vertex, state: &DrawState) -> [i32; 2] {
    let xyz = Xyz::from(vertex.xyz);
    [i32::from(xyz.x()) - state.origin[0], i32::from(xyz.y()) - state.origin[1]]
}

/// The pixel nearest a position.
#[inline(always)]
pub(super) fn nearest_pixel(position: i32) -> i32 {
    (position + 8) >> 4
}

/// The axis along which a line is longer.
#[inline(always)]
pub(super) fn major_axis(from: [i32; 2], to: [i32; 2]) -> usize {
    usize::from((to[1] - from[1]).abs() > (to[0] - from[0]).abs())
}

/// Twice a triangle's area: positive if its vertices run clockwise on the screen.
#[inline(always)]
pub(super) fn winding([a, b, c]: [[i32; 2]; 3]) -> i64 {
    i64::from(b[0] - a[0]) * i64::from(c[1] - a[1])
        - i64::from(c[0] - a[0]) * i64::from(b[1] - a[1])
}

impl Shape {
    /// The pixels that the shape may cover. A pixel is sampled at its top left corner, and also
    /// within it if `supersampled`.
    #[inline(always)]
    pub(super) fn bounds(
        self,
        vertices: [&Vertex; 3],
        state: &DrawState,
        supersampled: bool,
    ) -> Rect {
        let [a, b, c] = [
            position(vertices[0], state),
            position(vertices[1], state),
            position(vertices[2], state),
        ];
        if self == Self::Triangle && winding([a, b, c]) == 0 {
            return Rect::EMPTY;
        }
        let (left, right) = self.span(0, [a, b, c], supersampled);
        let (top, bottom) = self.span(1, [a, b, c], supersampled);
        Rect::new(left, top, right, bottom).intersection(&state.scissor)
    }

    /// The first pixel that the shape may cover along an axis, and the one after the last.
    #[inline(always)]
    fn span(self, axis: usize, [a, b, c]: [[i32; 2]; 3], supersampled: bool) -> (i32, i32) {
        let (low, high) = (a[axis].min(b[axis]), a[axis].max(b[axis]));
        let (from, to) = (nearest_pixel(a[axis]), nearest_pixel(b[axis]));
        match self {
            Self::Point => (from, from + 1),
            Self::Sprite => ((low + 15) >> 4, (high + 15) >> 4),
            Self::Triangle => {
                let lead = if supersampled { 3 } else { 15 };
                ((low.min(c[axis]) + lead) >> 4, (high.max(c[axis]) + 15) >> 4)
            }
            _ if axis != major_axis(a, b) => ((low >> 4) - 2, (high >> 4) + 3),
            _ if from <= to => (from, to),
            _ => (to + 1, from + 1),
        }
    }

    /// The fringe of the edge between the first two vertices, on the side away from the third.
    pub(super) fn fringe(vertices: [&Vertex; 3], state: &DrawState) -> Option<Self> {
        let corners @ [from, to, _] = vertices.map(|vertex| position(vertex, state));
        let axis = major_axis(from, to);
        let clockwise = Some(winding(corners)).filter(|&area| area != 0)? > 0;
        let inside_is_after = clockwise ^ (to[axis] < from[axis]) ^ (axis == 1);
        Some(if inside_is_after { Self::FringeBefore } else { Self::FringeAfter })
    }
}
