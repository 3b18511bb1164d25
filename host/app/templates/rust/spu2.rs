//! The frame of a sound chip: it keeps its registers and its clock, and stays silent.

use plugin_api::spu2::{Spu2, Spu2Signals, Spu2State, StereoSample};
use plugin_api::{Context, Export, Plugin, Result};

plugin_api::export!([Export::spu2::<Silent>()]);

const CORE_STRIDE: u32 = 0x400;
const ATTR: u32 = 0x19A;
const ADMAS: u32 = 0x1B0;
const STATX: u32 = 0x344;
/// Samples in half of a core's buffer of streamed input.
const INPUT_HALF: u32 = 256;

struct Silent {
    state: Box<Spu2State>,
}

impl Plugin for Silent {
    const NAME: &'static str = "@NAME@";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &'static str = "A sound chip that stays silent";

    fn create(_: &Context) -> Result<Self> {
        Ok(Self { state: Spu2State::boxed() })
    }
}

impl Spu2 for Silent {
    fn read(&mut self, offset: u32) -> u16 {
        if offset % CORE_STRIDE != STATX {
            return self.state.registers[offset as usize / 2];
        }
        // Drivers wait for "ready" after they choose a transfer mode.
        if self.read(offset - STATX + ATTR) & 0x30 != 0 { 0x80 } else { 0 }
    }

    fn write(&mut self, offset: u32, value: u16) {
        self.state.registers[offset as usize / 2] = value;
    }

    fn dma_write(&mut self, core: u32, data: &[u16]) -> usize {
        let is_streaming = self.read(ADMAS + core * CORE_STRIDE) & (1 << core) != 0;
        if !is_streaming {
            return data.len();
        }
        let filled = &mut self.state.cores[core as usize].input_filled;
        let taken = data.len().min((2 * INPUT_HALF as usize).saturating_sub((*filled).into()));
        *filled += taken as u16;
        taken
    }

    fn dma_read(&mut self, _: u32, data: &mut [u16]) {
        data.fill(0);
    }

    /// A sound chip mixes its voices here.
    fn run(&mut self, output: &mut [StereoSample]) {
        for sample in output {
            *sample = [0, 0];
            self.state.clock = self.state.clock.wrapping_add(1);
            if self.state.clock.is_multiple_of(INPUT_HALF) {
                self.state.cores.iter_mut().for_each(|core| core.input_filled = 0);
            }
        }
    }

    fn poll(&mut self) -> Spu2Signals {
        Spu2Signals { interrupt: false, quiet_samples: INPUT_HALF - self.state.clock % INPUT_HALF }
    }

    fn save(&self, state: &mut Spu2State) {
        state.as_bytes_mut().copy_from_slice(self.state.as_bytes());
    }

    fn load(&mut self, state: &Spu2State) {
        self.state.as_bytes_mut().copy_from_slice(state.as_bytes());
    }
}
