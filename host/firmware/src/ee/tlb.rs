//! The memory map that programs start with, and the system calls that change it.

use ee::{TlbEntry, cop0_number};

use super::call::{Answer, KernelCall};
use super::layout::{NULL_PAGES, USER_MEMORY};

const ENTRIES: u32 = ee::TLB_ENTRIES as u32;

const KIB: u32 = 1024;
const MIB: u32 = 1024 * KIB;

/// The low bits of EntryLo: a cache mode, and dirty, valid and global all set.
const UNCACHED: u32 = 2 << 3 | 7;
const CACHED: u32 = 3 << 3 | 7;
const ACCELERATED: u32 = 7 << 3 | 7;
const SCRATCHPAD: u32 = 1 << 31 | 7;

/// An entry that maps two pages of `page_size`, one after the other.
fn pair(address: u32, physical: u32, page_size: u32, mode: u32) -> TlbEntry {
    TlbEntry {
        page_mask: (page_size * 2 - 1) & !0x1FFF,
        entry_hi: address,
        entry_lo: [physical, physical + page_size].map(|page| page >> 12 << 6 | mode),
    }
}

fn scratchpad_at(address: u32) -> TlbEntry {
    TlbEntry { page_mask: 0, entry_hi: address, entry_lo: [SCRATCHPAD, 7] }
}

/// Main memory from `start` on, seen at `base`, in the largest pages that alignment allows.
fn main_memory(base: u32, start: u32, mode: u32) -> impl Iterator<Item = TlbEntry> {
    let page_size = |physical: u32| {
        [4 * MIB, MIB].into_iter().find(|size| physical >= 2 * size).unwrap_or(256 * KIB)
    };
    std::iter::successors(Some(start), move |&physical| Some(physical + 2 * page_size(physical)))
        .take_while(|&physical| physical < ee::RAM_SIZE as u32)
        .map(move |physical| pair(base + physical, physical, page_size(physical), mode))
}

impl KernelCall<'_> {
    /// Sets the TLB as the console does, entry for entry. Returns how many are in use.
    pub(super) fn init_tlb(&mut self) -> Answer {
        let device = |address: u32, page_size: u32| pair(address, address, page_size, UNCACHED);
        let mut entries =
            vec![scratchpad_at(ee::SCRATCHPAD_BASE), pair(0xFFFF_8000, 0x7_8000, 16 * KIB, CACHED)];
        entries.extend((0..8).map(|index| device(0x1000_0000 + index * 8 * KIB, 4 * KIB)));
        entries.extend([
            device(0x1100_0000, 64 * KIB),
            device(0x1200_0000, 64 * KIB),
            device(0x1E00_0000, 16 * MIB),
        ]);
        entries.extend(main_memory(0, USER_MEMORY, CACHED).chain(main_memory(
            0x2000_0000,
            USER_MEMORY,
            UNCACHED,
        )));
        self.cpu.set_cop0(cop0_number::WIRED, entries.len() as u32);
        entries.extend(main_memory(0x3000_0000, MIB, ACCELERATED));

        for index in 0..ENTRIES {
            let unused = TlbEntry {
                page_mask: 0,
                entry_hi: 0xE000_0000 + index * 8 * KIB,
                entry_lo: [0; 2],
            };
            self.cpu.set_tlb_entry(
                index as usize,
                entries.get(index as usize).copied().unwrap_or(unused),
            );
        }
        Some(entries.len() as u32)
    }

    /// Maps spare memory at address 0, if `address` is a null pointer's and an entry is free.
    pub(super) fn map_null_pages(&mut self, address: u32) -> Option<()> {
        if address >= 8 * KIB || self.cpu.probe_tlb(0).is_some() {
            return None;
        }
        let free =
            (0..ENTRIES as usize).rfind(|&index| self.cpu.tlb_entry(index).entry_lo == [0; 2])?;
        self.cpu.set_tlb_entry(free, pair(0, NULL_PAGES, 4 * KIB, CACHED));
        Some(())
    }

    pub(super) fn set_tlb_entry(
        &mut self,
        index: u32,
        [page_mask, entry_hi, even, odd]: [u32; 4],
    ) -> Answer {
        let entry = TlbEntry { page_mask, entry_hi, entry_lo: [even, odd] };
        (index < ENTRIES).then(|| self.cpu.set_tlb_entry(index as usize, entry)).map(|()| index)
    }

    /// Writes an entry that is not wired, and returns its index.
    pub(super) fn put_tlb_entry(&mut self, fields: [u32; 4]) -> Answer {
        self.set_tlb_entry(self.cpu.cop0(cop0_number::RANDOM), fields)
    }

    /// Stores PageMask, EntryHi and both EntryLo at the four `destinations`.
    pub(super) fn get_tlb_entry(&mut self, index: u32, destinations: [u32; 4]) -> Answer {
        let TlbEntry { page_mask, entry_hi, entry_lo: [even, odd] } =
            (index < ENTRIES).then(|| self.cpu.tlb_entry(index as usize))?;
        for (destination, value) in destinations.into_iter().zip([page_mask, entry_hi, even, odd]) {
            self.store(destination, value);
        }
        Some(index)
    }

    pub(super) fn probe_tlb_entry(
        &mut self,
        entry_hi: u32,
        [page_mask, even, odd]: [u32; 3],
    ) -> Answer {
        let index = self.cpu.probe_tlb(entry_hi)?;
        self.get_tlb_entry(index as u32, [page_mask, 0, even, odd])
    }

    /// Maps the 4 KiB page at `physical` straight after the scratchpad, in a new wired entry.
    pub(super) fn expand_scratch_pad(&mut self, physical: u32) -> Answer {
        if !physical.is_multiple_of(4 * KIB) || !(MIB..ee::RAM_SIZE as u32).contains(&physical) {
            return None;
        }
        let address = ee::SCRATCHPAD_BASE + ee::SCRATCHPAD_SIZE as u32;
        let index = self
            .cpu
            .probe_tlb(address)
            .map_or(self.cpu.cop0(cop0_number::WIRED), |index| index as u32);
        let TlbEntry { page_mask, entry_lo: [even, odd], .. } =
            pair(address, physical, 4 * KIB, CACHED);
        self.set_tlb_entry(index, [page_mask, address, even, odd])?;
        self.cpu.set_cop0(cop0_number::WIRED, self.cpu.cop0(cop0_number::WIRED).max(index + 1));
        Some(index)
    }
}
