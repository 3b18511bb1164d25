//! Executable memory that generated code is appended to.

use std::io;
use std::ops::Range;

use dynasmrt::VecAssembler;
use dynasmrt::x64::X64Relocation;

use crate::os::Mapping;

/// The assembler whose output goes into a [`CodeCache`].
pub type Assembler = VecAssembler<X64Relocation>;

const ALIGNMENT: usize = 16;

/// One writable and executable mapping, filled from the start and emptied all at once.
///
/// dynasmrt's own `Assembler` changes page protection on every commit, which costs far more than
/// compiling a block does.
pub struct CodeCache {
    mapping: Mapping,
    used: usize,
}

impl CodeCache {
    /// Reserves `capacity` bytes. Pages are committed as code reaches them.
    pub fn new(capacity: usize) -> io::Result<Self> {
        let mapping = Mapping::executable(capacity.next_multiple_of(ALIGNMENT))?;
        Ok(Self { mapping, used: 0 })
    }

    /// Every address that code in this cache can have.
    #[inline]
    pub fn addresses(&self) -> Range<usize> {
        let start = self.mapping.start() as usize;
        start..start + self.mapping.len()
    }

    /// Where the next [`add`](Self::add) will put its code.
    #[inline]
    pub fn next_address(&self) -> usize {
        self.addresses().start + self.used
    }

    /// An assembler for code that will be added next.
    pub fn assembler(&self) -> Assembler {
        Assembler::new(self.next_address())
    }

    /// Appends `code` and returns its address, or `None` if the cache is full.
    pub fn add(&mut self, code: &[u8]) -> Option<*const u8> {
        if code.len() > self.mapping.len() - self.used {
            return None;
        }
        let address = self.next_address();
        self.patch(address, code);
        self.used = (self.used + code.len()).next_multiple_of(ALIGNMENT);
        Some(address as *const u8)
    }

    /// Overwrites the code at `address`, which must be in the cache.
    pub fn patch(&mut self, address: usize, bytes: &[u8]) {
        let target = self.mapping.part(address.wrapping_sub(self.addresses().start), bytes.len());
        // SAFETY: `part` checked the range, and the cache lends no references to its contents.
        unsafe { target.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
    }

    /// Frees the code from `address` on, an earlier value of [`next_address`](Self::next_address).
    pub fn truncate(&mut self, address: usize) {
        self.used = self.used.min(address.saturating_sub(self.addresses().start));
    }

    /// Frees all code.
    pub fn clear(&mut self) {
        self.used = 0;
    }
}

#[cfg(test)]
mod tests {
    use dynasmrt::{DynasmApi, dynasm};

    use super::*;

    #[test]
    fn added_code_runs_and_can_be_patched() {
        let mut cache = CodeCache::new(4096).unwrap();
        let mut asm = cache.assembler();
        dynasm!(asm; .arch x64; mov eax, 7; ret);
        let code = cache.add(&asm.finalize().unwrap()).unwrap();
        // SAFETY: the code above is a function of this type.
        let function: extern "sysv64" fn() -> u32 = unsafe { std::mem::transmute(code) };
        assert_eq!(function(), 7);
        cache.patch(code as usize + 1, &[9]);
        assert_eq!(function(), 9);
    }

    #[test]
    fn full_cache_refuses_code_until_cleared() {
        let mut cache = CodeCache::new(4096).unwrap();
        let first = cache.add(&[0; 4090]);
        assert_eq!(cache.add(&[0]), None);
        cache.clear();
        assert_eq!(cache.add(&[0]), first);
    }
}
