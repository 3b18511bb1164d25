//! The input FIFO, and the bit pointer into the two quadwords that have been taken from it.

use crate::chip::Quad;

/// Quadwords in each of the IPU's FIFOs.
pub const FIFO_DEPTH: usize = 8;
/// The quadwords that the decoder holds besides.
pub const DECODER_QUADS: usize = 2;
pub const QUAD_BITS: u32 = 128;

/// Why a command cannot take its next step.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Halt {
    /// It needs more input, or room for its output. Nothing of the step has been consumed.
    Waiting,
    /// The stream holds something that has no meaning.
    BadCode,
}

/// The bitstream that has come in and has not been passed.
#[derive(Default)]
pub struct Input {
    /// The decoder's two quadwords, then the FIFO.
    pub quads: [[u8; 16]; DECODER_QUADS + FIFO_DEPTH],
    /// How many of `quads` the decoder has taken.
    pub fp: usize,
    /// How many more are in the FIFO.
    pub ifc: usize,
    /// The next bit's place in the first quadword.
    pub bp: u32,
    /// The FIFO has gained room for the DMAC.
    pub input_request: bool,
}

impl Input {
    /// An empty FIFO, whose first quadword will be read from bit `bp`.
    pub fn cleared(bp: u32) -> Self {
        Self { bp, input_request: true, ..Self::default() }
    }

    /// Takes as much of `data` as fits, and says how much that was.
    pub fn push(&mut self, data: &[Quad]) -> usize {
        let count = data.len().min(FIFO_DEPTH - self.ifc);
        for (slot, quad) in self.quads[self.fp + self.ifc..].iter_mut().zip(&data[..count]) {
            *slot = bytemuck::cast(*quad);
        }
        self.ifc += count;
        count
    }

    /// The next `count` bits, up to 32, at the top of a word. The bits below them mean nothing.
    #[inline]
    pub fn peek(&mut self, count: u32) -> Result<u32, Halt> {
        while self.bp + count > self.fp as u32 * QUAD_BITS {
            self.ifc = self.ifc.checked_sub(1).ok_or(Halt::Waiting)?;
            self.fp += 1;
            self.input_request = true;
        }
        let bytes = &self.quads.as_flattened()[self.bp as usize / 8..];
        let window = u64::from_be_bytes(bytes.first_chunk().copied().unwrap_or_default());
        Ok((window << (self.bp % 8) >> 32) as u32)
    }

    /// Passes `count` bits, which [`Self::peek`] has shown to be there.
    #[inline]
    pub fn advance(&mut self, count: u32) {
        self.bp += count;
        if self.bp >= QUAD_BITS {
            self.bp -= QUAD_BITS;
            self.quads.copy_within(1.., 0);
            self.fp -= 1;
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
        if self.bp == 0 {
            let count = (self.fp + self.ifc).min(length.saturating_sub(bytes.len()) / 16);
            let from_fifo = count.saturating_sub(self.fp);
            bytes.extend_from_slice(self.quads[..count].as_flattened());
            self.quads.copy_within(count.., 0);
            (self.fp, self.ifc) = (self.fp + from_fifo - count, self.ifc - from_fifo);
            self.input_request |= from_fifo > 0;
        }
        while bytes.len() < length {
            bytes.extend(self.peek(32)?.to_be_bytes());
            self.advance(32);
        }
        Ok(())
    }
}
