//! The TLB's entries and the instructions that edit them.

use bitfield_struct::bitfield;

use crate::memory::PAGE_SIZE;
use crate::{SCRATCHPAD_BASE, SCRATCHPAD_SIZE};

/// How many entries the TLB has.
pub const TLB_ENTRIES: usize = 48;

pub(super) const INDEX_MASK: u32 = 0x3F;
pub(super) const PAGE_MASK_MASK: u32 = 0x01FF_E000;
pub(super) const ENTRY_HI_MASK: u32 = 0xFFFF_E0FF;
/// Only the first has the S bit.
pub(super) const ENTRY_LO_MASKS: [u32; 2] = [0x83FF_FFFF, 0x03FF_FFFF];
/// Index, after a TLBP that found nothing.
const PROBE_FAILED: u32 = 1 << 31;
const ASID_MASK: u32 = 0xFF;

#[bitfield(u32)]
struct EntryLo {
    /// Global: the ASID is ignored.
    g: bool,
    /// Valid.
    v: bool,
    /// Dirty: stores are allowed.
    d: bool,
    /// The cache mode.
    #[bits(3)]
    c: u8,
    /// The page frame number.
    #[bits(20)]
    pfn: u32,
    #[bits(5)]
    __: u8,
    /// The entry maps the scratchpad.
    s: bool,
}

/// Virtual addresses that map to consecutive physical ones.
#[derive(Clone, Copy)]
pub(crate) struct Page {
    pub address: u32,
    pub len: u32,
    pub physical: u32,
    pub writable: bool,
}

/// One entry, as the four registers that TLBWI takes it from. It maps two neighbouring pages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TlbEntry {
    pub page_mask: u32,
    pub entry_hi: u32,
    pub entry_lo: [u32; 2],
}

impl TlbEntry {
    fn halves(&self) -> [EntryLo; 2] {
        self.entry_lo.map(EntryLo::from_bits)
    }

    /// The bytes that the entry covers. A mask with holes counts as the next size up.
    fn len(&self) -> u32 {
        if self.halves()[0].s() {
            return SCRATCHPAD_SIZE as u32;
        }
        (((self.page_mask & PAGE_MASK_MASK) | (2 * PAGE_SIZE - 1)) + 1).next_power_of_two()
    }

    fn start(&self) -> u32 {
        self.entry_hi & !(self.len() - 1)
    }

    fn applies_to(&self, asid: u32) -> bool {
        self.entry_hi & ASID_MASK == asid || self.halves().iter().all(|half| half.g())
    }

    fn matches(&self, entry_hi: u32) -> bool {
        entry_hi & !(self.len() - 1) == self.start() && self.applies_to(entry_hi & ASID_MASK)
    }

    fn pages(&self) -> [Option<Page>; 2] {
        let [even, odd] = self.halves();
        let page = |half: EntryLo, address, len, physical| {
            half.v().then_some(Page { address, len, physical, writable: half.d() })
        };
        if even.s() {
            return [page(even, self.start(), self.len(), SCRATCHPAD_BASE), None];
        }
        let len = self.len() / 2;
        [(even, self.start()), (odd, self.start() + len)]
            .map(|(half, address)| page(half, address, len, (half.pfn() * PAGE_SIZE) & !(len - 1)))
    }
}

/// The entries, and the registers through which they are reached.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tlb {
    pub entries: [TlbEntry; TLB_ENTRIES],
    /// PageMask, EntryHi, EntryLo0 and EntryLo1.
    pub staged: TlbEntry,
    pub index: u32,
    pub wired: u32,
}

/// Each entry starts in the unmapped kernel segment, where it can never be hit.
impl Default for Tlb {
    fn default() -> Self {
        let unused = TlbEntry { entry_hi: 0x8000_0000, ..TlbEntry::default() };
        Self { entries: [unused; TLB_ENTRIES], staged: TlbEntry::default(), index: 0, wired: 0 }
    }
}

impl Tlb {
    /// The entry at `index`, or an empty one if there is none.
    pub fn entry(&self, index: usize) -> TlbEntry {
        self.entries.get(index).copied().unwrap_or_default()
    }

    /// Replaces the entry at `index`, if there is one.
    pub fn set_entry(&mut self, index: usize, entry: TlbEntry) {
        if let Some(slot) = self.entries.get_mut(index) {
            *slot = entry;
        }
    }

    /// The first entry for this page and address space.
    pub fn find(&self, entry_hi: u32) -> Option<usize> {
        self.entries.iter().position(|entry| entry.matches(entry_hi))
    }

    /// The current address space.
    pub fn asid(&self) -> u32 {
        self.staged.entry_hi & ASID_MASK
    }

    /// The valid pages of the current address space.
    pub fn pages(&self) -> impl Iterator<Item = Page> {
        let entries = self.entries.iter();
        entries.filter(|entry| entry.applies_to(self.asid())).flat_map(TlbEntry::pages).flatten()
    }

    /// Whether an entry, valid or not, is there for `address`.
    pub(super) fn covers(&self, address: u32) -> bool {
        self.find(address & !ASID_MASK | self.asid()).is_some()
    }

    /// Points EntryHi at `address`, for a handler to refill.
    pub(super) fn stage_address(&mut self, address: u32) {
        self.staged.entry_hi = address & ENTRY_HI_MASK & !ASID_MASK | self.asid();
    }

    /// Random: counts down through the entries that are not wired.
    pub fn random(&self, cycle: u64) -> u32 {
        let last = TLB_ENTRIES as u32 - 1;
        last - (cycle % u64::from(last.saturating_sub(self.wired) + 1)) as u32
    }

    /// TLBR.
    pub fn read_indexed(&mut self) {
        self.staged = self.entry((self.index & INDEX_MASK) as usize);
    }

    /// TLBWI and TLBWR. The entry keeps one G bit, set if both halves ask for it.
    pub fn write_staged(&mut self, index: u32) {
        let mut entry = self.staged;
        let global = entry.halves().iter().all(|half| half.g());
        entry.entry_lo = entry.halves().map(|half| half.with_g(global).into_bits());
        entry.entry_hi &= !entry.page_mask;
        self.set_entry((index & INDEX_MASK) as usize, entry);
    }

    /// TLBP.
    pub fn probe(&mut self) {
        self.index = self.find(self.staged.entry_hi).map_or(PROBE_FAILED, |index| index as u32);
    }
}
