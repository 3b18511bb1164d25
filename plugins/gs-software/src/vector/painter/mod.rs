//! One thread's pixel pipeline.
//!
//! Walking a primitive tests its depth and queues the vectors of pixels that are left, whose
//! attributes are then interpolated. The stages that follow each run over the whole queue, in a loop
//! chosen for the drawing state. Small triangles thereby share long loops, and one vector's texture
//! fetches overlap the next one's.

mod depth;
mod fill;
mod interpolate;
mod outline;
mod output;
mod sample;
mod shade;
mod walk;

use gs_common::Rect;
use gs_common::draw::Primitive;

use super::canvas::{Addresses, Canvas, Place};
use super::lanes::Lanes;
use super::program::Program;

/// The queue is drained once it holds this many vectors, and no more are added at a time.
const BURST: usize = 32;
const CAPACITY: usize = 2 * BURST;

/// A batch, ready to be drawn.
pub struct Scene<'a> {
    pub primitives: &'a [Primitive],
    pub programs: Vec<Program<'a>>,
    pub canvas: Canvas<'a>,
    pub frame: Addresses,
    pub depth: Addresses,
}

/// A vector of pixels.
#[derive(Clone, Copy)]
struct Patch<V: Lanes> {
    /// The pixels that are still to be drawn.
    live: V::Mask,
    x: i32,
    y: i32,
    frame: Place,
}

impl<V: Lanes> Patch<V> {
    #[inline(always)]
    fn positions(&self) -> [V; 2] {
        V::positions(self.x, self.y)
    }

    /// Finds its place in the frame buffer, and starts fetching that.
    #[inline(always)]
    fn locate(&mut self, canvas: Canvas, frame: &Addresses) {
        self.frame = frame.place(self.x, self.y);
        canvas.prefetch(self.frame);
    }
}

/// Colours with 16 bits to a channel.
#[derive(Clone, Copy)]
struct Colors<V> {
    red_blue: V,
    green_alpha: V,
}

impl<V: Lanes> Colors<V> {
    #[inline(always)]
    fn unpack(pixels: V) -> Self {
        Self { red_blue: pixels.masked(0x00FF_00FF), green_alpha: pixels.shr_16(8) }
    }

    #[inline(always)]
    fn alpha(&self) -> V {
        self.green_alpha.shr_by(16)
    }
}

/// The queue, and the state under which it is drawn. Each array has an entry per patch, and is
/// filled in only if the program needs it.
pub struct Painter<'a, V: Lanes> {
    scene: &'a Scene<'a>,
    program: &'a Program<'a>,
    queued: usize,
    patches: [Patch<V>; CAPACITY],
    /// The vertex colours, which the stages turn into each pixel's own.
    colors: [Colors<V>; CAPACITY],
    /// U, V and the logarithm of 1 / Q in 128ths. Filtering leaves the texels in the first two.
    coordinates: [[V; CAPACITY]; 3],
    depths: [V; CAPACITY],
    /// The fog coefficient in the low half, and what coverage lacks of 0x80 in the high half.
    haze: [V; CAPACITY],
}

impl<'a, V: Lanes> Painter<'a, V> {
    #[inline(always)]
    pub fn new(scene: &'a Scene<'a>, program: &'a Program<'a>) -> Self {
        let zero = V::splat(0);
        Self {
            scene,
            program,
            queued: 0,
            patches: [Patch { live: zero.greater(zero), x: 0, y: 0, frame: Place::default() };
                CAPACITY],
            colors: [Colors::unpack(zero); CAPACITY],
            coordinates: [[zero; CAPACITY]; 3],
            depths: [zero; CAPACITY],
            haze: [zero; CAPACITY],
        }
    }

    /// Draws the parts of the given primitives that lie within `band`.
    #[inline(always)]
    pub fn paint(&mut self, band: &Rect, mut indices: &[u16]) {
        while let Some(&first) = indices.first() {
            self.program =
                &self.scene.programs[usize::from(self.scene.primitives[usize::from(first)].run)];
            let count = match depth::storage(self.program.state) {
                0 => self.walk_run::<0>(band, indices),
                16 => self.walk_run::<16>(band, indices),
                _ => self.walk_run::<32>(band, indices),
            };
            self.drain();
            indices = &indices[count..];
        }
    }

    /// Draws what is queued.
    #[inline(always)]
    fn drain(&mut self) {
        V::enter(
            #[inline(always)]
            || {
                if let Some(sampler) = &self.program.sampler {
                    self.sample(sampler);
                }
                self.add_haze();
                self.output();
                self.queued = 0;
            },
        );
    }
}
