//! Keeps the host's window onto guest memory in step with the TLB, and code pages read-only in it.
//!
//! Only user addresses are mirrored. An access to a kernel segment faults once, and is compiled
//! again to look its page up; so a change of mode costs nothing here.

use std::collections::BTreeSet;
use std::io;

use jit::Fastmem;

use crate::Memory;
use crate::address_space::Span;
use crate::cop0::Privilege;
use crate::memory::PAGE_SIZE;

/// The window and what is in it.
pub(super) struct Mirror {
    pub window: Fastmem,
    spans: Vec<Span>,
    /// Pages of memory that are read-only wherever they appear.
    protected: BTreeSet<u32>,
}

impl Mirror {
    pub fn new(memory: &Memory) -> io::Result<Self> {
        Ok(Self {
            window: Fastmem::new(&memory.block)?,
            spans: Vec::new(),
            protected: BTreeSet::new(),
        })
    }

    /// Makes the window show `spans`, and returns those that it was last given and that are gone.
    pub fn show(&mut self, spans: &[Span]) -> io::Result<Vec<Span>> {
        let old = std::mem::replace(&mut self.spans, spans.to_vec());
        let gone: Vec<Span> = old.iter().filter(|span| !spans.contains(span)).copied().collect();
        for span in gone.iter().filter(|span| is_mirrored(span)) {
            self.window.unmap(span.address, span.len)?;
        }
        for span in spans.iter().filter(|span| is_mirrored(span) && !old.contains(span)) {
            self.window.map(
                span.address,
                span.len,
                span.first.locate(0),
                span.first.takes_stores(),
            )?;
            for address in self.protected.iter().filter_map(|&page| writable_alias(span, page)) {
                self.window.set_writable(address, PAGE_SIZE, false)?;
            }
        }
        Ok(gone)
    }

    /// Makes stores to a page of memory fault.
    pub fn protect(&mut self, page: u32) -> io::Result<()> {
        if self.protected.insert(page) { self.set_writable(page, false) } else { Ok(()) }
    }

    /// Lets stores to a page of memory through again.
    pub fn release(&mut self, page: u32) {
        if self.protected.remove(&page) {
            // A page that stays protected is slower, but still right.
            let _ = self.set_writable(page, true);
        }
    }

    fn set_writable(&mut self, page: u32, writable: bool) -> io::Result<()> {
        let mut aliases = self.spans.iter().filter_map(|span| writable_alias(span, page));
        aliases.try_for_each(|address| self.window.set_writable(address, PAGE_SIZE, writable))
    }
}

fn is_mirrored(span: &Span) -> bool {
    span.first.is_memory() && Privilege::User.allows(span.address)
}

/// The address at which `span` lets generated code store to a page of memory, if it does.
fn writable_alias(span: &Span, page: u32) -> Option<u32> {
    let within = (page * PAGE_SIZE).wrapping_sub(span.first.locate(0));
    (within < span.len && is_mirrored(span) && span.first.takes_stores())
        .then(|| span.address + within)
}
