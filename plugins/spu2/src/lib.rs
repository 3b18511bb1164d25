//! The SPU2: two cores of 24 ADPCM voices, each with streamed input and a reverb.
//!
//! The plugin works directly on plugin-api's state layout, so saving and loading are copies. Any
//! contents of that state are safe to run.

mod adpcm;
mod chip;
mod envelope;
mod forecast;
mod interpolation;
mod memory;
mod mixer;
mod noise;
mod registers;
mod reverb;
mod track;
mod transfer;
mod voice;
mod writes;

use chip::Chip;
use mixer::Mixer;
use plugin_api::spu2::{Spu2, Spu2Signals, Spu2State, StereoSample};
use plugin_api::{Context, Export, Plugin};

/// The plugins of this crate.
pub fn plugins() -> Vec<Export> {
    vec![Export::spu2::<SoundChip>()]
}

/// The `spu2` plugin.
pub struct SoundChip {
    state: Box<Spu2State>,
    mixer: Box<Mixer>,
    interrupted: bool,
}

impl Default for SoundChip {
    fn default() -> Self {
        Self { state: Spu2State::boxed(), mixer: Box::default(), interrupted: false }
    }
}

impl SoundChip {
    /// Does something that may reach an interrupt address.
    fn act<T>(&mut self, action: impl FnOnce(&mut Chip, &mut Mixer) -> T) -> T {
        let mut chip = Chip::new(&mut self.state);
        let result = action(&mut chip, &mut self.mixer);
        self.interrupted |= chip.finish();
        result
    }

    /// The index of the register at byte `offset`.
    fn index(&self, offset: u32) -> usize {
        offset as usize / 2 % self.state.registers.len()
    }
}

impl Plugin for SoundChip {
    const NAME: &'static str = "spu2";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &'static str = "The sound chip, with 48 voices, streamed input and reverb";

    fn create(_: &Context) -> plugin_api::Result<Self> {
        Ok(Self::default())
    }
}

impl Spu2 for SoundChip {
    fn read(&mut self, offset: u32) -> u16 {
        self.state.registers[self.index(offset)]
    }

    fn write(&mut self, offset: u32, value: u16) {
        let offset = self.index(offset) * 2;
        self.act(|chip, _| chip.write(offset, value));
    }

    fn dma_write(&mut self, core: u32, data: &[u16]) -> usize {
        let core = core as usize % 2;
        self.act(|chip, _| {
            if chip.is_streaming(core) {
                return chip.stream(core, data);
            }
            chip.write_memory(core, data);
            data.len()
        })
    }

    fn dma_read(&mut self, core: u32, data: &mut [u16]) {
        self.act(|chip, _| chip.read_memory(core as usize % 2, data));
    }

    fn run(&mut self, output: &mut [StereoSample]) {
        self.act(|chip, mixer| mixer.run(chip, output));
    }

    fn poll(&mut self) -> Spu2Signals {
        let quiet_samples = Chip::new(&mut self.state).quiet_samples();
        Spu2Signals { interrupt: std::mem::take(&mut self.interrupted), quiet_samples }
    }

    fn save(&self, state: &mut Spu2State) {
        bytemuck::bytes_of_mut(state).copy_from_slice(bytemuck::bytes_of(&*self.state));
    }

    fn load(&mut self, state: &Spu2State) {
        bytemuck::bytes_of_mut(&mut *self.state).copy_from_slice(bytemuck::bytes_of(state));
        self.interrupted = false;
    }
}
