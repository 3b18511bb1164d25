//! The reverb: reflections, comb filters and all-pass filters over a ring in sound memory.
//!
//! It works on the left side in even samples and the right in odd ones, so each runs at 24 kHz,
//! between two half-band filters.

use crate::memory::{Memory, Watch};
use crate::registers::{Address, ReverbGains, ReverbLayout};
use crate::track::{Track, saturate, scale};
use plugin_api::spu2::Spu2Core;
use std::ops::Range;

/// The half-band filter's taps at 1, 3, 5 and so on samples either side of its centre, from
/// psx-spx. The centre is one half, and the other taps are zero.
const SIDE_TAPS: [i32; 10] = [10246, -2960, 1332, -616, 266, -103, 35, -10, 2, -1];
const CENTRE_TAP: i32 = 0x4000;
/// The age of the sample under the centre tap.
const CENTRE: u32 = 19;

/// The recent samples that a resampling filter reads, indexed by the clock.
type History = [i16; 64];

fn slot(clock: u32) -> usize {
    clock as usize % 64
}

/// The filter's output at `clock`, in units of 1/0x8000.
#[inline]
fn half_band(history: &History, clock: u32) -> i32 {
    let at = |age: u32| i32::from(history[slot(clock.wrapping_sub(age))]);
    let sides = SIDE_TAPS.iter().zip((1..).step_by(2));
    sides.fold(CENTRE_TAP * at(CENTRE), |sum, (tap, distance)| {
        sum + tap * (at(CENTRE - distance) + at(CENTRE + distance))
    })
}

/// Where one side reads and writes, as offsets within the work area.
struct Taps {
    /// The same-side reflection, then the one from the other side.
    reflections: [Reflection; 2],
    combs: [u32; 4],
    all_passes: [AllPass; 2],
}

struct Reflection {
    source: u32,
    previous: u32,
    target: u32,
}

struct AllPass {
    source: u32,
    target: u32,
}

impl Taps {
    fn new(layout: &ReverbLayout, side: usize, size: u32) -> Self {
        let behind =
            |tap: Address, distance: u32| (tap.get() % size + size - distance % size) % size;
        let at = |tap: Address| behind(tap, 0);
        let reflection = |source, target| Reflection {
            source: at(source),
            previous: behind(target, 1),
            target: at(target),
        };
        let ([first, second], [third, fourth]) = (layout.early_combs, layout.late_combs);
        Self {
            reflections: [
                reflection(layout.same_side_source[side], layout.same_side_target[side]),
                reflection(layout.cross_source[1 - side], layout.cross_target[side]),
            ],
            combs: [first, second, third, fourth].map(|comb| at(comb[side])),
            all_passes: [0, 1].map(|stage| {
                let target = layout.all_pass_target[stage][side];
                let source = behind(target, layout.all_pass_delay[stage].get());
                AllPass { source, target: at(target) }
            }),
        }
    }
}

/// One core's reverb, for one pass.
pub struct Reverb<'a> {
    pub memory: &'a mut Memory,
    pub watch: &'a mut Watch,
    pub state: &'a mut Spu2Core,
    pub layout: &'a ReverbLayout,
    pub gains: &'a ReverbGains,
}

impl Reverb<'_> {
    /// Runs from `clock` for `length` samples into `output`. An empty work area is silent.
    pub fn run(&mut self, clock: u32, length: usize, input: [&Track; 2], output: &mut [Track; 2]) {
        let area = self.layout.area();
        if area.is_empty() {
            return;
        }
        let size = area.end - area.start;
        self.state.reverb_position %= size;
        let taps = [0, 1].map(|side| Taps::new(self.layout, side, size));
        let [left, right] = output.each_mut().map(|track| track.open(length));
        for (index, (left, right)) in left.iter_mut().zip(right).enumerate() {
            let now = clock.wrapping_add(index as u32);
            let working = now as usize % 2;
            for (side, output) in [left, right].into_iter().enumerate() {
                self.state.reverb_input[side][slot(now)] = input[side].get(index);
                self.state.reverb_output[side][slot(now)] = if side == working {
                    let sample = saturate(half_band(&self.state.reverb_input[side], now) >> 15);
                    self.process(&taps[side], scale(sample, self.gains.input[side]), &area)
                } else {
                    0
                };
                // Twice the gain makes up for the zeros between the samples.
                *output = half_band(&self.state.reverb_output[side], now) >> 14;
            }
            if working == 1 {
                self.state.reverb_position = (self.state.reverb_position + 1) % size;
            }
        }
    }

    /// Takes one side through the network.
    #[inline]
    fn process(&mut self, taps: &Taps, input: i32, area: &Range<u32>) -> i16 {
        let gains = self.gains;
        for reflection in &taps.reflections {
            let echo = scale(*self.cell(reflection.source, area), gains.wall);
            let previous = i32::from(*self.cell(reflection.previous, area));
            let change = i64::from(input + echo - previous) * i64::from(gains.smoothing);
            *self.cell(reflection.target, area) = saturate((change >> 15) as i32 + previous);
        }
        let combs = taps.combs.iter().zip(gains.combs);
        let mut sample =
            saturate(combs.map(|(&tap, gain)| scale(*self.cell(tap, area), gain)).sum());
        for (all_pass, gain) in taps.all_passes.iter().zip(gains.all_pass) {
            let delayed = *self.cell(all_pass.source, area);
            let stored = saturate(i32::from(sample) - scale(delayed, gain));
            *self.cell(all_pass.target, area) = stored;
            sample = saturate(scale(stored, gain) + i32::from(delayed));
        }
        sample
    }

    /// The sample `offset` ahead of the current position.
    #[inline]
    fn cell(&mut self, offset: u32, area: &Range<u32>) -> &mut i16 {
        let mut address = area.start + self.state.reverb_position + offset;
        if address >= area.end {
            address -= area.end - area.start;
        }
        self.watch.touch(address, 1);
        bytemuck::cast_mut(&mut self.memory[address as usize])
    }
}
