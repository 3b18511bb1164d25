//! Remembers the FPU's recent exact quotients, for generated code to look up.
//!
//! The last bit of a quotient takes a hundred nanoseconds to work out as the console does, and
//! per-pixel effects divide the same numbers frame after frame.

/// A key's slot is the top bits of its product with this.
pub(super) const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
pub(super) const INDEX_BITS: u32 = 16;

/// A division that raised no flag.
#[derive(Clone, Copy, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Slot {
    /// The dividend, with the divisor in the high half.
    pub key: u64,
    pub quotient: u32,
}

/// A direct-mapped table of [`Slot`]s.
pub(super) struct Quotients(Box<[Slot]>);

impl Quotients {
    pub fn new() -> Self {
        let mut slots: Box<[Slot]> = bytemuck::zeroed_slice_box(1 << INDEX_BITS);
        // An empty slot's key must belong to some other slot.
        slots[index(0)].key = 1;
        Self(slots)
    }

    /// The slots, for generated code. They never move.
    pub fn address(&self) -> *const Slot {
        self.0.as_ptr()
    }

    #[inline]
    pub fn remember(&mut self, dividend: u32, divisor: u32, quotient: u32) {
        let key = u64::from(divisor) << 32 | u64::from(dividend);
        self.0[index(key)] = Slot { key, quotient };
    }
}

fn index(key: u64) -> usize {
    (key.wrapping_mul(MULTIPLIER) >> (u64::BITS - INDEX_BITS)) as usize
}
