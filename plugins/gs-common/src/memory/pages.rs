//! Sets of pages, by which dependencies between operations are found.

use std::ops::{BitAnd, BitOr, BitOrAssign, Not};

/// A set of the local memory's 8 KiB pages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PageSet([u64; 8]);

impl PageSet {
    /// The number of pages in the local memory.
    pub const PAGES: usize = 512;
    /// Every page.
    pub const ALL: Self = Self([u64::MAX; 8]);

    /// Adds the pages `first..=last`, which wrap at the end of the memory.
    pub fn insert_run(&mut self, first: u32, last: u32) {
        let mut page = first;
        while page <= last {
            let count = (last - page + 1).min(64 - page % 64);
            self.0[page as usize / 64 % 8] |= u64::MAX >> (64 - count) << (page % 64);
            page += count;
        }
    }

    /// Takes a page out.
    pub fn remove(&mut self, page: usize) {
        self.0[page / 64] &= !(1 << (page % 64));
    }

    /// Whether it holds no page.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0 == [0; 8]
    }

    /// Whether the two have a page in common.
    #[inline]
    pub fn intersects(&self, other: &Self) -> bool {
        !(*self & *other).is_empty()
    }

    /// The pages in rising order.
    pub fn iter(self) -> impl Iterator<Item = usize> {
        self.0.into_iter().enumerate().flat_map(|(index, mut word)| {
            std::iter::from_fn(move || {
                let bit = (word != 0).then_some(word.trailing_zeros() as usize)?;
                word &= word - 1;
                Some(index * 64 + bit)
            })
        })
    }
}

impl BitAnd for PageSet {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] & other.0[index]))
    }
}

impl BitOr for PageSet {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] | other.0[index]))
    }
}

impl BitOrAssign for PageSet {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl Not for PageSet {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}
