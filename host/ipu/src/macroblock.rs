//! Decoding a macroblock's six blocks.
//!
//! A macroblock can be far longer than the FIFO, so decoding can stop at any code word and go on
//! when more input has come.

use crate::colour::{PIXELS, SAMPLES};
use crate::idct::{self, Block};
use crate::input::{Halt, Input};
use crate::registers::Ctrl;
use crate::vlc::{Symbol, TABLES, Table, with_sign};
use wide::i16x8;

const BLOCKS: usize = 6;
const ALL_BLOCKS: u8 = 0x3F;

/// Where each coefficient in the stream belongs in its block.
#[rustfmt::skip]
const ZIGZAG: [u8; 64] = [
     0,  1,  8, 16,  9,  2,  3, 10, 17, 24, 32, 25, 18, 11,  4,  5,
    12, 19, 26, 33, 40, 48, 41, 34, 27, 20, 13,  6,  7, 14, 21, 28,
    35, 42, 49, 56, 57, 50, 43, 36, 29, 22, 15, 23, 30, 37, 44, 51,
    58, 59, 52, 45, 38, 31, 39, 46, 53, 60, 61, 54, 47, 55, 62, 63,
];
/// The order that suits interlaced pictures.
#[rustfmt::skip]
const ALTERNATE: [u8; 64] = [
     0,  8, 16, 24,  1,  9,  2, 10, 17, 25, 32, 40, 48, 56, 57, 49,
    41, 33, 26, 18,  3, 11,  4, 12, 19, 27, 34, 42, 50, 58, 35, 43,
    51, 59, 20, 28,  5, 13,  6, 14, 21, 29, 36, 44, 52, 60, 37, 45,
    53, 61, 22, 30,  7, 15, 23, 31, 38, 46, 54, 62, 39, 47, 55, 63,
];
#[rustfmt::skip]
const NONLINEAR_SCALES: [u8; 32] = [
     0,  1,  2,  3,  4,  5,  6,  7,  8, 10, 12, 14, 16, 18,  20,  22,
    24, 28, 32, 36, 40, 44, 48, 52, 56, 64, 72, 80, 88, 96, 104, 112,
];

/// How one macroblock is coded.
#[derive(Clone, Copy, Default)]
pub struct Coding {
    pub intra: bool,
    /// The upper luma blocks hold the even lines, and the lower the odd.
    pub field_dct: bool,
    /// The quantiser's scale code.
    pub qsc: u8,
}

/// The decoder, with what it remembers from one macroblock to the next.
#[derive(Default)]
pub struct Decoder {
    /// The quantiser's weights for intra and non-intra blocks.
    pub matrices: [[[u8; 8]; 8]; 2],
    /// The last DC coefficient of luma, Cb and Cr, less its starting value.
    pub dc_predictors: [i16; 3],
    pub coding: Coding,
    /// The coded block pattern, with the first block highest. None until it has been read.
    pub cbp: Option<u8>,
    pub block: usize,
    /// How many places of the block's scan have been passed.
    pub scanned: usize,
    pub coefficients: Block,
    /// Rows of eight, in the order of [`SAMPLES`].
    pub samples: [Block; BLOCKS],
}

impl Decoder {
    /// Takes a matrix as a stream gives it, in zigzag order whichever scan is in use.
    pub fn set_matrix(&mut self, intra: bool, weights: &[u8]) {
        let matrix = self.matrices[usize::from(!intra)].as_flattened_mut();
        for (place, &weight) in ZIGZAG.into_iter().zip(weights) {
            matrix[usize::from(place)] = weight;
        }
    }

    /// Forgets the last DC coefficients.
    pub fn reset_dc_predictors(&mut self) {
        self.dc_predictors = [0; 3];
    }

    /// Starts a macroblock.
    pub fn begin(&mut self, coding: Coding) {
        let cbp = coding.intra.then_some(ALL_BLOCKS);
        let Self { matrices, dc_predictors, .. } = *self;
        *self = Self { matrices, dc_predictors, coding, cbp, ..Self::default() };
    }

    /// The macroblock that was last finished: pixels if it was intra, and otherwise differences.
    pub fn samples(&self) -> &[i16; SAMPLES] {
        bytemuck::cast_ref(&self.samples)
    }

    /// Decodes the rest of the macroblock, and returns its CBP.
    pub fn run(&mut self, input: &mut Input, ctrl: Ctrl) -> Result<u8, Halt> {
        let cbp = match self.cbp {
            Some(cbp) => cbp,
            None => *self.cbp.insert(read_symbol(input, &TABLES.patterns)?),
        };
        while self.block < BLOCKS {
            if cbp >> (BLOCKS - 1 - self.block) & 1 != 0 {
                if self.coding.intra && self.scanned == 0 {
                    self.read_dc(input, ctrl)?;
                }
                self.read_coefficients(input, ctrl)?;
                self.finish_block(ctrl);
            }
            self.block += 1;
        }
        Ok(cbp)
    }

    fn read_dc(&mut self, input: &mut Input, ctrl: Ctrl) -> Result<(), Halt> {
        let component = self.block.saturating_sub(3);
        let bits = input.peek(32)?;
        let (size, length) = TABLES.dc_sizes[component.min(1)].decode(bits).ok_or(Halt::BadCode)?;
        let size = u32::from(size);
        input.advance(length + size);
        // A difference whose first bit is clear is negative.
        let raw = (bits << length).unbounded_shr(32 - size) as i16;
        let difference = if (bits << length) >> 31 == 0 { raw + 1 - (1 << size) } else { raw };
        let prediction = &mut self.dc_predictors[component];
        *prediction = prediction.wrapping_add(difference);
        let precision = if ctrl.mp1() { 0 } else { ctrl.idp() };
        self.coefficients[0][0] = saturate(1024 + (i32::from(*prediction) << (3 - precision)));
        self.scanned = 1;
        Ok(())
    }

    fn read_coefficients(&mut self, input: &mut Input, ctrl: Ctrl) -> Result<(), Halt> {
        let Coding { intra, qsc, .. } = self.coding;
        let mpeg2 = !ctrl.mp1();
        let tables = &*TABLES;
        let ivf = intra && mpeg2 && ctrl.ivf();
        let table = if ivf { &tables.intra_coefficients } else { &tables.coefficients };
        let scan = if mpeg2 && ctrl.alternate_scan() { &ALTERNATE } else { &ZIGZAG };
        let scale = i32::from(match mpeg2 && ctrl.qst() {
            true => NONLINEAR_SCALES[usize::from(qsc) % NONLINEAR_SCALES.len()],
            false => qsc << 1,
        });
        let matrix = self.matrices[usize::from(!intra)].as_flattened();
        while let Some((run, level)) = read_coefficient(input, table, self.scanned == 0, mpeg2)? {
            let place = usize::from(*scan.get(self.scanned + run).ok_or(Halt::BadCode)?);
            self.scanned += run + 1;
            let rounding = if intra { 0 } else { level.signum() };
            let mut value = (2 * level + rounding) * scale * i32::from(matrix[place]) / 32;
            // MPEG-1's guard against decoders drifting apart is to make every value odd.
            if !mpeg2 && value % 2 == 0 {
                value -= value.signum();
            }
            self.coefficients.as_flattened_mut()[place] = saturate(value);
        }
        Ok(())
    }

    fn finish_block(&mut self, ctrl: Ctrl) {
        let mut coefficients = std::mem::take(&mut self.coefficients);
        self.scanned = 0;
        // MPEG-2's is to make their sum odd.
        if !ctrl.mp1() {
            coefficients[7][7] ^= coefficients.as_flattened().iter().fold(1, |odd, c| odd ^ c) & 1;
        }
        let lowest = if self.coding.intra { 0 } else { i16::MIN };
        // Counted in rows of eight samples, of which a line of luma has two.
        let (column, lower) = (self.block % 2, self.block / 2);
        let (first, stride) = match self.block {
            ..4 if self.coding.field_dct => (column + 2 * lower, 4),
            ..4 => (column + 16 * lower, 2),
            chroma => (PIXELS / 8 + (chroma - 4) * 8, 1),
        };
        let rows = self.samples.as_flattened_mut()[first..].iter_mut().step_by(stride);
        for (target, row) in rows.zip(idct::transform(&coefficients)) {
            *target = bytemuck::cast(i16x8::new(row).max(i16x8::splat(lowest)));
        }
    }
}

fn saturate(coefficient: i32) -> i16 {
    coefficient.clamp(-2048, 2047) as i16
}

/// Reads one code word.
pub fn read_symbol(input: &mut Input, table: &Table<u8>) -> Result<u8, Halt> {
    let (value, length) = table.decode(input.peek(32)?).ok_or(Halt::BadCode)?;
    input.advance(length);
    Ok(value)
}

/// Reads a run of zeros and the level after it, or the end of the block.
#[inline]
fn read_coefficient(
    input: &mut Input,
    table: &Table<Symbol>,
    first: bool,
    mpeg2: bool,
) -> Result<Option<(usize, i32)>, Halt> {
    let bits = input.peek(32)?;
    // A coded block cannot end before it starts, which frees a shorter word for its first level.
    let (symbol, length) = match first && bits >> 31 != 0 {
        true => (Symbol::Coefficient { run: 0, level: 1 }, 1),
        false => table.decode(bits).ok_or(Halt::BadCode)?,
    };
    let rest = bits << length;
    let (coefficient, extra) = match symbol {
        Symbol::End => (None, 0),
        Symbol::Coefficient { run, level } => {
            (Some((run.into(), with_sign(level, rest).into())), 1)
        }
        Symbol::Escape => {
            let (run, level) = ((rest >> 26) as usize, (rest << 6) as i32);
            let (level, size) = match level >> 24 {
                _ if mpeg2 => (level >> 20, 12),
                // In MPEG-1, these two bytes announce a second.
                short @ (0 | -128) => (2 * short + (level >> 16 & 0xFF), 16),
                short => (short, 8),
            };
            (Some((run, level)), 6 + size)
        }
    };
    input.advance(length + extra);
    Ok(coefficient)
}
