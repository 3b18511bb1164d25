//! Keeps fastmem in step with the TLB, and the pages that hold compiled code read-only in it.
//!
//! Only user addresses are mapped. An access to a kernel segment faults once, and is compiled
//! again to look its page up; so a change of mode costs nothing here.

use std::collections::BTreeSet;
use std::io;

use jit::Fastmem;

use crate::Memory;
use crate::address_space::Span;
use crate::cop0::Privilege;
use crate::memory::PAGE_SIZE;

/// Fastmem, and what is mapped in it.
pub(super) struct FastmemMap {
    fastmem: Fastmem,
    spans: Vec<Span>,
    /// Pages of memory that are read-only wherever they appear.
    protected: BTreeSet<u32>,
}

impl FastmemMap {
    pub fn new(memory: &Memory) -> io::Result<Self> {
        Ok(Self {
            fastmem: Fastmem::new(&memory.block)?,
            spans: Vec::new(),
            protected: BTreeSet::new(),
        })
    }

    /// Whether this was made for `memory`.
    #[inline]
    pub fn is_for(&self, memory: &Memory) -> bool {
        self.fastmem.is_for(&memory.block)
    }

    /// Makes this the address space of the generated code that runs on this thread.
    #[inline]
    pub fn activate(&self) {
        self.fastmem.activate();
    }

    /// Maps `spans`, and returns those of the last call that are gone.
    pub fn update(&mut self, spans: &[Span]) -> io::Result<Vec<Span>> {
        let old = std::mem::replace(&mut self.spans, spans.to_vec());
        let gone: Vec<Span> = old.iter().filter(|span| !spans.contains(span)).copied().collect();
        for span in gone.iter().filter(|span| is_in_fastmem(span)) {
            self.fastmem.unmap(span.address, span.len)?;
        }
        for span in spans.iter().filter(|span| is_in_fastmem(span) && !old.contains(span)) {
            self.fastmem.map(
                span.address,
                span.len,
                span.first.locate(0),
                span.first.takes_stores(),
            )?;
            for address in self.protected.iter().filter_map(|&page| writable_alias(span, page)) {
                self.fastmem.set_writable(address, PAGE_SIZE, false)?;
            }
        }
        Ok(gone)
    }

    /// Makes stores to a page of memory fault.
    pub fn protect(&mut self, page: u32) -> io::Result<()> {
        if self.protected.insert(page) { self.set_writable(page, false) } else { Ok(()) }
    }

    /// Lets stores to a page of memory through again.
    pub fn unprotect(&mut self, page: u32) {
        if self.protected.remove(&page) {
            // A page that stays protected is slower, but still right.
            let _ = self.set_writable(page, true);
        }
    }

    fn set_writable(&mut self, page: u32, writable: bool) -> io::Result<()> {
        let mut aliases = self.spans.iter().filter_map(|span| writable_alias(span, page));
        aliases.try_for_each(|address| self.fastmem.set_writable(address, PAGE_SIZE, writable))
    }
}

fn is_in_fastmem(span: &Span) -> bool {
    span.first.is_memory() && Privilege::User.allows(span.address)
}

/// The address at which `span` lets generated code store to a page of memory, if it does.
fn writable_alias(span: &Span, page: u32) -> Option<u32> {
    let within = (page * PAGE_SIZE).wrapping_sub(span.first.locate(0));
    (within < span.len && is_in_fastmem(span) && span.first.takes_stores())
        .then(|| span.address + within)
}
