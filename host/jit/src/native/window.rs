//! A guest's 32-bit address space, laid out in the host's.

use std::arch::asm;
use std::cell::Cell;
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::sync::Arc;

use libc::c_int;

use super::SharedMemory;
use super::mapping::{LAZY, Mapping};

/// All 32-bit addresses, and a guard page for an access that starts at the last of them.
const SPAN: usize = (1 << 32) + 4096;
/// The bit of `AT_HWCAP2` by which Linux allows WRGSBASE.
const HWCAP2_FSGSBASE: u64 = 2;
/// The `arch_prctl` request that sets the GS base.
const ARCH_SET_GS: c_int = 0x1001;

thread_local! {
    /// This thread's GS base, which is slow to set.
    static ACTIVE: Cell<usize> = const { Cell::new(0) };
}

/// 4 GiB of host addresses in which parts of one [`SharedMemory`] are mapped. The rest faults.
///
/// Generated code reaches it as `gs:[32-bit address]`: one instruction does the guest's wrapping
/// address arithmetic and the access, and no register is spent on the base.
pub struct Window {
    reservation: Mapping,
    file: Arc<File>,
    has_wrgsbase: bool,
}

impl Window {
    /// Reserves an empty window onto `memory`.
    pub fn new(memory: &SharedMemory) -> io::Result<Self> {
        // SAFETY: getauxval has no preconditions.
        let capabilities = unsafe { libc::getauxval(libc::AT_HWCAP2) };
        Ok(Self {
            reservation: Mapping::new(SPAN, libc::PROT_NONE, None)?,
            file: Arc::clone(&memory.file),
            has_wrgsbase: capabilities & HWCAP2_FSGSBASE != 0,
        })
    }

    /// Whether this window was made for `memory`.
    #[inline]
    pub fn shows(&self, memory: &SharedMemory) -> bool {
        Arc::ptr_eq(&self.file, &memory.file)
    }

    /// Shows `len` bytes of the memory, from `offset`, at `address`. All are whole pages.
    pub fn map(&mut self, address: u32, len: u32, offset: u32, writable: bool) -> io::Result<()> {
        self.replace(
            address,
            len,
            protection(writable),
            libc::MAP_SHARED,
            self.file.as_raw_fd(),
            offset,
        )
    }

    /// Makes every access to these pages fault.
    pub fn unmap(&mut self, address: u32, len: u32) -> io::Result<()> {
        self.replace(address, len, libc::PROT_NONE, LAZY, -1, 0)
    }

    /// Allows or forbids writes to mapped pages.
    pub fn set_writable(&mut self, address: u32, len: u32, writable: bool) -> io::Result<()> {
        let start = self.reservation.part(address as usize, len as usize);
        // SAFETY: the pages are in our reservation, which Rust code never refers to.
        let result = unsafe { libc::mprotect(start.cast(), len as usize, protection(writable)) };
        if result == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }

    /// Points this thread's GS segment at the window.
    #[inline]
    pub fn activate(&self) {
        let base = self.reservation.start();
        if ACTIVE.replace(base as usize) == base as usize {
            return;
        }
        if self.has_wrgsbase {
            // SAFETY: the kernel allows the instruction, and neither Rust nor libc uses GS.
            unsafe {
                asm!("wrgsbase {}", in(reg) base as usize, options(nostack, preserves_flags))
            };
        } else {
            // SAFETY: neither Rust nor libc uses GS.
            unsafe { libc::syscall(libc::SYS_arch_prctl, ARCH_SET_GS, base) };
        }
    }

    fn replace(
        &mut self,
        address: u32,
        len: u32,
        protection: c_int,
        flags: c_int,
        file: c_int,
        offset: u32,
    ) -> io::Result<()> {
        let start = self.reservation.part(address as usize, len as usize).cast();
        let flags = flags | libc::MAP_FIXED;
        // SAFETY: the pages are in our reservation, which Rust code never refers to.
        let result =
            unsafe { libc::mmap(start, len as usize, protection, flags, file, offset.into()) };
        if result == libc::MAP_FAILED { Err(io::Error::last_os_error()) } else { Ok(()) }
    }
}

fn protection(writable: bool) -> c_int {
    if writable { libc::PROT_READ | libc::PROT_WRITE } else { libc::PROT_READ }
}
