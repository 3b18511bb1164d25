//! The frame and depth buffers, as the threads that draw one batch share them.

use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
use std::marker::PhantomData;

use gs_common::Rect;
use gs_common::memory::{BLOCK_WORDS, Buffer, Memory, WORDS};

use super::lanes::Lanes;

/// The local memory, lent to several threads at once.
#[derive(Clone, Copy)]
pub struct Canvas<'a> {
    words: *mut u32,
    memory: PhantomData<&'a mut Memory>,
}

// SAFETY: whoever makes a canvas promises that its threads use different words.
unsafe impl Sync for Canvas<'_> {}

/// The place of a vector of pixels in the local memory. It is always within it.
#[derive(Clone, Copy, Default)]
pub struct Place(u32);

impl<'a> Canvas<'a> {
    /// # Safety
    /// No thread may store to a place that another thread loads from or stores to.
    pub unsafe fn new(memory: &'a mut Memory) -> Self {
        Self { words: memory.words_mut().as_mut_ptr(), memory: PhantomData }
    }

    #[inline(always)]
    pub fn load<V: Lanes>(self, place: Place) -> V {
        // SAFETY: an aligned vector at a `Place` lies within a block, which no other thread stores to.
        unsafe { V::load(self.words.add(place.aligned::<V>())) }
    }

    /// Starts fetching a place into the cache.
    #[inline(always)]
    pub fn prefetch(self, place: Place) {
        // SAFETY: every x86-64 processor has the instruction, and it accesses nothing.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(self.words.wrapping_add(place.0 as usize).cast()) }
    }

    #[inline(always)]
    pub fn store<V: Lanes>(self, place: Place, words: V) {
        // SAFETY: an aligned vector at a `Place` lies within a block, and no other thread uses it.
        unsafe { words.store(self.words.add(place.aligned::<V>())) }
    }
}

impl Place {
    #[inline(always)]
    fn aligned<V: Lanes>(self) -> usize {
        self.0 as usize & !(V::LANES - 1)
    }

    /// The place `offset` words into this one's block.
    #[inline(always)]
    pub fn in_block(self, offset: usize) -> Self {
        Self(self.0 & !(BLOCK_WORDS as u32 - 1) | (offset % BLOCK_WORDS) as u32)
    }
}

/// A buffer's addresses in words, tabulated by cells of 4 columns and of 8 rows.
pub struct Addresses {
    across: [u32; 512],
    down: [u32; 256],
    flip: u32,
}

impl Addresses {
    /// Tables that are right within `bounds`.
    pub fn new(buffer: &Buffer, bounds: &Rect) -> Self {
        let words = |blocks: u32| blocks * BLOCK_WORDS as u32;
        let mut addresses =
            Self { across: [0; 512], down: [0; 256], flip: words(buffer.block_flip()) };
        let cells = bounds.cells([3, 3]);
        for cell in cells.left..cells.right {
            let start = words(buffer.block_across(cell as u32 * 8));
            addresses.across[cell as usize * 2..][..2].copy_from_slice(&[start, start + 8]);
        }
        for cell in cells.top..cells.bottom {
            addresses.down[cell as usize] = words(buffer.block_down(cell as u32 * 8));
        }
        addresses
    }

    /// The place of the vector that starts at a pixel.
    #[inline(always)]
    pub fn place(&self, x: i32, y: i32) -> Place {
        let row = self.down[y as usize / 8 % 256] | (y as u32 & 6) << 3;
        Place(((self.across[x as usize / 4 % 512] + row) ^ self.flip) % WORDS as u32)
    }
}
