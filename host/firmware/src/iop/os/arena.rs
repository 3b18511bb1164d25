//! Bookkeeping for a range of guest memory that is handed out in blocks.

use std::collections::BTreeMap;
use std::ops::Range;

/// A range of addresses and the blocks taken from it.
#[derive(Default)]
pub struct Arena {
    pub(super) range: Range<u32>,
    /// The end of each block, by its start.
    pub(super) blocks: BTreeMap<u32, u32>,
}

impl Arena {
    pub fn new(range: Range<u32>) -> Self {
        Self { range, blocks: BTreeMap::new() }
    }

    /// Each run of free addresses, lowest first.
    pub fn gaps(&self) -> impl Iterator<Item = Range<u32>> {
        let starts = std::iter::once(self.range.start).chain(self.blocks.values().copied());
        let ends = self.blocks.keys().copied().chain([self.range.end]);
        starts.zip(ends).map(|(start, end)| start..end).filter(|gap| !gap.is_empty())
    }

    pub fn free_bytes(&self) -> u32 {
        self.gaps().map(|gap| gap.end - gap.start).sum()
    }

    pub fn is_unused(&self) -> bool {
        self.blocks.is_empty()
    }

    /// Takes the lowest addresses that fit.
    pub fn take_lowest(&mut self, size: u32) -> Option<u32> {
        let gap = self.gaps().find(|gap| gap.end - gap.start >= size)?;
        self.take_at(gap.start, size)
    }

    /// Takes the highest addresses that fit.
    pub fn take_highest(&mut self, size: u32) -> Option<u32> {
        let gap = self.gaps().filter(|gap| gap.end - gap.start >= size).last()?;
        self.take_at(gap.end - size, size)
    }

    /// Takes the block at `start`, if all of it is free.
    pub fn take_at(&mut self, start: u32, size: u32) -> Option<u32> {
        let end = start.checked_add(size).filter(|&end| end > start)?;
        self.gaps().find(|gap| gap.start <= start && end <= gap.end)?;
        self.blocks.insert(start, end);
        Some(start)
    }

    /// Frees the block at `start`, and says whether there was one.
    pub fn release(&mut self, start: u32) -> bool {
        self.blocks.remove(&start).is_some()
    }

    /// The block that holds `address`.
    pub fn block_around(&self, address: u32) -> Option<Range<u32>> {
        let (&start, &end) = self.blocks.range(..=address).next_back()?;
        (address < end).then_some(start..end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn freed_neighbours_merge() {
        let mut arena = Arena::new(100..200);
        assert_eq!([0; 3].map(|_| arena.take_lowest(30)), [Some(100), Some(130), Some(160)]);
        assert_eq!(arena.take_highest(20), None);
        assert!(arena.release(100) && arena.release(130) && !arena.release(130));
        assert_eq!(arena.take_highest(50), Some(110));
        assert_eq!(arena.free_bytes(), 20);
    }
}
