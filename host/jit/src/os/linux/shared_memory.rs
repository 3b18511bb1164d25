//! Memory that can appear at several host addresses at once.

use std::fs::File;
use std::ops::Range;
use std::os::fd::{AsFd, AsRawFd, FromRawFd};
use std::os::unix::fs::FileExt;
use std::sync::Arc;
use std::{io, slice};

use super::mapping::Mapping;

/// Zeroed, page-aligned memory that [`Fastmem`](crate::Fastmem) can mirror.
pub struct SharedMemory {
    pub(super) file: Arc<File>,
    view: Mapping,
}

impl SharedMemory {
    /// Allocates `len` bytes, a whole number of pages.
    pub fn new(len: usize) -> io::Result<Self> {
        // SAFETY: the name is a C string.
        let descriptor = unsafe { libc::memfd_create(c"guest memory".as_ptr(), libc::MFD_CLOEXEC) };
        if descriptor < 0 {
            return Err(io::Error::last_os_error());
        }
        // SAFETY: the descriptor is open and has no other owner.
        let file = unsafe { File::from_raw_fd(descriptor) };
        file.set_len(len as u64)?;
        let view = Mapping::new(len, libc::PROT_READ | libc::PROT_WRITE, Some(file.as_fd()))?;
        Ok(Self { file: Arc::new(file), view })
    }

    /// The contents.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the view is readable while `self` lives. Mirrors are reached only by generated
        // code, whose caller holds this memory exclusively.
        unsafe { slice::from_raw_parts(self.view.start(), self.view.len()) }
    }

    /// Copies from `offset` on. Reading the contents in place would give a page of the host's
    /// memory to each one that has never been touched, which is most and is slow.
    pub fn copy_to(&self, offset: usize, into: &mut [u8]) {
        if self.file.read_exact_at(into, offset as u64).is_err() {
            into.copy_from_slice(&self.bytes()[offset..][..into.len()]);
        }
    }

    /// The parts that have ever been touched, in order. The rest is zeros, which reading would
    /// make the system allocate.
    pub fn touched(&self) -> Vec<Range<usize>> {
        let seek = |from: usize, whence| {
            // SAFETY: the descriptor is open, and nothing uses its position.
            let found = unsafe { libc::lseek(self.file.as_raw_fd(), from as libc::off_t, whence) };
            usize::try_from(found).map_err(|_| io::Error::last_os_error())
        };
        let (mut parts, mut end) = (Vec::new(), 0);
        while end < self.view.len() {
            let start = match seek(end, libc::SEEK_DATA) {
                Err(error) if error.raw_os_error() == Some(libc::ENXIO) => break,
                found => found.unwrap_or(end),
            };
            end = seek(start, libc::SEEK_HOLE).unwrap_or(self.view.len());
            parts.push(start..end);
        }
        parts
    }

    /// The contents, for writing. This view is never write-protected.
    #[inline]
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        // SAFETY: as in `bytes`, and the borrow is exclusive.
        unsafe { slice::from_raw_parts_mut(self.view.start(), self.view.len()) }
    }
}
