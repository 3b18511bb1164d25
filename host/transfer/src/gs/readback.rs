//! Counts down a local-to-host transfer, since guests poll VIF1's FIFO count to pace their reads.

use bitfield_struct::bitfield;

use super::general::RegisterWrite;

/// In TRXDIR.
const LOCAL_TO_HOST: u64 = 1;

/// BITBLTBUF, as far as it matters here.
#[bitfield(u64)]
struct BitBltBuf {
    #[bits(24)]
    __: u32,
    /// The source's pixel format.
    #[bits(6)]
    spsm: u8,
    #[bits(34)]
    __: u64,
}

/// TRXREG: the width and height in pixels.
#[bitfield(u64)]
struct TrxReg {
    #[bits(12)]
    rrw: u32,
    #[bits(20)]
    __: u32,
    #[bits(12)]
    rrh: u32,
    #[bits(20)]
    __: u32,
}

/// The transfer registers as PATH2 and PATH3 last wrote them, and what is left to read.
#[derive(Default)]
pub struct Readback {
    pub(super) bitbltbuf: u64,
    pub(super) trxreg: u64,
    pub(super) remaining: usize,
}

impl Readback {
    pub fn observe(&mut self, write: RegisterWrite) {
        match write {
            RegisterWrite::BitBltBuf(value) => self.bitbltbuf = value,
            RegisterWrite::TrxReg(value) => self.trxreg = value,
            RegisterWrite::TrxDir(value) => {
                self.remaining = if value & 3 == LOCAL_TO_HOST { self.length() } else { 0 };
            }
            RegisterWrite::Event(_) => {}
        }
    }

    fn length(&self) -> usize {
        let trxreg = TrxReg::from_bits(self.trxreg);
        // The low three bits of a format give its depth, for colour, Z and CLUT formats alike.
        let bits_per_pixel = match BitBltBuf::from_bits(self.bitbltbuf).spsm() & 7 {
            1 => 24,
            2 => 16,
            3 => 8,
            4 => 4,
            _ => 32,
        };
        (trxreg.rrw() * trxreg.rrh() * bits_per_pixel).div_ceil(128) as usize
    }

    /// The quadwords not read yet.
    pub fn remaining(&self) -> usize {
        self.remaining
    }

    pub fn consume(&mut self, quads: usize) {
        self.remaining = self.remaining.saturating_sub(quads);
    }
}
