//! One voice: its walk through sound memory, and the samples that it makes.
//!
//! A voice never stops reading. One that cannot be heard still reaches interrupt addresses and
//! sets its end flag, so it is moved on a block at a time, with nothing decoded.

use crate::adpcm::{self, BLOCK, Header, SAMPLES_PER_WORD};
use crate::envelope::Phase;
use crate::interpolation::interpolate;
use crate::memory::{Memory, Watch};
use crate::registers::{CoreRegisters, VoiceAddresses, VoiceControls};
use crate::track::{PASS, Track, saturate, scale};
use plugin_api::spu2::Spu2Voice;

/// Samples between keying a voice on and its first sound.
const START_DELAY: u16 = 2;
/// The fastest that a voice plays, in 4096ths of a sample.
pub const MAX_STEP: u32 = 0x3FFF;
const FRACTION_BITS: u32 = 12;
const FRACTION_MASK: u32 = (1 << FRACTION_BITS) - 1;
/// The decoder reads on whenever its queue has room for another halfword's samples.
const QUEUE: usize = 16;
const QUEUE_FULL: usize = QUEUE - SAMPLES_PER_WORD + 1;

/// Room for all that a voice decodes in one pass.
pub type DecodeBuffer = [i16; QUEUE + PASS * 4];

/// What a voice hears of its core during a pass.
pub struct Inputs<'a> {
    /// The output of the voice before, if that modulates this one's pitch.
    pub modulator: Option<&'a Track>,
    /// The core's noise, if it replaces this voice's samples.
    pub noise: Option<&'a [i16]>,
}

/// A voice's registers and hidden state, borrowed together.
pub struct Voice<'a> {
    pub controls: &'a mut VoiceControls,
    pub addresses: &'a mut VoiceAddresses,
    pub state: &'a mut Spu2Voice,
    /// Set when the voice passes a block marked as the end.
    pub ended: bool,
}

impl<'a> Voice<'a> {
    /// Voice `index` of the core that has `registers`.
    pub fn new(registers: &'a mut CoreRegisters, index: usize, state: &'a mut Spu2Voice) -> Self {
        let (controls, addresses) = (&mut registers.voices[index], &mut registers.addresses[index]);
        Self { controls, addresses, state, ended: false }
    }

    /// Starts the sample at the start address.
    pub fn key_on(&mut self) {
        *self.state = Spu2Voice {
            phase: Phase::Attack as u16,
            start_delay: START_DELAY,
            sweep_counters: self.state.sweep_counters,
            ..Spu2Voice::default()
        };
        self.controls.envx = 0;
        self.enter_block(self.addresses.ssa.get());
    }

    /// Starts the release. The chip misses a key-off that comes before the voice has started.
    pub fn key_off(&mut self) {
        if self.phase() != Phase::Off && self.state.start_delay == 0 {
            self.state.phase = Phase::Release as u16;
            self.state.envelope_counter = 0;
        }
    }

    /// Keeps a repeat address that the guest wrote from being replaced by a block's loop flag.
    /// One written before the voice has started does not hold.
    pub fn pin_repeat_address(&mut self) {
        self.state.loop_pinned = u16::from(self.state.start_delay == 0);
    }

    /// Runs for `length` samples, leaving them in `output` with the envelope applied.
    pub fn run(
        &mut self,
        length: usize,
        inputs: &Inputs,
        memory: &Memory,
        watch: &mut Watch,
        buffer: &mut DecodeBuffer,
        output: &mut Track,
    ) {
        output.clear();
        let delay = usize::from(self.state.start_delay).min(length);
        self.state.start_delay -= delay as u16;
        if self.phase() == Phase::Off && inputs.modulator.is_none_or(Track::is_silent) {
            let step = u32::from(self.controls.pitch).min(MAX_STEP);
            return self.skip(step * (length - delay) as u32, memory, watch);
        }
        if delay == length {
            return;
        }
        buffer[..QUEUE].copy_from_slice(&self.state.queue);
        let (mut read, mut written) = (0, usize::from(self.state.queued).min(QUEUE));
        let mut fraction = u32::from(self.state.fraction) & FRACTION_MASK;
        self.refill(buffer, &mut written, QUEUE_FULL, memory, watch);
        for (index, sample) in output.open(length).iter_mut().enumerate().skip(delay) {
            let phase = self.phase();
            if phase != Phase::Off {
                let window = [buffer[read], buffer[read + 1], buffer[read + 2], buffer[read + 3]];
                let source = match inputs.noise {
                    Some(noise) => noise[index],
                    None => saturate(interpolate(&window, fraction)),
                };
                let next = phase.advance(self.controls, &mut self.state.envelope_counter);
                self.state.phase = next as u16;
                *sample = scale(source, self.controls.envx);
            }
            fraction += self.step(inputs.modulator.map(|track| track.get(index)));
            read += (fraction >> FRACTION_BITS) as usize;
            fraction &= FRACTION_MASK;
            self.refill(buffer, &mut written, read + QUEUE_FULL, memory, watch);
        }
        self.state.fraction = fraction as u16;
        self.state.queued = (written - read) as u16;
        self.state.queue = [0; QUEUE];
        self.state.queue[..written - read].copy_from_slice(&buffer[read..written]);
    }

    /// Moves on by `distance` 4096ths of a sample without decoding.
    pub fn skip(&mut self, distance: u32, memory: &Memory, watch: &mut Watch) {
        let position = u32::from(self.state.fraction) + distance;
        let consumed = (position >> FRACTION_BITS) as usize;
        let queued = usize::from(self.state.queued);
        let words = (consumed + QUEUE_FULL).saturating_sub(queued).div_ceil(SAMPLES_PER_WORD);
        self.state.fraction = (position & FRACTION_MASK) as u16;
        self.state.queued = (queued + words * SAMPLES_PER_WORD - consumed) as u16;
        let mut words = words as u32;
        while words > 0 {
            let from = self.next_word(memory, watch);
            let count = words.min(BLOCK - from % BLOCK);
            self.pass_words(from, count, watch);
            words -= count;
            // Drivers park idle voices on one looping block, where further laps change nothing.
            if self.addresses.nax.get() == from {
                words %= BLOCK - 1;
            }
        }
    }

    fn phase(&self) -> Phase {
        Phase::from_number(self.state.phase)
    }

    /// How far the voice moves in one sample.
    #[inline]
    fn step(&self, modulation: Option<i16>) -> u32 {
        let pitch = u32::from(self.controls.pitch);
        let factor = (0x8000 + i32::from(modulation.unwrap_or(0))) as u32;
        ((pitch * factor) >> 15).min(MAX_STEP)
    }

    /// Decodes into `buffer` until it holds `wanted` samples.
    #[inline]
    fn refill(
        &mut self,
        buffer: &mut DecodeBuffer,
        written: &mut usize,
        wanted: usize,
        memory: &Memory,
        watch: &mut Watch,
    ) {
        while *written < wanted {
            let address = self.next_word(memory, watch);
            let header = Header::from_bits(self.state.header);
            let samples = adpcm::decode(header, memory[address as usize], &mut self.state.history);
            buffer[*written..][..SAMPLES_PER_WORD].copy_from_slice(&samples);
            *written += SAMPLES_PER_WORD;
            self.pass_words(address, 1, watch);
        }
    }

    /// The address of the next halfword of samples. Reads the header if that begins a block.
    #[inline]
    fn next_word(&mut self, memory: &Memory, watch: &mut Watch) -> u32 {
        let next = self.addresses.nax.get();
        if next % BLOCK > 1 {
            return next;
        }
        let block = next - next % BLOCK;
        watch.touch(block, 1);
        self.state.header = memory[block as usize];
        if Header::from_bits(self.state.header).loop_start() && self.state.loop_pinned == 0 {
            self.addresses.lsax.set(block);
        }
        block + 1
    }

    /// Moves past `count` halfwords of one block, and obeys its flags if they finish it.
    #[inline]
    fn pass_words(&mut self, from: u32, count: u32, watch: &mut Watch) {
        watch.touch(from, count);
        let next = from + count;
        let header = Header::from_bits(self.state.header);
        if !next.is_multiple_of(BLOCK) {
            self.addresses.nax.set(next);
        } else if header.end() {
            self.ended = true;
            self.enter_block(self.addresses.lsax.get());
            if !header.repeat() {
                self.state.phase = Phase::Off as u16;
                self.controls.envx = 0;
            }
        } else {
            self.enter_block(next);
        }
    }

    fn enter_block(&mut self, address: u32) {
        self.addresses.nax.set(address - address % BLOCK + 1);
    }
}
