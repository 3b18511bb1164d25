//! The signal path, a pass of samples at a time.
//!
//! Each core sums its voices, its streamed input and its external input, directly and through its
//! reverb, and applies its master volume. Core 0's output is core 1's external input.

use crate::chip::Chip;
use crate::envelope::Phase;
use crate::memory::{DRY_CAPTURE, INPUT, OUTPUT_CAPTURE, RING, RINGS, VOICE_CAPTURE, WET_CAPTURE};
use crate::noise;
use crate::registers::{Gate, VOICES};
use crate::reverb::Reverb;
use crate::track::{PASS, Track, scale};
use crate::voice::{DecodeBuffer, Inputs, Voice};
use bytemuck::Zeroable;
use plugin_api::audio::StereoSample;

/// The voices whose output is recorded in sound memory.
const CAPTURED_VOICES: [usize; 2] = [1, 3];

/// One side's two sums: what goes straight on, and what goes to the reverb.
#[derive(Default)]
struct Bus {
    dry: Track,
    wet: Track,
}

impl Bus {
    fn clear(&mut self) {
        self.dry.clear();
        self.wet.clear();
    }

    fn add(&mut self, gate: Gate, side: usize, dry: &Track, wet: &Track) {
        if gate.dry(side) {
            self.dry.add(dry);
        }
        if gate.wet(side) {
            self.wet.add(wet);
        }
    }
}

/// Working space. Nothing in it outlives a pass.
pub struct Mixer {
    decoded: DecodeBuffer,
    noise: [i16; PASS],
    /// The outputs of even and odd voices, so that each can be modulated by the one before.
    voice_outputs: [Track; 2],
    /// One source on one side, with its volume applied.
    source: Track,
    voices: [Bus; 2],
    sums: [Bus; 2],
    reverberation: [Track; 2],
    /// The output of the core that was mixed last.
    output: [Track; 2],
}

impl Default for Mixer {
    fn default() -> Self {
        Self {
            decoded: DecodeBuffer::zeroed(),
            noise: [0; PASS],
            voice_outputs: Default::default(),
            source: Track::default(),
            voices: Default::default(),
            sums: Default::default(),
            reverberation: Default::default(),
            output: Default::default(),
        }
    }
}

impl Mixer {
    /// Runs the chip for `output.len()` samples.
    pub fn run(&mut self, chip: &mut Chip, mut output: &mut [StereoSample]) {
        while !output.is_empty() {
            let length = chip.pass_length().min(output.len());
            let (pass, rest) = output.split_at_mut(length);
            self.run_pass(chip, pass);
            output = rest;
        }
    }

    fn run_pass(&mut self, chip: &mut Chip, output: &mut [StereoSample]) {
        let length = output.len();
        self.output.iter_mut().for_each(Track::clear);
        self.run_core(chip, 0, length);
        for (track, ring) in self.output.iter().zip(OUTPUT_CAPTURE) {
            track.store(chip.ring(ring, length));
        }
        self.run_core(chip, 1, length);
        let [left, right] = &self.output;
        for (index, sample) in output.iter_mut().enumerate() {
            *sample = [left.get(index), right.get(index)];
        }
        *chip.clock = chip.clock.wrapping_add(length as u32);
        if chip.clock.is_multiple_of(PASS as u32) {
            chip.request_stream_blocks();
        }
    }

    fn run_core(&mut self, chip: &mut Chip, core: usize, length: usize) {
        let attributes = chip.registers.core(core).attr;
        noise::generate(&mut chip.cores[core], attributes, &mut self.noise[..length]);
        self.voices.iter_mut().for_each(Bus::clear);
        for index in 0..VOICES {
            self.run_voice(chip, core, index, length);
        }
        for side in 0..2 {
            self.sum_sources(chip, core, side, length);
        }
        self.reverberation.iter_mut().for_each(Track::clear);
        if attributes.reverb_enabled() {
            let mut reverb = Reverb {
                memory: chip.memory,
                watch: &mut chip.watch,
                state: &mut chip.cores[core],
                layout: &chip.registers.core(core).reverb,
                gains: &chip.registers.volumes[core].reverb,
            };
            let input = self.sums.each_ref().map(|bus| &bus.wet);
            reverb.run(*chip.clock, length, input, &mut self.reverberation);
        }
        let volumes = &mut chip.registers.volumes[core];
        for (side, output) in self.output.iter_mut().enumerate() {
            let sum = &mut self.sums[side].dry;
            sum.add_scaled(&self.reverberation[side], volumes.evol[side]);
            let level = &mut volumes.mvolx[side];
            let counter = &mut chip.cores[core].sweep_counters[side];
            output.clear();
            output.add_swept(sum, length, volumes.mvol[side], level, counter);
        }
    }

    fn run_voice(&mut self, chip: &mut Chip, core: usize, index: usize, length: usize) {
        let [even, odd] = &mut self.voice_outputs;
        let (output, before) = if index.is_multiple_of(2) { (even, odd) } else { (odd, even) };
        let registers = chip.registers.core_mut(core);
        let inputs = Inputs {
            modulator: (index > 0 && registers.pmon.contains(index)).then_some(before),
            noise: registers.non.contains(index).then_some(&self.noise),
        };
        let routes = registers.vmix;
        let mut voice = Voice::new(registers, index, &mut chip.voices[core * VOICES + index]);
        voice.run(length, &inputs, chip.memory, &mut chip.watch, &mut self.decoded, output);
        for (side, bus) in self.voices.iter_mut().enumerate() {
            let level = &mut voice.controls.volx[side];
            let counter = &mut voice.state.sweep_counters[side];
            self.source.clear();
            self.source.add_swept(output, length, voice.controls.volume[side], level, counter);
            if routes[side].dry.contains(index) {
                bus.dry.add(&self.source);
            }
            if routes[side].wet.contains(index) {
                bus.wet.add(&self.source);
            }
        }
        if voice.ended {
            registers.endx.set(index, true);
        }
        if let Some(slot) = CAPTURED_VOICES.iter().position(|&captured| captured == index) {
            output.store(chip.ring(VOICE_CAPTURE[core][slot], length));
        }
    }

    /// Sums one side's voices, streamed input and external input, as the core's gates allow.
    fn sum_sources(&mut self, chip: &mut Chip, core: usize, side: usize, length: usize) {
        let gates = chip.registers.core(core).mmix;
        let volumes = chip.registers.volumes[core];
        let (voices, sums) = (&self.voices[side], &mut self.sums[side]);
        voices.dry.store(chip.ring(DRY_CAPTURE[core][side], length));
        voices.wet.store(chip.ring(WET_CAPTURE[core][side], length));
        sums.clear();
        sums.add(gates.voices(), side, &voices.dry, &voices.wet);

        let bypassed = core == 0 && chip.registers.spdif_out.bitstream();
        let input = chip.ring(INPUT[core][side], length);
        if volumes.bvol[side] != 0 && !bypassed {
            self.source.clear();
            for (sample, &word) in self.source.open(length).iter_mut().zip(&*input) {
                *sample = scale(word as i16, volumes.bvol[side]);
            }
            sums.add(gates.input(), side, &self.source, &self.source);
        }

        self.source.clear();
        self.source.add_scaled(&self.output[side], volumes.avol[side]);
        sums.add(gates.external(), side, &self.source, &self.source);
    }
}

impl Chip<'_> {
    /// Samples until the rings reach their middle or their end.
    pub fn samples_to_half(&self) -> usize {
        PASS - *self.clock as usize % PASS
    }

    /// How many samples can be mixed a voice at a time. A voice that plays from the rings hears
    /// what the others wrote a sample ago, so then they all go in step.
    fn pass_length(&self) -> usize {
        let plays_rings = self.voices.iter().enumerate().any(|(number, voice)| {
            let addresses = &self.registers.core(number / VOICES).addresses[number % VOICES];
            voice.phase != Phase::Off as u16 && RINGS.contains(&addresses.nax.get())
        });
        if plays_rings { 1 } else { self.samples_to_half() }
    }

    /// The part of the ring at `start` that this pass reads or writes.
    fn ring(&mut self, start: u32, length: usize) -> &mut [u16] {
        let address = start + *self.clock % RING;
        self.watch.touch(address, length as u32);
        &mut self.memory[address as usize..][..length]
    }
}
