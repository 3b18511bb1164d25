//! A chip with its volumes up and two looping samples loaded, and a driver's verbs.

use plugin_api::spu2::{Spu2, StereoSample};
use spu2::SoundChip;

pub const ADSR1: u32 = 0x6;
pub const ADSR2: u32 = 0x8;
pub const ENVX: u32 = 0xA;
pub const PMON: u32 = 0x180;
pub const NOISE: u32 = 0x184;
pub const ATTRIBUTES: u32 = 0x19A;
pub const KEY_ON: u32 = 0x1A0;
pub const KEY_OFF: u32 = 0x1A4;
pub const TRANSFER_DATA: u32 = 0x1AC;
pub const STREAMING: u32 = 0x1B0;
pub const REPEAT_ADDRESS: u32 = 0x1C4;
pub const ENDX: u32 = 0x340;
pub const INTERRUPT_FLAGS: u32 = 0x7C2;

pub const END: u16 = 0x100;
pub const LOOP: u16 = 0x700;
/// Four samples of 0x4000.
pub const LEVEL: u16 = 0x4444;
pub const LEVEL_AT: u32 = 0x3000;
pub const SQUARE_AT: u32 = 0x3008;

pub fn block(flags: u16, word: u16) -> [u16; 8] {
    [flags, word, word, word, word, word, word, word]
}

pub fn rising_edges(samples: &[StereoSample]) -> usize {
    samples.windows(2).filter(|pair| pair[0][0] < 0 && pair[1][0] >= 0).count()
}

pub struct Rig {
    pub chip: SoundChip,
}

impl Rig {
    pub fn new() -> Self {
        let mut rig = Self { chip: SoundChip::default() };
        for core in 0..2 {
            for dry_voices in [0x188, 0x18A, 0x190, 0x192] {
                rig.set(core, dry_voices, 0xFFFF);
            }
            rig.set(core, 0x198, 0xFCC);
            for side in 0..2 {
                for (volume, full) in [(0x760, 0x3FFF), (0x768, 0x7FFF), (0x76C, 0x7FFF)] {
                    rig.chip.write(volume + core * 0x28 + side * 2, full);
                }
            }
        }
        rig.upload(LEVEL_AT, &block(LOOP, LEVEL));
        rig.upload(SQUARE_AT, &[LOOP, LEVEL, LEVEL, LEVEL, 0xCC44, 0xCCCC, 0xCCCC, 0xCCCC]);
        rig
    }

    pub fn set(&mut self, core: u32, offset: u32, value: u16) {
        self.chip.write(core * 0x400 + offset, value);
    }

    pub fn get(&mut self, core: u32, offset: u32) -> u16 {
        self.chip.read(core * 0x400 + offset)
    }

    pub fn set_address(&mut self, core: u32, offset: u32, address: u32) {
        self.set(core, offset, (address >> 16) as u16);
        self.set(core, offset + 2, address as u16);
    }

    pub fn upload(&mut self, address: u32, data: &[u16]) {
        self.set_address(0, 0x1A8, address);
        assert_eq!(self.chip.dma_write(0, data), data.len());
    }

    pub fn download(&mut self, address: u32, length: usize) -> Vec<u16> {
        let mut data = vec![0; length];
        self.set_address(1, 0x1A8, address);
        self.chip.dma_read(1, &mut data);
        data
    }

    /// Keys a voice on at full volume, with an instant attack and release.
    pub fn play(&mut self, core: u32, voice: u32, address: u32, pitch: u16) {
        for (index, value) in (0..).zip([0x3FFF, 0x3FFF, pitch, 0x00FF, 0]) {
            self.set(core, voice * 16 + index * 2, value);
        }
        self.set_address(core, 0x1C0 + voice * 12, address);
        self.set(core, KEY_ON + voice / 16 * 2, 1 << (voice % 16));
    }

    pub fn run(&mut self, length: usize) -> Vec<StereoSample> {
        let mut output = vec![[1, 1]; length];
        self.chip.run(&mut output);
        output
    }

    pub fn watch(&mut self, core: u32, address: u32) {
        self.set(core, ATTRIBUTES, 0);
        self.set_address(core, 0x19C, address);
        self.set(core, ATTRIBUTES, 0x40);
    }

    /// Runs as a host does, as far each time as the chip says is quiet.
    pub fn samples_to_interrupt(&mut self) -> u32 {
        let mut elapsed = 0;
        loop {
            let signals = self.chip.poll();
            if signals.interrupt {
                return elapsed;
            }
            elapsed += signals.quiet_samples;
            assert!(elapsed < 100_000);
            self.run(signals.quiet_samples as usize);
        }
    }

    /// Makes core 1's reverb a plain delay of voice 0's left side, by `ticks` at 24 kHz.
    pub fn set_up_delay(&mut self, ticks: u32) {
        self.set_address(1, 0x2E0, 0xF_F000);
        self.set(1, 0x33C, 0xF);
        // Taps that are not needed all point past the delay line.
        (0x2EC..0x33C).step_by(4).for_each(|tap| self.set_address(1, tap, 2));
        let taps =
            [(0x2E4, 1), (0x2E8, 1), (0x2EC, 100 + ticks), (0x2F4, 100), (0x32C, 40), (0x334, 20)];
        taps.into_iter().for_each(|(tap, offset)| self.set_address(1, tap, offset));
        // The left effect volume, the smoothing, the first comb and the left input.
        for gain in [0x78C, 0x79C, 0x79E, 0x7AC] {
            self.chip.write(gain, 0x7FFF);
        }
        self.set(1, 0x18C, 1);
        self.set(1, ATTRIBUTES, 0x80);
    }
}
