//! Decodes VIFcodes.

use bitfield_struct::bitfield;

use super::Unit;

/// A command word.
#[bitfield(u32)]
pub struct VifCode {
    pub immediate: u16,
    num: u8,
    #[bits(7)]
    cmd: u8,
    pub interrupt: bool,
}

/// The same word when it is an UNPACK.
#[bitfield(u32)]
pub struct UnpackCode {
    /// Where the first vector goes, in quadwords.
    #[bits(10)]
    pub addr: u16,
    #[bits(4)]
    __: u8,
    /// Unsigned: fields are not sign-extended.
    pub usn: bool,
    /// TOPS is added to the address.
    pub flg: bool,
    __: u8,
    /// vn, the fields less one, above vl, their width.
    #[bits(4)]
    pub format: u8,
    /// MASK applies.
    pub masked: bool,
    #[bits(3)]
    __: u8,
}

/// A VIFcode's CMD.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Command {
    Nop,
    /// Sets CYCLE.
    Stcycl,
    /// Sets OFST, and goes back to the first buffer.
    Offset,
    Base,
    /// Sets ITOPS.
    Itop,
    /// Sets MODE.
    Stmod,
    /// Masks or unmasks PATH3.
    Mskpath3,
    Mark,
    /// Waits for the microprogram's end.
    Flushe,
    /// And for PATH1 and PATH2.
    Flush,
    /// And for PATH3.
    Flusha,
    /// Starts a microprogram.
    Mscal,
    /// The same, after a FLUSH.
    Mscalf,
    /// Starts one where the last stopped.
    Mscnt,
    /// Sets MASK.
    Stmask,
    /// Sets the row registers.
    Strow,
    /// Sets the column registers.
    Stcol,
    /// Uploads microcode.
    Mpg,
    /// Sends GIF data on PATH2.
    Direct,
    /// The same, without cutting into PATH3's IMAGE data.
    Directhl,
    Unpack,
    Invalid,
}

impl VifCode {
    pub fn command(self, unit: Unit) -> Command {
        match (self.cmd(), unit) {
            (0x00, _) => Command::Nop,
            (0x01, _) => Command::Stcycl,
            (0x02, Unit::Vif1) => Command::Offset,
            (0x03, Unit::Vif1) => Command::Base,
            (0x04, _) => Command::Itop,
            (0x05, _) => Command::Stmod,
            (0x06, Unit::Vif1) => Command::Mskpath3,
            (0x07, _) => Command::Mark,
            (0x10, _) => Command::Flushe,
            (0x11, Unit::Vif1) => Command::Flush,
            (0x13, Unit::Vif1) => Command::Flusha,
            (0x14, _) => Command::Mscal,
            (0x15, _) => Command::Mscalf,
            (0x17, _) => Command::Mscnt,
            (0x20, _) => Command::Stmask,
            (0x30, _) => Command::Strow,
            (0x31, _) => Command::Stcol,
            (0x4A, _) => Command::Mpg,
            (0x50, Unit::Vif1) => Command::Direct,
            (0x51, Unit::Vif1) => Command::Directhl,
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
