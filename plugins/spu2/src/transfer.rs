//! Data to and from sound memory: plain transfers, and streamed input.

use crate::chip::Chip;
use crate::memory::{INPUT, RING};
use crate::registers::ADDRESS_MASK;
use crate::track::PASS;

/// Streamed input comes in blocks of half a ring for the left, then half a ring for the right.
pub const STREAM_BLOCK: usize = 2 * PASS;

impl Chip<'_> {
    /// Whether the core's DMA channel feeds its input rings.
    pub fn is_streaming(&self, core: usize) -> bool {
        self.registers.core(core).admas & 1 << core != 0
    }

    /// Writes at the core's transfer address, and moves that on.
    pub fn write_memory(&mut self, core: usize, data: &[u16]) {
        let start = self.claim(core, data.len());
        for (index, &word) in data.iter().enumerate() {
            self.memory[(start + index) & ADDRESS_MASK as usize] = word;
        }
    }

    /// Reads from the core's transfer address, and moves that on.
    pub fn read_memory(&mut self, core: usize, data: &mut [u16]) {
        let start = self.claim(core, data.len());
        for (index, word) in data.iter_mut().enumerate() {
            *word = self.memory[(start + index) & ADDRESS_MASK as usize];
        }
    }

    /// Fills the halves of the input rings that play next. Returns how much of `data` fitted.
    pub fn stream(&mut self, core: usize, data: &[u16]) -> usize {
        let filled = usize::from(self.cores[core].input_filled).min(STREAM_BLOCK);
        let next_half = (*self.clock as usize / PASS + 1) % 2 * PASS;
        for (at, &word) in (filled..STREAM_BLOCK).zip(data) {
            self.memory[INPUT[core][at / PASS] as usize + next_half + at % PASS] = word;
        }
        let taken = data.len().min(STREAM_BLOCK - filled);
        self.cores[core].input_filled = (filled + taken) as u16;
        taken
    }

    /// Asks for another block, as the input moves to the other half of its rings. A block that
    /// is still arriving goes on, so that its sides do not change places.
    pub fn request_stream_blocks(&mut self) {
        for core in self.cores.iter_mut() {
            core.input_filled %= STREAM_BLOCK as u16;
        }
    }

    /// Empties the input rings, which would otherwise repeat their last 11 ms for ever.
    pub fn end_stream(&mut self, core: usize) {
        self.cores[core].input_filled = 0;
        for ring in INPUT[core] {
            self.memory[ring as usize..][..RING as usize].fill(0);
        }
    }

    /// Moves the transfer address past `length` halfwords, and returns where they start.
    fn claim(&mut self, core: usize, length: usize) -> usize {
        let address = &mut self.registers.core_mut(core).tsa;
        let start = address.get();
        address.set(start.wrapping_add(length as u32));
        self.watch.touch(start, length as u32);
        start as usize
    }
}
