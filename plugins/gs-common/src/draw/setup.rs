//! Primitive set-up: reduces every shape to three edges and a plane for each attribute.

use plugin_api::gs::Vertex;

use super::plane::{Basis, round};
use super::primitive::{major_axis, nearest_pixel, position, winding};
use super::{Coordinates, DepthPlane, DrawState, Plane, Primitive, Shape};
use crate::Rect;
use crate::registers::{Rgbaq, Xyz};

const ONE: f64 = (1 << Plane::FRACTION) as f64;
/// Outweighs the rounding of a step, summed over 4096 pixels.
const BIAS: i32 = 1 << 11;
/// Within this many sixteenths of a pixel from their anchor, planes gather too little error to matter.
const LONG_REACH: i32 = 32 * 16;

/// A primitive's edges, from which its attributes' planes are made as they are needed.
pub struct Geometry<'a> {
    /// A pixel within the primitive's bounds is covered if none of these is negative there. Their
    /// steps are multiples of four, so quarter pixels are exact too.
    pub edges: [Plane; 3],
    /// The distance from an antialiased line, in units of coverage: 128 to a pixel.
    pub distance: Plane,
    pub(super) primitive: &'a Primitive,
    pub(super) state: &'a DrawState,
    pub(super) basis: Basis,
    /// The vertices in the order in which `basis` weighs them.
    pub(super) corners: [&'a Vertex; 3],
}

/// The edge that covers where `normal . (position - point) + offset >= 0`, all in sixteenths.
#[inline(always)]
fn edge(normal: [i32; 2], point: [i32; 2], offset: i32) -> Plane {
    let along = |axis: usize| i64::from(normal[axis]) * i64::from(point[axis]);
    let base = ((i64::from(offset) - along(0) - along(1)) >> 2) as i32;
    Plane { base, dx: normal[0] * 4, dy: normal[1] * 4 }
}

/// A line is the band between two edges, measured along its minor axis. Returns those, the
/// distance from its middle, and its basis.
fn set_up_line(primitive: &Primitive, state: &DrawState) -> ([Plane; 3], Plane, Basis) {
    let (from, to) =
        (position(&primitive.vertices[0], state), position(&primitive.vertices[1], state));
    let major = major_axis(from, to);
    let (run, rise) = (to[major] - from[major], to[1 - major] - from[1 - major]);
    let length = run.abs();
    let mut normal = [length; 2];
    normal[major] = -rise * run.signum();
    let (before, after) = match primitive.shape {
        Shape::FringeAfter => (0, 16 * length - 1),
        Shape::FringeBefore => (16 * length - 1, -1),
        _ if state.antialiased => (16 * length - 1, 16 * length - 1),
        _ => (8 * length - 1, 8 * length),
    };
    let edges =
        [edge(normal, from, before), edge(normal.map(|term| -term), from, after), Plane::default()];

    let anchor = from.map(nearest_pixel);
    let [dx, dy] = normal.map(|term| f64::from(term) / f64::from(length) * 128.0 * ONE);
    let offset = |axis: usize| f64::from(anchor[axis] * 16 - from[axis]) / 16.0;
    let distance =
        Plane::through(anchor, round(dx * offset(0) + dy * offset(1)), round(dx), round(dy));

    let mut steps = [[0.0; 2]; 2];
    steps[major][0] = 1.0 / f64::from(nearest_pixel(to[major]) - anchor[major]);
    (edges, distance, Basis { anchor, at_anchor: [0.0; 2], dx: steps[0], dy: steps[1] })
}

impl<'a> Geometry<'a> {
    /// Sets up `primitive`, which was batched under `state`.
    #[inline(always)]
    pub fn new(primitive: &'a Primitive, state: &'a DrawState) -> Self {
        let mut geometry = Self {
            edges: [Plane::default(); 3],
            distance: Plane::default(),
            primitive,
            state,
            basis: Basis::default(),
            corners: [&primitive.vertices[0], &primitive.vertices[1], &primitive.vertices[2]],
        };
        match primitive.shape {
            Shape::Point => {}
            Shape::Triangle => geometry.set_up_triangle(),
            Shape::Sprite => geometry.set_up_sprite(),
            Shape::Line | Shape::FringeAfter | Shape::FringeBefore => {
                (geometry.edges, geometry.distance, geometry.basis) = set_up_line(primitive, state);
            }
        }
        geometry
    }

    #[inline(always)]
    fn positions(&self) -> [[i32; 2]; 3] {
        let [a, b, c] = self.corners;
        [position(a, self.state), position(b, self.state), position(c, self.state)]
    }

    /// Weighs the second and third vertices by steps `dx` and `dy` from the first, at `origin`.
    #[inline(always)]
    fn weigh_from(&mut self, origin: [i32; 2], dx: [f64; 2], dy: [f64; 2]) {
        let (x, y) = (f64::from(origin[0] & 15) / -16.0, f64::from(origin[1] & 15) / -16.0);
        let at_anchor = [dx[0] * x + dy[0] * y, dx[1] * x + dy[1] * y];
        self.basis = Basis { anchor: [origin[0] >> 4, origin[1] >> 4], at_anchor, dx, dy };
    }

    #[inline(always)]
    fn set_up_triangle(&mut self) {
        // Perspective magnifies errors most at the far vertex, so that one anchors the planes.
        let [a, b, c] = self.positions();
        let reach =
            (b[0] - a[0]).abs() | (b[1] - a[1]).abs() | (c[0] - a[0]).abs() | (c[1] - a[1]).abs();
        if reach >= LONG_REACH
            && self.state.texture.as_ref().is_some_and(|texture| !texture.uses_uv)
        {
            let nearness = |vertex: &Vertex| Rgbaq::from(vertex.rgbaq).q() << 1;
            let [a, b, c] = self.corners;
            self.corners = if nearness(a) <= nearness(b).min(nearness(c)) {
                [a, b, c]
            } else if nearness(b) <= nearness(c) {
                [b, c, a]
            } else {
                [c, a, b]
            };
        }
        let [a, b, c] = self.positions();
        let area = winding([a, b, c]);
        let sign = area.signum() as i32;
        let side = |from: [i32; 2], to: [i32; 2]| {
            let normal = [(from[1] - to[1]) * sign, (to[0] - from[0]) * sign];
            // A pixel exactly on an edge belongs to the triangle on its right or below.
            let is_top_or_left = (normal[0] > 0) | ((normal[0] == 0) & (normal[1] > 0));
            edge(normal, from, i32::from(is_top_or_left) - 1)
        };
        self.edges = [side(a, b), side(b, c), side(c, a)];
        let scale = 16.0 / area as f64;
        let dx = [f64::from(c[1] - a[1]) * scale, f64::from(a[1] - b[1]) * scale];
        let dy = [f64::from(a[0] - c[0]) * scale, f64::from(b[0] - a[0]) * scale];
        self.weigh_from(a, dx, dy);
    }

    /// The second vertex's weight grows across a sprite, and the third's down it.
    #[inline(always)]
    fn set_up_sprite(&mut self) {
        let [a, b, _] = self.positions();
        let step = |axis: usize| 16.0 / f64::from(b[axis] - a[axis]);
        self.weigh_from(a, [step(0), 0.0], [0.0, step(1)]);
    }

    /// Whether only texture coordinates vary over the primitive.
    #[inline(always)]
    pub fn is_flat(&self) -> bool {
        matches!(self.primitive.shape, Shape::Point | Shape::Sprite)
    }

    #[inline(always)]
    fn last(&self) -> &Vertex {
        &self.primitive.vertices[2]
    }

    /// The depth, before it is held to the buffer's range.
    #[inline(always)]
    pub fn depth(&self) -> DepthPlane {
        let depth = |vertex: &Vertex| Xyz::from(vertex.xyz).z();
        if self.is_flat() {
            let whole = Plane::constant(depth(self.last()) as i32);
            return DepthPlane { whole, fraction: Plane::default() };
        }
        let [a, b, c] = self.corners;
        self.basis.depth([depth(a), depth(b), depth(c)])
    }

    /// The colour, if it is the same at every pixel.
    #[inline(always)]
    pub fn flat_color(&self) -> Option<u32> {
        let color = |index: usize| Rgbaq::from(self.primitive.vertices[index].rgbaq).color();
        let is_even = (color(0) == color(2)) & (color(1) == color(2));
        (self.is_flat() || !self.state.gouraud || is_even).then(|| color(2))
    }

    /// Red, green, blue and alpha.
    #[inline(always)]
    pub fn color(&self) -> [Plane; 4] {
        if let Some(color) = self.flat_color() {
            let channel = |index: u32| {
                Plane::constant(i32::from((color >> (8 * index)) as u8) << Plane::FRACTION)
            };
            return [channel(0), channel(1), channel(2), channel(3)];
        }
        let mut values = [[0.0; 4]; 3];
        for (channels, vertex) in values.iter_mut().zip(self.corners) {
            let bytes = Rgbaq::from(vertex.rgbaq).color().to_le_bytes();
            for (channel, byte) in channels.iter_mut().zip(bytes) {
                *channel = f64::from(i32::from(byte) << Plane::FRACTION);
            }
        }
        self.basis.planes(values, BIAS)
    }

    /// The fog coefficient, which is interpolated whatever the shading.
    #[inline(always)]
    pub fn fog(&self) -> Plane {
        let fog = |vertex: &Vertex| i32::from(vertex.fog as u8) << Plane::FRACTION;
        if self.is_flat() {
            return Plane::constant(fog(self.last()));
        }
        let [a, b, c] = self.corners;
        self.basis.planes([[fog(a).into()], [fog(b).into()], [fog(c).into()]], BIAS)[0]
    }
}

/// A primitive as nothing but integers. With its state, it decides every pixel.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Setup {
    /// See [`Primitive::bounds`].
    pub bounds: Rect,
    /// See [`Geometry::edges`].
    pub edges: [Plane; 3],
    /// See [`Geometry::distance`].
    pub distance: Plane,
    /// See [`Geometry::depth`].
    pub depth: DepthPlane,
    /// See [`Geometry::color`].
    pub color: [Plane; 4],
    /// See [`Geometry::fog`].
    pub fog: Plane,
    /// The texture coordinates, or zeros.
    pub coordinates: Coordinates,
}

impl Setup {
    /// Sets up every attribute of `primitive`.
    pub fn new(primitive: &Primitive, state: &DrawState) -> Self {
        let geometry = Geometry::new(primitive, state);
        Self {
            bounds: primitive.bounds,
            edges: geometry.edges,
            distance: geometry.distance,
            depth: geometry.depth(),
            color: geometry.color(),
            fog: geometry.fog(),
            coordinates: state
                .texture
                .as_ref()
                .map(|texture| geometry.coordinates(texture))
                .unwrap_or_default(),
        }
    }

    /// Whether a pixel within the bounds is drawn.
    #[inline]
    pub fn covers(&self, x: i32, y: i32) -> bool {
        self.edges.iter().all(|edge| edge.at(x, y) >= 0)
    }

    /// How much of a pixel an antialiased primitive covers, out of 128.
    #[inline]
    pub fn coverage(&self, x: i32, y: i32) -> i32 {
        128 - (self.distance.at(x, y) >> Plane::FRACTION).abs().min(128)
    }
}
