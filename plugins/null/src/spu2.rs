//! A silent sound chip that answers just enough to keep drivers from hanging.

use plugin_api::spu2::{Spu2, Spu2Signals, Spu2State, StereoSample};

/// Bytes from one core's registers to the next's.
const CORE_STRIDE: u32 = 0x400;
const ATTR: u32 = 0x19A;
const ATTR_TRANSFER_MODE: u16 = 0x30;
const ADMAS: u32 = 0x1B0;
const ENDX_LOW: u32 = 0x340;
const ENDX_HIGH: u32 = 0x342;
const STATX: u32 = 0x344;
const STATX_READY: u16 = 0x80;
/// Samples in half of a core's input buffer.
const INPUT_HALF: u32 = 256;

/// Keeps what is written to its registers, says that every voice has ended, and takes streamed
/// input at the real rate: players spin if a stream never fills.
pub struct NullSpu2 {
    state: Box<Spu2State>,
}

impl Default for NullSpu2 {
    fn default() -> Self {
        Self { state: Spu2State::boxed() }
    }
}

impl NullSpu2 {
    fn register(&mut self, offset: u32) -> &mut u16 {
        let index = offset as usize / 2 % self.state.registers.len();
        &mut self.state.registers[index]
    }

    fn samples_to_next_half(&self) -> u32 {
        INPUT_HALF - self.state.clock % INPUT_HALF
    }
}

impl Spu2 for NullSpu2 {
    fn read(&mut self, offset: u32) -> u16 {
        match offset % CORE_STRIDE {
            ENDX_LOW => 0xFFFF,
            ENDX_HIGH => 0x00FF,
            STATX if *self.register(offset - STATX + ATTR) & ATTR_TRANSFER_MODE != 0 => STATX_READY,
            STATX => 0,
            _ => *self.register(offset),
        }
    }

    fn write(&mut self, offset: u32, value: u16) {
        *self.register(offset) = value;
    }

    fn dma_write(&mut self, core: u32, data: &[u16]) -> usize {
        let core = core % 2;
        if *self.register(ADMAS + core * CORE_STRIDE) & (1 << core) == 0 {
            return data.len();
        }
        let filled = &mut self.state.cores[core as usize].input_filled;
        let room = (2 * INPUT_HALF as u16).saturating_sub(*filled);
        let taken = data.len().min(room.into());
        *filled += taken as u16;
        taken
    }

    fn dma_read(&mut self, _: u32, data: &mut [u16]) {
        data.fill(0);
    }

    fn run(&mut self, output: &mut [StereoSample]) {
        output.fill([0; 2]);
        if output.len() >= self.samples_to_next_half() as usize {
            self.state.cores.iter_mut().for_each(|core| core.input_filled = 0);
        }
        self.state.clock = self.state.clock.wrapping_add(output.len() as u32);
    }

    fn poll(&mut self) -> Spu2Signals {
        Spu2Signals { interrupt: false, quiet_samples: self.samples_to_next_half() }
    }

    fn save(&self, state: &mut Spu2State) {
        state.as_bytes_mut().copy_from_slice(self.state.as_bytes());
    }

    fn load(&mut self, state: &Spu2State) {
        self.state.as_bytes_mut().copy_from_slice(state.as_bytes());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn streamed_input_is_taken_one_half_buffer_at_a_time() {
        let mut chip = NullSpu2::default();
        assert_eq!(chip.dma_write(1, &[0; 2000]), 2000);
        chip.write(ADMAS + CORE_STRIDE, 2);
        assert_eq!(chip.dma_write(1, &[0; 2000]), 512);
        chip.run(&mut [[0; 2]; 255]);
        assert_eq!((chip.dma_write(1, &[0; 2000]), chip.poll().quiet_samples), (0, 1));
        chip.run(&mut [[0; 2]; 1]);
        assert_eq!(chip.dma_write(1, &[0; 2000]), 512);
    }

    #[test]
    fn status_is_ready_while_a_transfer_mode_is_set() {
        let mut chip = NullSpu2::default();
        chip.write(CORE_STRIDE + ATTR, 0x20);
        assert_eq!((chip.read(STATX), chip.read(CORE_STRIDE + STATX)), (0, STATX_READY));
    }
}
