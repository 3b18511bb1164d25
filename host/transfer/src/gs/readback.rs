//! Counts down a local-to-host transfer, since guests poll VIF1's FIFO count to pace their reads.

use bitfield_struct::bitfield;
use serde::{Deserialize, Serialize};

use crate::RegisterWrite;

const LOCAL_TO_HOST: u64 = 1;

/// BITBLTBUF, as far as it matters here.
#[bitfield(u64)]
struct Buffers {
    #[bits(24)]
    __: u32,
    #[bits(6)]
    source_format: u8,
    #[bits(34)]
    __: u64,
}

/// TRXREG.
#[bitfield(u64)]
struct Size {
    #[bits(12)]
    width: u32,
    #[bits(20)]
    __: u32,
    #[bits(12)]
    height: u32,
    #[bits(20)]
    __: u32,
}

/// The transfer registers as PATH2 and PATH3 last wrote them, and what is left to read.
#[derive(Default, Serialize, Deserialize)]
pub struct Readback {
    buffers: u64,
    size: u64,
    remaining: usize,
}

impl Readback {
    pub fn observe(&mut self, write: RegisterWrite) {
        match write {
            RegisterWrite::TransferBuffers(value) => self.buffers = value,
            RegisterWrite::TransferSize(value) => self.size = value,
            RegisterWrite::TransferDirection(value) => {
                self.remaining = if value & 3 == LOCAL_TO_HOST { self.length() } else { 0 };
            }
            RegisterWrite::Event(_) => {}
        }
    }

    fn length(&self) -> usize {
        let size = Size::from_bits(self.size);
        // The low three bits of a format give its depth, for colour, Z and palette formats alike.
        let bits_per_pixel = match Buffers::from_bits(self.buffers).source_format() & 7 {
            1 => 24,
            2 => 16,
            3 => 8,
            4 => 4,
            _ => 32,
        };
        (size.width() * size.height() * bits_per_pixel).div_ceil(128) as usize
    }

    /// The quadwords not read yet.
    pub fn remaining(&self) -> usize {
        self.remaining
    }

    pub fn consume(&mut self, quads: usize) {
        self.remaining = self.remaining.saturating_sub(quads);
    }
}
