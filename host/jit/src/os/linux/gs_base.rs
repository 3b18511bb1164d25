//! The base of a thread's GS segment, which Linux leaves to programs.

use std::arch::asm;
use std::cell::Cell;

use libc::c_int;

/// The bit of `AT_HWCAP2` by which Linux allows WRGSBASE.
const HWCAP2_FSGSBASE: u64 = 2;
/// The `arch_prctl` request that sets the GS base.
const ARCH_SET_GS: c_int = 0x1001;

thread_local! {
    /// This thread's GS base, which is slow to set.
    static CURRENT: Cell<usize> = const { Cell::new(0) };
}

/// The quickest way that this host has to set the GS base.
pub struct GsBase {
    has_wrgsbase: bool,
}

impl GsBase {
    pub fn detect() -> Self {
        // SAFETY: getauxval has no preconditions.
        let capabilities = unsafe { libc::getauxval(libc::AT_HWCAP2) };
        Self { has_wrgsbase: capabilities & HWCAP2_FSGSBASE != 0 }
    }

    /// Points this thread's GS segment at `base`.
    #[inline]
    pub fn set(&self, base: usize) {
        if CURRENT.replace(base) == base {
            return;
        }
        if self.has_wrgsbase {
            // SAFETY: the kernel allows the instruction, and neither Rust nor libc uses GS.
            unsafe { asm!("wrgsbase {}", in(reg) base, options(nostack, preserves_flags)) };
        } else {
            // SAFETY: neither Rust nor libc uses GS.
            unsafe { libc::syscall(libc::SYS_arch_prctl, ARCH_SET_GS, base) };
        }
    }
}
