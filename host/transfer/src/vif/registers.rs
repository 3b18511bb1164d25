//! The layouts of a VIF's registers.

use bitfield_struct::bitfield;
use bitflags::bitflags;

/// Where a VIF's registers lie from its first.
pub mod offset {
    pub const STAT: u32 = 0x00;
    pub const FBRST: u32 = 0x10;
    pub const ERR: u32 = 0x20;
    pub const MARK: u32 = 0x30;
    pub const CYCLE: u32 = 0x40;
    pub const MODE: u32 = 0x50;
    pub const NUM: u32 = 0x60;
    pub const MASK: u32 = 0x70;
    pub const CODE: u32 = 0x80;
    pub const ITOPS: u32 = 0x90;
    pub const BASE: u32 = 0xA0;
    pub const OFST: u32 = 0xB0;
    pub const TOPS: u32 = 0xC0;
    pub const ITOP: u32 = 0xD0;
    pub const TOP: u32 = 0xE0;
    pub const R0: u32 = 0x100;
    pub const C0: u32 = 0x140;
    pub const END: u32 = 0x180;
}

/// BASE, OFST, TOPS and ITOPS have ten bits.
pub const ADDRESS_MASK: u16 = 0x3FF;
/// Where STAT has FQC, the count of quadwords in the FIFO.
pub const FQC_SHIFT: u32 = 24;

bitflags! {
    /// VIFn_STAT, less VPS and FQC, which are worked out when it is read.
    #[derive(Clone, Copy)]
    pub struct Stat: u32 {
        /// Waiting for the microprogram to end.
        const VEW = 1 << 2;
        /// Waiting for the GIF.
        const VGW = 1 << 3;
        /// A MARK has come.
        const MRK = 1 << 6;
        /// The double buffer flag: TOPS is at the second buffer.
        const DBF = 1 << 7;
        /// Stalled by FBRST's STP.
        const VSS = 1 << 8;
        /// Stalled by FBRST's FBK.
        const VFS = 1 << 9;
        /// Stalled by a VIFcode's interrupt bit.
        const VIS = 1 << 10;
        /// A VIFcode's interrupt bit was set.
        const INT = 1 << 11;
        /// Stalled by an invalid VIFcode.
        const ER1 = 1 << 13;
        /// The FIFO's direction: set for a transfer to memory.
        const FDR = 1 << 23;

        const WAITS = Self::VEW.bits() | Self::VGW.bits();
        const STALLS = Self::VSS.bits() | Self::VFS.bits() | Self::VIS.bits() | Self::ER1.bits();
    }

    /// VIFn_FBRST.
    #[derive(Clone, Copy)]
    pub struct Fbrst: u32 {
        /// Reset.
        const RST = 1;
        /// Force break: stall at once.
        const FBK = 2;
        /// Stop: stall after the current VIFcode.
        const STP = 4;
        /// Stall cancel.
        const STC = 8;
    }

    /// VIFn_ERR: the stalls that are masked.
    #[derive(Clone, Copy)]
    pub struct ErrorMask: u32 {
        /// That of the interrupt bit.
        const MII = 1;
        /// That of a DMAtag mismatch.
        const ME0 = 2;
        /// That of an invalid VIFcode.
        const ME1 = 4;
    }
}

/// VIFn_CYCLE.
#[bitfield(u16)]
pub struct Cycle {
    /// The cycle's length.
    pub cl: u8,
    /// The vectors written in each cycle.
    pub wl: u8,
}

/// STAT's field for the state of the pipeline.
pub enum Vps {
    Idle = 0,
    WaitsForData = 1,
    Decoding = 2,
    Transferring = 3,
}
