//! One thread's pixel pipeline.
//!
//! Walking a primitive only queues the vectors of pixels that it covers. The stages that follow
//! each run over the whole queue, in a loop chosen for the drawing state. Small triangles thereby
//! share long loops, and one vector's texture fetches overlap the next one's.

mod depth;
mod fill;
mod output;
mod sample;
mod shade;
mod walk;

use gs_common::Rect;
use gs_common::draw::{Plane, Primitive, Setup};

use super::canvas::{Addresses, Canvas};
use super::lanes::Lanes;
use super::program::{DepthStage, Program};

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

/// A vector of pixels of one primitive.
#[derive(Clone, Copy)]
struct Patch<V: Lanes> {
    /// The pixels that are still to be drawn.
    live: V::Mask,
    x: u16,
    y: u16,
    /// The index of its primitive in [`Painter::setups`].
    setup: u16,
}

impl<V: Lanes> Patch<V> {
    #[inline(always)]
    fn positions(&self) -> [V; 2] {
        V::positions(self.x.into(), self.y.into())
    }

    #[inline(always)]
    fn setup<'a>(&self, setups: &'a [Setup; CAPACITY]) -> &'a Setup {
        &setups[usize::from(self.setup) % CAPACITY]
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

/// A plane's value at each of a vector's pixels.
#[inline(always)]
fn evaluate<V: Lanes>(plane: &Plane, [x, y]: [V; 2]) -> V {
    V::splat(plane.base) + V::splat(plane.dx).mul(x) + V::splat(plane.dy).mul(y)
}

/// The queue, and the state under which it is drawn.
pub struct Painter<'a, V: Lanes> {
    scene: &'a Scene<'a>,
    program: &'a Program<'a>,
    patches: [Patch<V>; CAPACITY],
    queued: usize,
    /// The queued primitives. Only what the program needs of them is filled in.
    setups: [Setup; CAPACITY],
    setup_count: usize,
    /// Whether the colour varies within any of them.
    gouraud: bool,
    /// What the stages hand on, for each patch.
    coordinates: [[V; 2]; CAPACITY],
    colors: [Colors<V>; CAPACITY],
}

impl<'a, V: Lanes> Painter<'a, V> {
    #[inline(always)]
    pub fn new(scene: &'a Scene<'a>, program: &'a Program<'a>) -> Self {
        let zero = V::splat(0);
        Self {
            scene,
            program,
            patches: [Patch { live: zero.greater(zero), x: 0, y: 0, setup: 0 }; CAPACITY],
            queued: 0,
            setups: bytemuck::Zeroable::zeroed(),
            setup_count: 0,
            gouraud: false,
            coordinates: [[zero; 2]; CAPACITY],
            colors: [Colors::unpack(zero); CAPACITY],
        }
    }

    /// Draws the parts of the given primitives that lie within `band`.
    #[inline(always)]
    pub fn paint(&mut self, band: &Rect, indices: &[u16]) {
        for &index in indices {
            let primitive = &self.scene.primitives[usize::from(index)];
            let program = &self.scene.programs[usize::from(primitive.run)];
            if self.queued >= BURST || !std::ptr::eq(program, self.program) {
                self.drain();
                self.program = program;
            }
            self.walk(primitive, &primitive.bounds.intersection(band));
        }
        self.drain();
    }

    /// Draws what is queued, and forgets its primitives.
    #[inline(always)]
    fn drain(&mut self) {
        self.run_stages();
        (self.setup_count, self.gouraud) = (0, false);
    }

    /// Draws what is queued.
    #[inline(always)]
    fn run_stages(&mut self) {
        V::enter(
            #[inline(always)]
            || {
                match self.program.depth_stage {
                    DepthStage::Early => self.test_depth(self.program.state.writes.depth),
                    DepthStage::Twice => self.test_depth(false),
                    DepthStage::Never | DepthStage::Late => {}
                }
                if let Some(sampler) = &self.program.sampler {
                    self.sample(sampler);
                }
                self.shade();
                self.output();
                self.queued = 0;
            },
        );
    }
}
