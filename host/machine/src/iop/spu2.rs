//! The SPU2's place on the IOP's bus: it keeps the chip in step with the clock, paces its two DMA
//! channels and hands its samples to the audio plugin.

use std::ops::Range;

use clock::EE_CLOCK;
use plugin_api::audio::{Audio, SAMPLE_RATE, StereoSample};
use plugin_api::spu2::{Spu2, Spu2State};
use xxhash_rust::xxh3::Xxh3Default;

use super::saved;

const CYCLES_PER_SAMPLE: u64 = EE_CLOCK / SAMPLE_RATE as u64;
/// DMA shares sound memory with the voices and gets 32 accesses in each sample: 3 MB a second.
const CYCLES_PER_HALFWORD: u64 = CYCLES_PER_SAMPLE / 32;
/// The most halfwords that DMA moves at one time: a block of streamed input.
const BURST: usize = 512;
/// Samples go to the audio plugin in batches of this many, which is 5.3 ms.
const BATCH: usize = 256;
/// The address bits that choose a register.
const REGISTER_MASK: u32 = 0x7FE;

/// Where the port stands in emulated time.
#[derive(Default)]
pub struct Timing {
    now: u64,
    samples_run: u64,
    /// The sample count at which the chip may next interrupt or want data.
    quiet_until: u64,
    /// When each channel's latest burst ends.
    dma_ends: [u64; 2],
    interrupt: bool,
}

impl Timing {
    pub fn save(&self) -> saved::Spu2Timing {
        let Self { now, samples_run: _, quiet_until, dma_ends, interrupt } = *self;
        saved::Spu2Timing { now, quiet_until, dma_ends, interrupt }
    }

    /// The state was saved at one of `times`.
    pub fn restore(saved: saved::Spu2Timing, times: &Range<u64>) -> Result<Self, state::Error> {
        let saved::Spu2Timing { now, quiet_until, dma_ends, interrupt } = saved;
        let samples_run = now / CYCLES_PER_SAMPLE;
        state::check(times.contains(&now) && quiet_until > samples_run, "time in the sound")?;
        Ok(Self { now, samples_run, quiet_until, dma_ends, interrupt })
    }
}

/// The SPU2 and audio plugins, as a device. Every `now` is in EE cycles.
pub struct Spu2Port {
    spu2: Box<dyn Spu2>,
    /// Dropped at its first error, after which the game goes on in silence.
    audio: Option<Box<dyn Audio>>,
    batch: Vec<StereoSample>,
    hasher: Xxh3Default,
    timing: Timing,
}

impl Spu2Port {
    /// A port at cycle 0.
    pub fn new(spu2: Box<dyn Spu2>, audio: Box<dyn Audio>) -> Self {
        Self {
            spu2,
            audio: Some(audio),
            batch: Vec::with_capacity(BATCH),
            hasher: Xxh3Default::new(),
            timing: Timing { quiet_until: u64::MAX, ..Timing::default() },
        }
    }

    /// Its part of a save state.
    pub fn timing(&self) -> &Timing {
        &self.timing
    }

    /// The chip's part.
    pub fn save_chip(&self) -> Box<Spu2State> {
        let mut state = Spu2State::boxed();
        self.spu2.save(&mut state);
        state
    }

    /// Takes over from a save state, after the sound made so far.
    pub fn restore(&mut self, timing: Timing, chip: &Spu2State) {
        if !self.batch.is_empty() {
            self.deliver();
        }
        self.timing = timing;
        self.spu2.load(chip);
    }

    /// Reads a 16-bit register.
    pub fn read(&mut self, now: u64, address: u32) -> u16 {
        self.advance(now);
        self.spu2.read(address & REGISTER_MASK)
    }

    /// Writes a 16-bit register.
    pub fn write(&mut self, now: u64, address: u32, value: u16) {
        self.advance(now);
        self.spu2.write(address & REGISTER_MASK, value);
        self.poll();
    }

    /// Offers what remains of a transfer to `core`, and returns how many bytes moved. The rest
    /// should be offered again after each [`Self::advance`].
    pub fn dma_write(&mut self, now: u64, core: usize, data: &[u8]) -> usize {
        self.burst(now, core, data.len(), |spu2, words| {
            for (word, bytes) in words.iter_mut().zip(data.as_chunks().0) {
                *word = u16::from_le_bytes(*bytes);
            }
            spu2.dma_write(core as u32, words).min(words.len())
        })
    }

    /// The same as [`Self::dma_write`], for a transfer from `core`.
    pub fn dma_read(&mut self, now: u64, core: usize, data: &mut [u8]) -> usize {
        self.burst(now, core, data.len(), |spu2, words| {
            spu2.dma_read(core as u32, words);
            for (word, bytes) in words.iter().zip(data.as_chunks_mut().0) {
                *bytes = word.to_le_bytes();
            }
            words.len()
        })
    }

    /// Whether the bytes last moved are still on their way, so that the channel is not yet done.
    pub fn dma_busy(&self, now: u64, core: usize) -> bool {
        now < self.timing.dma_ends[core]
    }

    /// Runs the chip up to `now`.
    pub fn advance(&mut self, now: u64) {
        self.timing.now = self.timing.now.max(now);
        let due = now / CYCLES_PER_SAMPLE;
        while self.timing.samples_run < due {
            let start = self.batch.len();
            let count = (due - self.timing.samples_run).min((BATCH - start) as u64);
            self.batch.resize(start + count as usize, [0; 2]);
            self.spu2.run(&mut self.batch[start..]);
            self.timing.samples_run += count;
            self.poll();
            if self.batch.len() == BATCH {
                self.deliver();
            }
        }
    }

    /// Whether the chip has interrupted since this was last asked.
    #[must_use]
    pub fn take_interrupt(&mut self) -> bool {
        std::mem::take(&mut self.timing.interrupt)
    }

    /// When [`Self::advance`] is next needed. It is always later than the last call.
    pub fn next_event(&self) -> u64 {
        let timing = &self.timing;
        // Counted from boot, so that a flush does not move an event that a guest could notice.
        let next_batch = (timing.samples_run + 1).next_multiple_of(BATCH as u64);
        let bursts = timing.dma_ends.into_iter().filter(|&end| end > timing.now);
        bursts.fold(next_batch.min(timing.quiet_until) * CYCLES_PER_SAMPLE, u64::min)
    }

    /// Delivers every sample up to `now`, flushes the audio plugin and returns the hash of all
    /// sound so far. The run may go on afterwards.
    pub fn finish(&mut self, now: u64) -> u64 {
        self.advance(now);
        self.deliver();
        self.with_audio(|audio, _| audio.flush());
        self.hasher.digest()
    }

    /// Lets `transfer` move up to one burst if the channel is free, and returns the bytes moved.
    fn burst(
        &mut self,
        now: u64,
        core: usize,
        bytes: usize,
        transfer: impl FnOnce(&mut dyn Spu2, &mut [u16]) -> usize,
    ) -> usize {
        self.advance(now);
        if self.dma_busy(now, core) {
            return 0;
        }
        let moved = transfer(self.spu2.as_mut(), &mut [0; BURST][..BURST.min(bytes / 2)]);
        self.timing.dma_ends[core] = now + moved as u64 * CYCLES_PER_HALFWORD;
        self.poll();
        moved * 2
    }

    fn poll(&mut self) {
        let signals = self.spu2.poll();
        self.timing.interrupt |= signals.interrupt;
        self.timing.quiet_until = self.timing.samples_run + u64::from(signals.quiet_samples.max(1));
    }

    fn deliver(&mut self) {
        self.hasher.update(bytemuck::cast_slice(&self.batch));
        self.with_audio(|audio, batch| audio.play(batch));
        self.batch.clear();
    }

    fn with_audio(
        &mut self,
        action: impl FnOnce(&mut dyn Audio, &[StereoSample]) -> plugin_api::Result<()>,
    ) {
        if let Some(audio) = &mut self.audio
            && let Err(error) = action(audio.as_mut(), &self.batch)
        {
            tracing::warn!("sound output has stopped: {error}");
            self.audio = None;
        }
    }
}
