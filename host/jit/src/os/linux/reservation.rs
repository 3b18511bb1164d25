//! Host addresses set aside for mirrors of a [`SharedMemory`].

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::sync::Arc;

use libc::c_int;

use super::SharedMemory;
use super::mapping::{LAZY, Mapping};

/// Addresses that fault until part of the memory is mapped at them. Rust code never refers to them.
/// Every offset and length is in whole pages.
pub struct Reservation {
    mapping: Mapping,
    file: Arc<File>,
}

impl Reservation {
    pub fn new(len: usize, memory: &SharedMemory) -> io::Result<Self> {
        let mapping = Mapping::new(len, libc::PROT_NONE, None)?;
        Ok(Self { mapping, file: Arc::clone(&memory.file) })
    }

    #[inline]
    pub fn start(&self) -> usize {
        self.mapping.start() as usize
    }

    #[inline]
    pub fn is_for(&self, memory: &SharedMemory) -> bool {
        Arc::ptr_eq(&self.file, &memory.file)
    }

    /// Maps `len` bytes of the memory, from `offset`, at `at`.
    pub fn map(&mut self, at: usize, len: usize, offset: u32, writable: bool) -> io::Result<()> {
        let file = self.file.as_raw_fd();
        self.replace(at, len, protection(writable), libc::MAP_SHARED, file, offset)
    }

    pub fn unmap(&mut self, at: usize, len: usize) -> io::Result<()> {
        self.replace(at, len, libc::PROT_NONE, LAZY, -1, 0)
    }

    pub fn set_writable(&mut self, at: usize, len: usize, writable: bool) -> io::Result<()> {
        let start = self.mapping.part(at, len).cast();
        // SAFETY: the pages are in our reservation, which Rust code never refers to.
        let result = unsafe { libc::mprotect(start, len, protection(writable)) };
        if result == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }

    fn replace(
        &mut self,
        at: usize,
        len: usize,
        protection: c_int,
        flags: c_int,
        file: c_int,
        offset: u32,
    ) -> io::Result<()> {
        let (start, flags) = (self.mapping.part(at, len).cast(), flags | libc::MAP_FIXED);
        // SAFETY: the pages are in our reservation, which Rust code never refers to.
        let result = unsafe { libc::mmap(start, len, protection, flags, file, offset.into()) };
        if result == libc::MAP_FAILED { Err(io::Error::last_os_error()) } else { Ok(()) }
    }
}

fn protection(writable: bool) -> c_int {
    if writable { libc::PROT_READ | libc::PROT_WRITE } else { libc::PROT_READ }
}
