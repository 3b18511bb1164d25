//! Pixel formats, and the ways in which they are laid out.

use crate::registers::Texa;

/// A pixel storage mode, under the hardware's name and with its code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Format {
    /// 8 bits each of R, G, B and A.
    #[default]
    Ct32 = 0x00,
    /// The same without A, whose byte is left alone.
    Ct24 = 0x01,
    /// 5 bits each of R, G and B, and one of A.
    Ct16 = 0x02,
    /// The same, with its blocks in another order.
    Ct16S = 0x0A,
    /// An 8-bit CLUT index.
    T8 = 0x13,
    /// A 4-bit CLUT index.
    T4 = 0x14,
    /// An index in the top byte of a 32-bit pixel.
    T8H = 0x1B,
    /// An index in that byte's low half.
    T4Hl = 0x24,
    /// An index in that byte's high half.
    T4Hh = 0x2C,
    /// `Ct32` with its blocks in depth order.
    Z32 = 0x30,
    /// `Ct24`, likewise.
    Z24 = 0x31,
    /// `Ct16`, likewise.
    Z16 = 0x32,
    /// `Ct16S`, likewise.
    Z16S = 0x3A,
}

/// How many pixels share a word, which decides the shapes of columns, blocks and pages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    /// One.
    Word,
    /// Two.
    Half,
    /// Four.
    Byte,
    /// Eight.
    Nibble,
}

impl Packing {
    /// The width and height of a 256-byte block, as powers of two.
    #[inline]
    pub const fn block_log2(self) -> [u32; 2] {
        match self {
            Self::Word => [3, 3],
            Self::Half => [4, 3],
            Self::Byte => [4, 4],
            Self::Nibble => [5, 4],
        }
    }

    /// The width and height of an 8 KiB page, as powers of two.
    #[inline]
    pub const fn page_log2(self) -> [u32; 2] {
        match self {
            Self::Word => [6, 5],
            Self::Half => [6, 6],
            Self::Byte => [7, 6],
            Self::Nibble => [7, 7],
        }
    }

    /// The word of its block that holds a pixel, and the bit at which the pixel starts.
    #[inline]
    pub const fn place(self, x: u32, y: u32) -> (usize, u32) {
        let in_column = x & 1 | (y & 1) << 1 | (x & 6) << 1;
        // Indexed pixels swap the halves of a column in every other pair of rows.
        let twisted = in_column ^ ((y >> 1 ^ y >> 2) & 1) << 3 | (y & 12) << 2;
        let (word, shift) = match self {
            Self::Word => (in_column | (y & 6) << 3, 0),
            Self::Half => (in_column | (y & 6) << 3, (x & 8) * 2),
            Self::Byte => (twisted, (y >> 1 & 1 | x >> 2 & 2) * 8),
            Self::Nibble => (twisted, (y >> 1 & 1 | x >> 2 & 6) * 4),
        };
        (word as usize, shift)
    }
}

impl Format {
    /// The bits that a depth format's code adds to the matching colour format's.
    pub const DEPTH_CODE: u32 = 0x30;

    /// Every format.
    pub const ALL: [Self; 13] = {
        use Format::*;
        [Ct32, Ct24, Ct16, Ct16S, T8, T4, T8H, T4Hl, T4Hh, Z32, Z24, Z16, Z16S]
    };

    /// The format with this code. Undefined codes act as `Ct32`.
    pub fn from_code(code: u32) -> Self {
        Self::ALL.into_iter().find(|&format| format as u32 == code).unwrap_or_default()
    }

    /// The same where an index makes no sense: in a frame buffer, a depth buffer or a CLUT.
    pub fn direct_from_code(code: u32) -> Self {
        Some(Self::from_code(code)).filter(|format| !format.is_indexed()).unwrap_or_default()
    }

    /// The size of a pixel.
    #[inline]
    pub const fn bits(self) -> u32 {
        match self {
            Self::Ct32 | Self::Z32 => 32,
            Self::Ct24 | Self::Z24 => 24,
            Self::Ct16 | Self::Ct16S | Self::Z16 | Self::Z16S => 16,
            Self::T8 | Self::T8H => 8,
            Self::T4 | Self::T4Hl | Self::T4Hh => 4,
        }
    }

    /// The largest value of a pixel.
    #[inline]
    pub const fn max_value(self) -> u32 {
        u32::MAX >> (32 - self.bits())
    }

    /// The bit at which a pixel starts, if it takes only the top of its word.
    #[inline]
    pub const fn shift(self) -> u32 {
        match self {
            Self::T8H | Self::T4Hl => 24,
            Self::T4Hh => 28,
            _ => 0,
        }
    }

    /// The bits of a word that pixels of this format can occupy.
    pub const fn word_bits(self) -> u32 {
        match self.packing() {
            Packing::Word => self.max_value() << self.shift(),
            _ => u32::MAX,
        }
    }

    /// How its pixels share words.
    #[inline]
    pub const fn packing(self) -> Packing {
        match self {
            Self::Ct16 | Self::Ct16S | Self::Z16 | Self::Z16S => Packing::Half,
            Self::T8 => Packing::Byte,
            Self::T4 => Packing::Nibble,
            _ => Packing::Word,
        }
    }

    /// Whether a pixel is a CLUT index.
    pub const fn is_indexed(self) -> bool {
        self.bits() <= 8
    }

    /// Whether its blocks are in depth order.
    #[inline]
    pub const fn is_depth(self) -> bool {
        self as u32 & Self::DEPTH_CODE == Self::DEPTH_CODE
    }

    /// A 32-bit colour, or a mask for one, as this format stores it.
    #[inline]
    pub const fn narrow(self, color: u32) -> u32 {
        if self.bits() == 16 {
            color >> 3 & 0x1F | color >> 6 & 0x3E0 | color >> 9 & 0x7C00 | color >> 16 & 0x8000
        } else {
            color & self.max_value()
        }
    }

    /// A stored colour as 32 bits, with `texa` supplying the alpha that the format lacks.
    #[inline(always)]
    pub const fn widen(self, pixel: u32, texa: Texa) -> u32 {
        let (rgb, alpha_bit) = match self.bits() {
            16 => {
                let rgb = (pixel & 0x1F) << 3 | (pixel & 0x3E0) << 6 | (pixel & 0x7C00) << 9;
                (rgb, pixel & 0x8000 != 0)
            }
            24 => (pixel & 0xFF_FFFF, false),
            _ => return pixel,
        };
        let transparent = texa.aem() & (rgb == 0);
        let alpha_clear = if transparent { 0 } else { texa.ta0() as u32 };
        rgb | if alpha_bit { texa.ta1() as u32 } else { alpha_clear } << 24
    }

    /// Widens a row of colours in place, in loops that compile to vector code.
    #[inline(always)]
    pub fn widen_all(self, pixels: &mut [u32], texa: Texa) {
        match self.bits() {
            16 => pixels.iter_mut().for_each(|pixel| *pixel = Self::Ct16.widen(*pixel, texa)),
            24 => pixels.iter_mut().for_each(|pixel| *pixel = Self::Ct24.widen(*pixel, texa)),
            _ => {}
        }
    }

    /// How a frame buffer's pixels widen: an alpha bit that is set or absent reads as 0x80.
    #[inline(always)]
    pub const fn frame_alpha(self) -> Texa {
        let alpha_clear = if self.bits() == 24 { 0x80 } else { 0 };
        Texa::new().with_ta0(alpha_clear).with_ta1(0x80)
    }
}
