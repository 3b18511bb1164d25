//! The IPU's registers, and the words that start its commands.

use bitfield_struct::bitfield;
use serde::{Deserialize, Serialize};

/// IPU_CTRL.
#[bitfield(u32)]
#[derive(Serialize, Deserialize)]
pub struct Control {
    #[bits(4)]
    pub input_count: usize,
    #[bits(4)]
    pub output_count: usize,
    /// A bit for each block that the last macroblock coded.
    #[bits(6)]
    pub pattern: u8,
    pub error: bool,
    pub start_code: bool,
    /// Bits beyond 8 in an intra block's DC coefficient.
    #[bits(2)]
    pub dc_precision: u32,
    #[bits(2)]
    __: u8,
    pub alternate_scan: bool,
    pub intra_table: bool,
    pub nonlinear_scale: bool,
    pub mpeg1: bool,
    /// 1 to 4 for I, P, B and D pictures.
    #[bits(3)]
    pub picture_type: usize,
    #[bits(3)]
    __: u8,
    pub reset: bool,
    pub busy: bool,
}

impl Control {
    /// The bits that keep what a guest writes: those that describe the picture.
    pub const SETTINGS: u32 = 0x07F3_0000;
}

/// IPU_BP.
#[bitfield(u32)]
pub struct BitPointer {
    #[bits(8)]
    pub position: u32,
    #[bits(8)]
    pub waiting: usize,
    #[bits(16)]
    pub taken: usize,
}

/// IPU_CMD and IPU_TOP, as they read.
#[bitfield(u64)]
pub struct Answer {
    pub data: u32,
    #[bits(31)]
    __: u32,
    pub busy: bool,
}

/// What a command does.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operation {
    /// BCLR.
    Clear,
    /// IDEC.
    DecodeSlice,
    /// BDEC.
    DecodeMacroblock,
    /// VDEC.
    DecodeSymbol,
    /// FDEC.
    ReadBits,
    /// SETIQ.
    SetMatrix,
    /// SETVQ.
    SetPalette,
    /// CSC.
    Convert,
    /// PACK.
    Pack,
    /// SETTH.
    SetThresholds,
    Undefined,
}

impl Operation {
    /// Whether the command starts by passing the bits that its `skip` field counts.
    pub fn skips(self) -> bool {
        use Operation::*;
        matches!(self, DecodeSlice | DecodeMacroblock | DecodeSymbol | ReadBits | SetMatrix)
    }

    /// Whether IPU_CMD holds the command's result afterwards.
    pub fn has_result(self) -> bool {
        matches!(self, Self::DecodeSymbol | Self::ReadBits)
    }

    const fn from_bits(code: u8) -> Self {
        match code {
            0 => Self::Clear,
            1 => Self::DecodeSlice,
            2 => Self::DecodeMacroblock,
            3 => Self::DecodeSymbol,
            4 => Self::ReadBits,
            5 => Self::SetMatrix,
            6 => Self::SetPalette,
            7 => Self::Convert,
            8 => Self::Pack,
            9 => Self::SetThresholds,
            _ => Self::Undefined,
        }
    }

    const fn into_bits(self) -> u8 {
        self as u8
    }
}

/// What all commands have in common, and the options of VDEC and SETIQ.
#[bitfield(u32)]
#[derive(Serialize, Deserialize)]
pub struct Command {
    #[bits(6)]
    pub skip: u32,
    #[bits(20)]
    __: u32,
    /// VDEC's table. Its upper bit is SETIQ's choice of the non-intra matrix.
    #[bits(2)]
    pub table: usize,
    #[bits(4)]
    pub operation: Operation,
}

impl Command {
    /// The same word as one command's options.
    pub fn options<T: From<u32>>(self) -> T {
        self.into_bits().into()
    }
}

/// BCLR's options.
#[bitfield(u32)]
pub struct ClearOptions {
    #[bits(7)]
    pub position: u32,
    #[bits(25)]
    __: u32,
}

/// BDEC's options.
#[bitfield(u32)]
pub struct MacroblockOptions {
    __: u16,
    #[bits(5)]
    pub scale_code: u8,
    #[bits(4)]
    __: u8,
    pub by_field: bool,
    pub reset_prediction: bool,
    pub intra: bool,
    #[bits(4)]
    __: u8,
}

/// The options of the commands that put out pixels: IDEC, CSC and PACK.
#[bitfield(u32)]
pub struct PixelOptions {
    /// For CSC and PACK.
    #[bits(11)]
    pub macroblocks: u32,
    #[bits(5)]
    __: u8,
    /// For IDEC.
    #[bits(5)]
    pub scale_code: u8,
    #[bits(3)]
    __: u8,
    /// For IDEC: each macroblock says whether it is coded by field.
    pub has_field_flags: bool,
    /// For IDEC: colours are put out less 128.
    pub signed: bool,
    pub dither: bool,
    /// 16 bits a pixel, in place of 32, or for PACK, of 4.
    pub sixteen_bits: bool,
    #[bits(4)]
    __: u8,
}

/// SETTH's options: the brightness below which a pixel has each kind of alpha.
#[bitfield(u32)]
#[derive(Serialize, Deserialize)]
pub struct Thresholds {
    #[bits(9)]
    pub transparent: u16,
    #[bits(7)]
    __: u8,
    #[bits(9)]
    pub translucent: u16,
    #[bits(7)]
    __: u8,
}
