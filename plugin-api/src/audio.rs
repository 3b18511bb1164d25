//! Sound output: a plugin that plays or stores finished samples.

use crate::Result;

/// Left, then right.
pub type StereoSample = [i16; 2];

/// Samples a second.
pub const SAMPLE_RATE: u32 = 48_000;

/// A sink for the console's sound. The emulation thread calls it.
pub trait Audio: Send {
    /// Queues samples, without blocking. They come every few milliseconds of emulated time, at
    /// whatever speed the emulation runs.
    fn play(&mut self, samples: &[StereoSample]) -> Result<()>;

    /// How many samples are queued and not yet heard. A file has none.
    fn queued(&self) -> u32 {
        0
    }

    /// No more samples will come for now (a pause, or the end): a file is made whole and a device
    /// plays out. More may follow.
    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}
