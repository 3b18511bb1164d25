//! Stand-ins for hosts without a recompiler.

use std::io;

/// Whether this host can run generated code.
pub fn supported() -> bool {
    false
}

/// Zeroed memory, aligned to 16 bytes.
pub struct SharedMemory(Vec<u128>);

impl SharedMemory {
    /// Allocates `len` bytes, a whole number of pages.
    pub fn new(len: usize) -> io::Result<Self> {
        Ok(Self(vec![0; len / size_of::<u128>()]))
    }

    /// The contents.
    pub fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.0)
    }

    /// Copies from `offset` on.
    pub fn copy_to(&self, offset: usize, into: &mut [u8]) {
        into.copy_from_slice(&self.bytes()[offset..][..into.len()]);
    }

    /// The parts that may hold more than zeros.
    pub fn touched(&self) -> Vec<std::ops::Range<usize>> {
        std::iter::once(0..self.bytes().len()).collect()
    }

    /// The contents, for writing.
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
