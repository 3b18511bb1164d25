//! Decodes VIF commands.

use bitfield_struct::bitfield;
use serde::{Deserialize, Serialize};

use super::Unit;

/// A command word.
#[bitfield(u32)]
#[derive(Serialize, Deserialize)]
pub struct Code {
    pub immediate: u16,
    num: u8,
    #[bits(7)]
    opcode: u8,
    pub interrupt: bool,
}

/// The same word when it is an UNPACK.
#[bitfield(u32)]
pub struct UnpackCode {
    #[bits(10)]
    pub address: u16,
    #[bits(4)]
    __: u8,
    pub unsigned: bool,
    pub adds_tops: bool,
    __: u8,
    #[bits(4)]
    pub format: u8,
    pub masked: bool,
    #[bits(3)]
    __: u8,
}

/// What a command word asks for. The manual's name follows each that differs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Command {
    Nop,
    /// STCYCL.
    SetCycle,
    Offset,
    Base,
    Itop,
    /// STMOD.
    SetMode,
    /// MSKPATH3.
    MaskPath3,
    Mark,
    /// FLUSHE and FLUSH, which are alike when PATH1 and PATH2 take no time of their own.
    Flush,
    /// FLUSHA.
    FlushAll,
    /// MSCAL and MSCALF.
    Call,
    /// MSCNT.
    Continue,
    /// STMASK.
    SetMask,
    /// STROW.
    SetRow,
    /// STCOL.
    SetColumn,
    /// MPG.
    Upload,
    /// DIRECT, and DIRECTHL, which does not cut into PATH3's images.
    Direct {
        spare_images: bool,
    },
    Unpack,
    Invalid,
}

impl Code {
    pub fn command(self, unit: Unit) -> Command {
        match (self.opcode(), unit) {
            (0x00, _) => Command::Nop,
            (0x01, _) => Command::SetCycle,
            (0x02, Unit::Vif1) => Command::Offset,
            (0x03, Unit::Vif1) => Command::Base,
            (0x04, _) => Command::Itop,
            (0x05, _) => Command::SetMode,
            (0x06, Unit::Vif1) => Command::MaskPath3,
            (0x07, _) => Command::Mark,
            (0x10, _) | (0x11, Unit::Vif1) => Command::Flush,
            (0x13, Unit::Vif1) => Command::FlushAll,
            (0x14 | 0x15, _) => Command::Call,
            (0x17, _) => Command::Continue,
            (0x20, _) => Command::SetMask,
            (0x30, _) => Command::SetRow,
            (0x31, _) => Command::SetColumn,
            (0x4A, _) => Command::Upload,
            (0x50, Unit::Vif1) => Command::Direct { spare_images: false },
            (0x51, Unit::Vif1) => Command::Direct { spare_images: true },
            (0x60.., _) => Command::Unpack,
            _ => Command::Invalid,
        }
    }

    /// NUM, in which 0 stands for 256.
    pub fn count(self) -> u16 {
        if self.num() == 0 { 256 } else { self.num().into() }
    }

    /// A DIRECT's quadwords, in which 0 stands for 65,536.
    pub fn direct_length(self) -> u32 {
        if self.immediate() == 0 { 0x1_0000 } else { self.immediate().into() }
    }

    /// MSKPATH3's one bit.
    pub fn masks_path3(self) -> bool {
        self.immediate() & 0x8000 != 0
    }
}
