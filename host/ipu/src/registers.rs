//! The IPU's registers, and the words that start its commands.

use bitfield_struct::bitfield;

/// IPU_CTRL.
#[bitfield(u32)]
pub struct Ctrl {
    /// The quadwords in the input FIFO.
    #[bits(4)]
    pub ifc: usize,
    /// The quadwords in the output FIFO.
    #[bits(4)]
    pub ofc: usize,
    /// Coded block pattern: a bit for each block that the last macroblock coded.
    #[bits(6)]
    pub cbp: u8,
    /// Error code detected.
    pub ecd: bool,
    /// Start code detected.
    pub scd: bool,
    /// Intra DC precision: the bits beyond 8 in an intra block's DC coefficient.
    #[bits(2)]
    pub idp: u32,
    #[bits(2)]
    __: u8,
    /// AS.
    pub alternate_scan: bool,
    /// Intra VLC format: intra blocks have a code table of their own.
    pub ivf: bool,
    /// Q scale type: the quantiser's scale is not linear.
    pub qst: bool,
    /// The stream is MPEG-1.
    pub mp1: bool,
    /// Picture coding type: 1 to 4 for I, P, B and D pictures.
    #[bits(3)]
    pub pct: usize,
    #[bits(3)]
    __: u8,
    /// Reset.
    pub rst: bool,
    pub busy: bool,
}

impl Ctrl {
    /// The bits that keep what a guest writes: those that describe the picture.
    pub const SETTINGS: u32 = 0x07F3_0000;
}

/// IPU_BP.
#[bitfield(u32)]
pub struct BitPointer {
    /// The next bit's place in the decoder's first quadword.
    #[bits(8)]
    pub bp: u32,
    /// The quadwords in the input FIFO.
    #[bits(8)]
    pub ifc: usize,
    /// The quadwords in the decoder.
    #[bits(16)]
    pub fp: usize,
}

/// IPU_CMD and IPU_TOP, as they read.
#[bitfield(u64)]
pub struct Readout {
    pub data: u32,
    #[bits(31)]
    __: u32,
    pub busy: bool,
}

/// A command's CODE field.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Opcode {
    /// Clears the input FIFO.
    Bclr,
    /// Decodes a slice of intra macroblocks to RGB.
    Idec,
    /// Decodes one macroblock to YCbCr.
    Bdec,
    /// Decodes one variable-length code.
    Vdec,
    /// Reads fixed-length data.
    Fdec,
    /// Sets a matrix of the inverse quantiser.
    Setiq,
    /// Sets PACK's CLUT.
    Setvq,
    /// Converts the colour space, from YCbCr to RGB.
    Csc,
    /// Narrows RGB32 to RGB16 or INDX4.
    Pack,
    /// Sets the thresholds for alpha.
    Setth,
    Undefined,
}

impl Opcode {
    /// Whether the command starts by passing the bits that its FB field counts.
    pub fn skips(self) -> bool {
        use Opcode::*;
        matches!(self, Idec | Bdec | Vdec | Fdec | Setiq)
    }

    /// Whether IPU_CMD holds the command's result afterwards.
    pub fn has_result(self) -> bool {
        matches!(self, Self::Vdec | Self::Fdec)
    }

    const fn from_bits(code: u8) -> Self {
        match code {
            0 => Self::Bclr,
            1 => Self::Idec,
            2 => Self::Bdec,
            3 => Self::Vdec,
            4 => Self::Fdec,
            5 => Self::Setiq,
            6 => Self::Setvq,
            7 => Self::Csc,
            8 => Self::Pack,
            9 => Self::Setth,
            _ => Self::Undefined,
        }
    }

    const fn into_bits(self) -> u8 {
        self as u8
    }
}

/// What all commands have in common, and the options of VDEC and SETIQ.
#[bitfield(u32)]
pub struct Command {
    /// Forward bits: how many to skip first.
    #[bits(6)]
    pub fb: u32,
    #[bits(20)]
    __: u32,
    /// VDEC's table. Its upper bit is SETIQ's choice of the non-intra matrix.
    #[bits(2)]
    pub tbl: usize,
    #[bits(4)]
    pub opcode: Opcode,
}

impl Command {
    /// The same word as one command's options.
    pub fn options<T: From<u32>>(self) -> T {
        self.into_bits().into()
    }
}

/// BCLR's options.
#[bitfield(u32)]
pub struct BclrOptions {
    #[bits(7)]
    pub bp: u32,
    #[bits(25)]
    __: u32,
}

/// BDEC's options.
#[bitfield(u32)]
pub struct BdecOptions {
    __: u16,
    /// The quantiser's scale code.
    #[bits(5)]
    pub qsc: u8,
    #[bits(4)]
    __: u8,
    /// DCT type: the macroblock is coded by field.
    pub dt: bool,
    /// Resets the DC predictors.
    pub dcr: bool,
    /// The macroblock is intra.
    pub mbi: bool,
    #[bits(4)]
    __: u8,
}

/// The options of the commands that put out pixels: IDEC, CSC and PACK.
#[bitfield(u32)]
pub struct PixelOptions {
    /// For CSC and PACK: the count of macroblocks.
    #[bits(11)]
    pub mbc: u32,
    #[bits(5)]
    __: u8,
    /// For IDEC: the quantiser's scale code.
    #[bits(5)]
    pub qsc: u8,
    #[bits(3)]
    __: u8,
    /// For IDEC: each macroblock has a DCT type to decode.
    pub dtd: bool,
    /// For IDEC: colours are put out less 128.
    pub sgn: bool,
    /// Dither enable.
    pub dte: bool,
    /// Output format: RGB16 in place of RGB32, or for PACK, of INDX4.
    pub ofm: bool,
    #[bits(4)]
    __: u8,
}

/// SETTH's options: a pixel darker than TH0 is transparent, and than TH1 translucent.
#[bitfield(u32)]
pub struct Thresholds {
    #[bits(9)]
    pub th0: u16,
    #[bits(7)]
    __: u8,
    #[bits(9)]
    pub th1: u16,
    #[bits(7)]
    __: u8,
}
