//! The ring between the two threads, kept near its target length by the receiving end.
//!
//! The console's clock and the device's never quite agree, so the receiver asks for a playing
//! speed that holds the ring's average length steady. When the ring runs dry it waits for it to
//! fill again, and when it is far too long it skips ahead. Delay therefore never builds up.

use plugin_api::audio::{SAMPLE_RATE, StereoSample};
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The most that the playing speed departs from 1. A sixth of a semitone goes unnoticed.
pub const MAX_CORRECTION: f64 = 0.01;
/// The change in speed for a ring that is twice its target length.
const GAIN: f64 = 0.02;
/// Within this share of its target, the ring plays at exactly its own rate, sample for sample.
const TOLERANCE: f64 = 0.1;
/// The span of the moving average of the ring's length, which must cover many frames' bursts.
const AVERAGE_SAMPLES: f64 = SAMPLE_RATE as f64 / 2.0;
/// A little more than the most that one frame adds at once.
const BURST: usize = SAMPLE_RATE as usize * 30 / 1000;
/// What is left, a sample later, of the step at a break in the sound.
const STEP_DECAY: f32 = 0.95;

/// The two ends of a ring that aims to hold `target` samples.
pub fn new(target: usize) -> (Sender, Receiver) {
    let limit = target + target.max(BURST);
    let (producer, consumer) = RingBuffer::new(4 * limit);
    let playing_out = Arc::new(AtomicBool::new(false));
    let sender = Sender { ring: producer, playing_out: Arc::clone(&playing_out) };
    let receiver = Receiver {
        ring: consumer,
        playing_out,
        target,
        limit,
        average: target as f64,
        filling: true,
        joiner: Joiner::default(),
    };
    (sender, receiver)
}

/// The emulation thread's end.
pub struct Sender {
    ring: Producer<StereoSample>,
    playing_out: Arc<AtomicBool>,
}

impl Sender {
    /// Adds as many of `samples` as fit.
    pub fn send(&mut self, samples: &[StereoSample]) {
        self.playing_out.store(false, Ordering::Relaxed);
        if let Ok(room) = self.ring.write_chunk_uninit(samples.len().min(self.ring.slots())) {
            room.fill_from_iter(samples.iter().copied());
        }
    }

    /// How many samples are waiting.
    pub fn queued(&self) -> usize {
        self.ring.buffer().capacity() - self.ring.slots()
    }

    /// Lets what is waiting play, however little it is.
    pub fn play_out(&self) {
        self.playing_out.store(true, Ordering::Relaxed);
    }
}

/// The device thread's end.
pub struct Receiver {
    ring: Consumer<StereoSample>,
    playing_out: Arc<AtomicBool>,
    target: usize,
    /// The length beyond which samples are skipped.
    limit: usize,
    average: f64,
    /// Nothing is taken until the ring reaches its target.
    filling: bool,
    joiner: Joiner,
}

impl Receiver {
    /// Fills both sides, with silence where the ring has nothing.
    pub fn receive(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.regulate(left.len());
        for (left, right) in left.iter_mut().zip(right) {
            let sample = if self.filling { None } else { self.ring.pop().ok() };
            if sample.is_none() && !self.filling {
                self.filling = true;
                self.joiner.broken = true;
            }
            [*left, *right] = self.joiner.next(sample.unwrap_or_default());
        }
    }

    /// Whether the ring has run dry and has not yet filled again.
    pub fn is_filling(&self) -> bool {
        self.filling
    }

    /// How fast to play, as a multiple of the nominal rate.
    pub fn speed(&self) -> f64 {
        let error = self.average / self.target as f64 - 1.0;
        let excess = error - error.clamp(-TOLERANCE, TOLERANCE);
        1.0 + (excess * GAIN).clamp(-MAX_CORRECTION, MAX_CORRECTION)
    }

    /// Starts, skips or follows the ring's length, before `wanted` samples are taken.
    fn regulate(&mut self, wanted: usize) {
        let length = self.ring.slots();
        if self.filling {
            self.average = self.target as f64;
            let last_samples = length > 0 && self.playing_out.load(Ordering::Relaxed);
            if length >= self.target || last_samples {
                self.filling = false;
                self.joiner.broken = true;
            }
        } else if length > self.limit {
            if let Ok(surplus) = self.ring.read_chunk(length - self.target) {
                surplus.commit_all();
            }
            self.joiner.broken = true;
        } else {
            self.average += (length as f64 - self.average) * wanted as f64 / AVERAGE_SAMPLES;
        }
    }
}

/// Hides breaks in the sound. The step at each would click, so it is let down gently.
#[derive(Default)]
struct Joiner {
    /// The next sample does not follow from the last.
    broken: bool,
    last: [f32; 2],
    step: [f32; 2],
}

impl Joiner {
    fn next(&mut self, sample: StereoSample) -> [f32; 2] {
        let broken = std::mem::take(&mut self.broken);
        for (side, value) in sample.map(f32::from).into_iter().enumerate() {
            let step = if broken { self.last[side] - value } else { self.step[side] };
            self.step[side] = (step * STEP_DECAY).trunc();
            self.last[side] = value + self.step[side];
        }
        self.last
    }
}
