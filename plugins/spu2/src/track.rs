//! A short run of one channel's samples, which costs nothing while it is silent.

use crate::envelope;
use crate::registers::Volume;

/// The most samples that are mixed in one pass: half of an input or capture buffer.
pub const PASS: usize = 256;

/// Clamps to the 16 bits that the chip carries between its stages.
#[inline]
pub fn saturate(sample: i32) -> i16 {
    sample.clamp(i16::MIN.into(), i16::MAX.into()) as i16
}

/// Multiplies by a signed fraction of 0x8000.
#[inline]
pub fn scale(sample: i16, gain: i16) -> i32 {
    (i32::from(sample) * i32::from(gain)) >> 15
}

/// A sum of sources. Sums are kept wide, and saturate when they are read.
pub struct Track {
    samples: [i32; PASS],
    /// How many samples are in use: none while the track is silent, else the pass's length.
    filled: usize,
}

impl Default for Track {
    fn default() -> Self {
        Self { samples: [0; PASS], filled: 0 }
    }
}

impl Track {
    /// Makes the track silent.
    pub fn clear(&mut self) {
        self.filled = 0;
    }

    /// Whether nothing has been added since the track was cleared.
    pub fn is_silent(&self) -> bool {
        self.filled == 0
    }

    /// The sample at `index`.
    #[inline]
    pub fn get(&self, index: usize) -> i16 {
        if index < self.filled { saturate(self.samples[index]) } else { 0 }
    }

    /// The samples of a pass of `length`, to be set or added to.
    pub fn open(&mut self, length: usize) -> &mut [i32] {
        if self.is_silent() {
            self.samples[..length].fill(0);
        }
        self.filled = length;
        &mut self.samples[..length]
    }

    /// Adds `source` as it is.
    pub fn add(&mut self, source: &Self) {
        self.add_mapped(source, i32::from);
    }

    /// Adds `source` at a fixed gain.
    pub fn add_scaled(&mut self, source: &Self, gain: i16) {
        if gain != 0 {
            self.add_mapped(source, |sample| scale(sample, gain));
        }
    }

    /// Adds `length` samples of `source` at `level`, which moves if `volume` is a sweep.
    pub fn add_swept(
        &mut self,
        source: &Self,
        length: usize,
        volume: Volume,
        level: &mut i16,
        counter: &mut u16,
    ) {
        if !volume.sweeping() {
            return self.add_scaled(source, *level);
        }
        for (index, sum) in self.open(length).iter_mut().enumerate() {
            envelope::sweep(volume, level, counter);
            *sum += scale(source.get(index), *level);
        }
    }

    /// Writes the samples over `target`, which is one pass long.
    pub fn store(&self, target: &mut [u16]) {
        if self.is_silent() {
            return target.fill(0);
        }
        for (word, &sample) in target.iter_mut().zip(&self.samples) {
            *word = saturate(sample) as u16;
        }
    }

    #[inline]
    fn add_mapped(&mut self, source: &Self, map: impl Fn(i16) -> i32) {
        if !source.is_silent() {
            for (sum, &sample) in self.open(source.filled).iter_mut().zip(&source.samples) {
                *sum += map(saturate(sample));
            }
        }
    }
}
