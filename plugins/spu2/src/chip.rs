//! The chip's state seen through its named parts.

use crate::memory::{Memory, Watch};
use crate::registers::{RegisterFile, VOICES};
use crate::voice::Voice;
use plugin_api::spu2::{Spu2Core, Spu2State, Spu2Voice};

/// A borrow of the whole state for one call from the host.
pub struct Chip<'a> {
    pub memory: &'a mut Memory,
    pub registers: &'a mut RegisterFile,
    pub voices: &'a mut [Spu2Voice; 2 * VOICES],
    pub cores: &'a mut [Spu2Core; 2],
    pub clock: &'a mut u32,
    pub watch: Watch,
}

impl<'a> Chip<'a> {
    /// Splits `state` into its parts.
    pub fn new(state: &'a mut Spu2State) -> Self {
        let Spu2State { memory, registers, voices, cores, clock } = state;
        let registers = bytemuck::cast_mut(registers);
        let watch = Watch::new(registers);
        Self { memory, registers, voices, cores, clock, watch }
    }

    /// One of a core's voices.
    pub fn voice(&mut self, core: usize, index: usize) -> Voice<'_> {
        Voice::new(self.registers.core_mut(core), index, &mut self.voices[core * VOICES + index])
    }

    /// Records the interrupt addresses that were reached, and says whether there were any.
    #[must_use]
    pub fn finish(self) -> bool {
        self.registers.spdif_irqinfo |= self.watch.flags();
        self.watch.flags() != 0
    }
}
