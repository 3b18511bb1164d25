//! Finds the vectors of pixels in which a primitive shows, and queues them.
//!
//! For small triangles the number of instructions is the limit, not their latency, so each is set
//! up just before it is walked.

use gs_common::Rect;
use gs_common::draw::{DepthPlane, Geometry, Shape};

use super::depth::{DepthBuffer, Storage};
use super::interpolate::{Attributes, evaluate};
use super::outline::Outline;
use super::{BURST, CAPACITY, Lanes, Painter, Patch, Scene};
use crate::vector::program::{DepthStage, Program};

/// A triangle or line whose bounds hold more vectors than this is walked by rows.
const MAX_CELLS: i32 = 16;

/// What queueing needs of the program, copied out so that it can stay in registers.
#[derive(Clone, Copy)]
struct Front<V> {
    depth: DepthBuffer<V>,
    writes_depth: bool,
    keeps_depth: bool,
}

impl<V: Lanes> Front<V> {
    #[inline(always)]
    fn new(program: &Program, storage: Storage) -> Self {
        let (stage, depth) = (program.depth_stage, DepthBuffer::new(program.state, storage));
        Self {
            depth: if stage == DepthStage::Late { depth.without_test() } else { depth },
            writes_depth: stage == DepthStage::Early && program.state.writes.depth,
            keeps_depth: matches!(stage, DepthStage::Twice | DepthStage::Late),
        }
    }
}

/// The two planes of a [`DepthPlane`] over one vector.
#[inline(always)]
fn depth_terms<V: Lanes>(plane: &DepthPlane, positions: [V; 2]) -> [V; 2] {
    [evaluate(&plane.whole, positions), evaluate(&plane.fraction, positions)]
}

/// The parts of `bounds` around `hole`, which lies within them.
fn around(bounds: &Rect, hole: &Rect) -> [Rect; 4] {
    [
        Rect { bottom: hole.top, ..*bounds },
        Rect { left: bounds.left, right: hole.left, ..*hole },
        Rect { left: hole.right, right: bounds.right, ..*hole },
        Rect { top: hole.bottom, ..*bounds },
    ]
}

impl<V: Lanes> Painter<'_, V> {
    /// Queues the primitives that belong to the first one's run, and returns their number. `DEPTH`
    /// is the depth buffer's [`Storage`].
    #[inline(always)]
    pub(super) fn walk_run<const DEPTH: Storage>(&mut self, band: &Rect, indices: &[u16]) -> usize {
        let mut count = 0;
        V::enter(
            #[inline(always)]
            || {
                let (scene, state) = (self.scene, self.program.state);
                let run = scene.primitives[usize::from(indices[0])].run;
                let front = Front::new(self.program, DEPTH);
                let skipped_rows =
                    state.skipped_rows.map_or((0, 0), |parity| (parity as i32 + 1, 31));
                let mut covered = [(0, 0, self.patches[0].live); BURST];
                for &index in indices {
                    let primitive = &scene.primitives[usize::from(index)];
                    if primitive.run != run {
                        break;
                    }
                    count += 1;
                    if self.queued >= BURST {
                        self.drain();
                    }
                    let geometry = Geometry::new(primitive, state);
                    let bounds = primitive.bounds.intersection(band);
                    let outline = Outline { edges: geometry.edges, bounds, skipped_rows };
                    let cells = bounds.cells([V::WIDTH.ilog2(), 1]);
                    let is_upright = geometry.is_flat();
                    let max_cells = if is_upright { BURST as i32 } else { MAX_CELLS };
                    if cells.width() * cells.height() > max_cells {
                        self.walk_large::<DEPTH>(geometry, outline, primitive.shape);
                        continue;
                    }
                    let (first, mut queued) = (self.queued, self.queued);
                    if is_upright {
                        let depths = [V::splat(geometry.depth().whole.base), V::splat(0)];
                        outline.each_cell::<V>(
                            &cells,
                            #[inline(always)]
                            |patch| {
                                queued +=
                                    self.enqueue::<DEPTH>(scene, &front, queued, patch, depths)
                            },
                        );
                    } else {
                        let mut found = outline.cover::<V>(&cells, &mut covered);
                        // Many small triangles cover no pixel, or are hidden, and need no more set-up.
                        if found == 0 {
                            continue;
                        }
                        let plane =
                            if DEPTH == 0 { DepthPlane::default() } else { geometry.depth() };
                        while found != 0 {
                            let patch = covered[found.trailing_zeros() as usize % BURST];
                            let depths = depth_terms(&plane, V::positions(patch.0, patch.1));
                            queued += self.enqueue::<DEPTH>(scene, &front, queued, patch, depths);
                            found &= found - 1;
                        }
                    }
                    self.queued = queued;
                    if queued > first {
                        self.interpolate(&Attributes::new(&geometry, state), first);
                    }
                }
            },
        );
        count
    }

    #[inline(always)]
    fn walk_large<const DEPTH: Storage>(
        &mut self,
        geometry: Geometry,
        outline: Outline,
        shape: Shape,
    ) {
        V::enter(
            #[inline(always)]
            move || {
                let is_clear = shape == Shape::Sprite && self.program.fills;
                let parts = match is_clear.then(|| self.fill(&geometry, &outline.bounds)) {
                    Some(filled) if !filled.is_empty() => &around(&outline.bounds, &filled)[..],
                    _ => &[outline.bounds],
                };
                let plane = if DEPTH == 0 { DepthPlane::default() } else { geometry.depth() };
                let attributes = Attributes::new(&geometry, self.program.state);
                for &bounds in parts.iter().filter(|part| !part.is_empty()) {
                    self.walk_rows::<DEPTH>(&Outline { bounds, ..outline }, &plane, &attributes);
                }
            },
        );
    }

    /// Queues a primitive two rows at a time.
    #[inline(always)]
    fn walk_rows<const DEPTH: Storage>(
        &mut self,
        outline: &Outline,
        plane: &DepthPlane,
        attributes: &Attributes,
    ) {
        let (scene, front) = (self.scene, Front::new(self.program, DEPTH));
        let steps = [plane.whole.dx, plane.fraction.dx].map(|step| step.wrapping_mul(V::WIDTH));
        let is_lower = V::positions(0, 0)[1].greater(V::splat(0));
        let (mut first, mut queued) = (self.queued, self.queued);
        let (top, mut spans) = (outline.bounds.top & !1, [[0; 16]; 2]);
        for y in (top..outline.bounds.bottom).step_by(2) {
            let row = ((y - top) as usize % V::LANES) & !1;
            if row == 0 {
                spans = outline.spans::<V>(y);
            }
            let [lefts, rights] = &spans;
            let left = V::select(is_lower, V::splat(lefts[row + 1]), V::splat(lefts[row]));
            let right = V::select(is_lower, V::splat(rights[row + 1]), V::splat(rights[row]));
            let mut x = lefts[row].min(lefts[row + 1]) & -V::WIDTH;
            let end = rights[row].max(rights[row + 1]);
            while x < end {
                let stop = end.min(x + (CAPACITY - queued) as i32 * V::WIDTH);
                let positions @ [mut columns, _] = V::positions(x, y);
                let mut depths = depth_terms(plane, positions);
                while x < stop {
                    let live = V::unless(right.greater(columns), left.greater(columns));
                    queued += self.enqueue::<DEPTH>(scene, &front, queued, (x, y, live), depths);
                    depths = [depths[0] + V::splat(steps[0]), depths[1] + V::splat(steps[1])];
                    (x, columns) = (x + V::WIDTH, columns + V::splat(V::WIDTH));
                }
                if queued >= BURST {
                    self.queued = queued;
                    self.interpolate(attributes, first);
                    self.drain();
                    (first, queued) = (0, 0);
                }
            }
        }
        self.queued = queued;
        self.interpolate(attributes, first);
    }

    /// Makes the vector at `x` and `y` entry `slot` of the queue. Returns 1 if any of it shows.
    #[inline(always)]
    fn enqueue<const DEPTH: Storage>(
        &mut self,
        scene: &Scene,
        front: &Front<V>,
        slot: usize,
        (x, y, mut live): (i32, i32, V::Mask),
        [whole, fraction]: [V; 2],
    ) -> usize {
        let (slot, depths) =
            (slot % CAPACITY, front.depth.hold(whole + fraction.shr_by(DepthPlane::FRACTION)));
        let stored = if DEPTH == 0 { None } else { Some(front.depth.read(scene, x, y)) };
        if let Some(stored) = &stored {
            live = front.depth.test(stored, depths, live);
        }
        // Without a branch the next slot's address would wait for this test, and so would the
        // loads after its store.
        if !V::any(live) {
            return 0;
        }
        if let Some(stored) = &stored {
            if front.writes_depth {
                front.depth.write(scene, stored, depths, live);
            }
            if front.keeps_depth {
                self.depths[slot] = depths;
            }
        }
        let Patch { live: mask, x: column, y: row, .. } = &mut self.patches[slot];
        (*mask, *column, *row) = (live, x, y);
        1
    }
}
