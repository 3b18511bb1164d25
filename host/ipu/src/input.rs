//! The input FIFO, and the bit pointer into the two quadwords that have been taken from it.

use crate::Quad;
use serde::{Deserialize, Serialize};

/// Quadwords in each of the IPU's FIFOs.
pub const FIFO_SIZE: usize = 8;
const DECODER_QUADS: usize = 2;
const QUAD_BITS: u32 = 128;

/// Why a command cannot take its next step.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Halt {
    /// It needs more input, or room for its output. Nothing of the step has been consumed.
    Waiting,
    /// The stream holds something that has no meaning.
    BadCode,
}

/// The bitstream that has come in and has not been passed.
#[derive(Default, Serialize, Deserialize)]
pub struct Input {
    /// The decoder's two quadwords, then the FIFO.
    quads: [[u8; 16]; DECODER_QUADS + FIFO_SIZE],
    /// How many of `quads` the decoder has taken: FP.
    pub taken: usize,
    /// How many more are in the FIFO: IFC.
    pub waiting: usize,
    /// The next bit's place in the first quadword: BP.
    pub position: u32,
    /// Set when the FIFO gains room.
    pub made_room: bool,
}

impl Input {
    /// An empty FIFO, whose first quadword will be read from bit `position`.
    pub fn cleared(position: u32) -> Self {
        Self { position, made_room: true, ..Self::default() }
    }

    /// Whether the counts and the bit pointer lie within the quadwords.
    pub fn is_possible(&self) -> bool {
        self.taken <= DECODER_QUADS && self.waiting <= FIFO_SIZE && self.position < QUAD_BITS
    }

    /// Takes as much of `data` as fits, and says how much that was.
    pub fn push(&mut self, data: &[Quad]) -> usize {
        let count = data.len().min(FIFO_SIZE - self.waiting);
        for (slot, quad) in self.quads[self.taken + self.waiting..].iter_mut().zip(&data[..count]) {
            *slot = bytemuck::cast(*quad);
        }
        self.waiting += count;
        count
    }

    /// The next `count` bits, up to 32, at the top of a word. The bits below them mean nothing.
    #[inline]
    pub fn peek(&mut self, count: u32) -> Result<u32, Halt> {
        while self.position + count > self.taken as u32 * QUAD_BITS {
            self.waiting = self.waiting.checked_sub(1).ok_or(Halt::Waiting)?;
            self.taken += 1;
            self.made_room = true;
        }
        let bytes = &self.quads.as_flattened()[self.position as usize / 8..];
        let window = u64::from_be_bytes(bytes.first_chunk().copied().unwrap_or_default());
        Ok((window << (self.position % 8) >> 32) as u32)
    }

    /// Passes `count` bits, which [`Self::peek`] has shown to be there.
    #[inline]
    pub fn advance(&mut self, count: u32) {
        self.position += count;
        if self.position >= QUAD_BITS {
            self.position -= QUAD_BITS;
            self.quads.copy_within(1.., 0);
            self.taken -= 1;
        }
    }

    /// Passes `count` bits, up to a quadword.
    pub fn skip(&mut self, count: u32) -> Result<(), Halt> {
        if count > 0 {
            self.peek(count)?;
            self.advance(count);
        }
        Ok(())
    }

    /// Reads into `bytes` until it has `length`, a multiple of 4. What it has read stays there if
    /// it has to wait.
    pub fn gather(&mut self, bytes: &mut Vec<u8>, length: usize) -> Result<(), Halt> {
        // Pixels come in whole quadwords, which need no shifting.
        if self.position == 0 {
            let count = (self.taken + self.waiting).min(length.saturating_sub(bytes.len()) / 16);
            let from_fifo = count.saturating_sub(self.taken);
            bytes.extend_from_slice(self.quads[..count].as_flattened());
            self.quads.copy_within(count.., 0);
            (self.taken, self.waiting) = (self.taken + from_fifo - count, self.waiting - from_fifo);
            self.made_room |= from_fifo > 0;
        }
        while bytes.len() < length {
            bytes.extend(self.peek(32)?.to_be_bytes());
            self.advance(32);
        }
        Ok(())
    }
}
