//! An owned range of the host's address space.

use std::io;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::ptr;

use libc::c_int;

/// Flags of memory that costs nothing until it is touched.
pub(super) const LAZY: c_int = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;

/// The result of one `mmap`, unmapped on drop.
pub struct Mapping {
    start: *mut u8,
    len: usize,
}

// SAFETY: a mapping belongs to the process, not to a thread, and this type never reads it.
unsafe impl Send for Mapping {}

impl Mapping {
    /// Zeroes that can be written and executed.
    pub fn executable(len: usize) -> io::Result<Self> {
        Self::new(len, libc::PROT_READ | libc::PROT_WRITE | libc::PROT_EXEC, None)
    }

    /// Maps the start of `file`, or else zeroes, wherever there is room.
    pub(super) fn new(len: usize, protection: c_int, file: Option<BorrowedFd>) -> io::Result<Self> {
        let (flags, file) = file.map_or((LAZY, -1), |file| (libc::MAP_SHARED, file.as_raw_fd()));
        // SAFETY: without MAP_FIXED the kernel picks unused addresses.
        let start = unsafe { libc::mmap(ptr::null_mut(), len, protection, flags, file, 0) };
        if start == libc::MAP_FAILED {
            return Err(io::Error::last_os_error());
        }
        Ok(Self { start: start.cast(), len })
    }

    #[inline]
    pub fn start(&self) -> *mut u8 {
        self.start
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The address of `len` bytes at `offset`, which must lie inside the mapping.
    pub fn part(&self, offset: usize, len: usize) -> *mut u8 {
        assert!(offset <= self.len && len <= self.len - offset, "range outside the mapping");
        self.start.wrapping_add(offset)
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the range is ours, and whatever borrowed from it borrowed from `self`.
        unsafe { libc::munmap(self.start.cast(), self.len) };
    }
}
