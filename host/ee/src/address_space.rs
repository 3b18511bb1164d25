//! Virtual addresses, translated through a flat table that is kept in step with the TLB.

use std::ops::Range;

use bitfield_struct::bitfield;

use crate::cop0::{Page, Tlb};
use crate::memory::{BANKS, PAGE_SIZE, physical_address};

/// kseg0 and kseg1, which bypass the TLB.
const UNMAPPED_SEGMENTS: [Page; 2] = [
    Page { address: 0x8000_0000, len: 0x2000_0000, physical: 0, writable: true },
    Page { address: 0xA000_0000, len: 0x2000_0000, physical: 0, writable: true },
];

/// The table's entry for one 4 KiB page of virtual addresses. Generated code reads these too.
#[bitfield(u32)]
#[derive(PartialEq, Eq)]
pub(crate) struct PageEntry {
    pub valid: bool,
    /// The TLB allows stores.
    pub writable: bool,
    /// The page is in [`Memory`](crate::Memory).
    pub is_memory: bool,
    /// The page is in `Memory`, and stores change it.
    pub takes_stores: bool,
    __: u8,
    /// The page's offset in `Memory`, or else its physical address, in pages.
    #[bits(20)]
    frame: u32,
}

impl PageEntry {
    /// The offset or physical address of `address`, which is in this page.
    #[inline]
    pub fn locate(self, address: u32) -> u32 {
        self.frame() * PAGE_SIZE + address % PAGE_SIZE
    }

    /// The physical address of `address`, which is in this page.
    #[inline]
    pub fn physical(self, address: u32) -> u32 {
        if self.is_memory() { physical_address(self.locate(address)) } else { self.locate(address) }
    }
}

/// Consecutive virtual pages that translate alike, to consecutive frames.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Span {
    pub address: u32,
    pub len: u32,
    pub first: PageEntry,
}

impl Span {
    /// The numbers of the virtual pages.
    pub fn pages(&self) -> Range<u32> {
        let first = self.address / PAGE_SIZE;
        first..first + self.len / PAGE_SIZE
    }
}

/// The translation of every virtual page.
pub(crate) struct AddressSpace {
    /// Each is a [`PageEntry`], as an integer so that untouched parts are never committed.
    table: Vec<u32>,
    spans: Vec<Span>,
    /// Counts the changes to `spans`.
    generation: u64,
}

impl AddressSpace {
    pub fn new(tlb: &Tlb) -> Self {
        let mut space = Self { table: vec![0; 1 << 20], spans: Vec::new(), generation: 0 };
        space.update(tlb);
        space
    }

    #[inline]
    pub fn translate(&self, address: u32) -> PageEntry {
        PageEntry::from_bits(self.table[(address / PAGE_SIZE) as usize])
    }

    /// The table, for generated code. It never moves.
    pub fn table(&self) -> *const u32 {
        self.table.as_ptr()
    }

    /// Everything that is mapped. No two spans overlap.
    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    /// A number that changes whenever a translation does.
    pub fn generation(&self) -> u64 {
        self.generation
    }

    /// Follows a change to the TLB's entries or to the ASID.
    pub fn update(&mut self, tlb: &Tlb) {
        let spans = spans_of(tlb);
        if spans == self.spans {
            return;
        }
        for gone in self.spans.iter().filter(|span| !spans.contains(span)) {
            gone.pages().for_each(|page| self.table[page as usize] = 0);
        }
        for new in spans.iter().filter(|span| !self.spans.contains(span)) {
            for (page, frame) in new.pages().zip(new.first.frame()..) {
                self.table[page as usize] = new.first.with_frame(frame).into_bits();
            }
        }
        self.spans = spans;
        self.generation += 1;
    }
}

/// What overlapping entries do is undefined on the console. Here the first one wins, whole.
fn spans_of(tlb: &Tlb) -> Vec<Span> {
    let mut spans: Vec<Span> = Vec::new();
    for page in UNMAPPED_SEGMENTS.into_iter().chain(tlb.pages()) {
        let last = page.address + (page.len - 1);
        if spans
            .iter()
            .all(|span| last < span.address || span.address + (span.len - 1) < page.address)
        {
            split_at_banks(page, &mut spans);
        }
    }
    spans
}

fn split_at_banks(page: Page, spans: &mut Vec<Span>) {
    let mut done = 0;
    while done < page.len {
        let physical = page.physical + done;
        let device = PageEntry::new()
            .with_valid(true)
            .with_writable(page.writable)
            .with_frame(physical / PAGE_SIZE);
        let (first, room) = match BANKS.iter().find(|bank| physical < bank.physical + bank.len) {
            Some(bank) if physical >= bank.physical => {
                let within = physical - bank.physical;
                let memory =
                    device.with_is_memory(true).with_takes_stores(page.writable && bank.writable);
                (memory.with_frame((bank.offset + within) / PAGE_SIZE), bank.len - within)
            }
            Some(bank) => (device, bank.physical - physical),
            None => (device, page.len),
        };
        let len = room.min(page.len - done);
        spans.push(Span { address: page.address + done, len, first });
        done += len;
    }
}
