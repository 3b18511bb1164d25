//! The layouts of the GIF's registers.

use bitfield_struct::bitfield;

/// Where the registers lie from 0x10003000.
pub mod offset {
    pub const CTRL: u32 = 0x00;
    pub const MODE: u32 = 0x10;
    pub const STAT: u32 = 0x20;
    pub const TAG0: u32 = 0x40;
    pub const TAG3: u32 = 0x70;
    pub const CNT: u32 = 0x80;
    pub const P3CNT: u32 = 0x90;
    pub const P3TAG: u32 = 0xA0;
}

/// GIF_CTRL.
#[bitfield(u32)]
pub struct Ctrl {
    /// Reset.
    pub rst: bool,
    #[bits(2)]
    __: u8,
    /// Pause: stops all three paths for as long as it is set.
    pub pse: bool,
    #[bits(28)]
    __: u32,
}

/// GIF_MODE.
#[bitfield(u32)]
pub struct Mode {
    /// Masks PATH3.
    pub m3r: bool,
    __: bool,
    /// Intermittent mode: other paths may cut into PATH3's IMAGE data.
    pub imt: bool,
    #[bits(29)]
    __: u32,
}

/// GIF_STAT.
#[bitfield(u32)]
pub struct Stat {
    /// PATH3 is masked by GIF_MODE.
    pub m3r: bool,
    /// PATH3 is masked by VIF1's MSKPATH3.
    pub m3p: bool,
    pub imt: bool,
    pub pse: bool,
    __: bool,
    /// Another path has interrupted PATH3.
    pub ip3: bool,
    /// PATH3, PATH2 and PATH1 have a request queued.
    pub p3q: bool,
    pub p2q: bool,
    pub p1q: bool,
    /// A path is putting out data.
    pub oph: bool,
    /// That path's number, or 0.
    #[bits(2)]
    pub apath: u8,
    /// The direction: set for a transfer from the GS.
    pub dir: bool,
    #[bits(11)]
    __: u16,
    /// The quadwords in the FIFO.
    #[bits(5)]
    pub fqc: usize,
    #[bits(3)]
    __: u8,
}
