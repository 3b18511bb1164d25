//! Fastmem: a guest's 32-bit address space, laid out in the host's.

use std::io;

use crate::os::{GsBase, Reservation, SharedMemory};

/// All 32-bit addresses, and a guard page for an access that starts at the last of them.
const SPAN: usize = (1 << 32) + 4096;

/// 4 GiB of host addresses in which parts of one [`SharedMemory`] are mapped. The rest faults.
///
/// Generated code reaches it as `gs:[32-bit address]`: one instruction does the guest's wrapping
/// address arithmetic and the access, and no register is spent on the base.
pub struct Fastmem {
    reservation: Reservation,
    gs_base: GsBase,
}

impl Fastmem {
    /// Reserves the addresses, with none of `memory` mapped yet.
    pub fn new(memory: &SharedMemory) -> io::Result<Self> {
        Ok(Self { reservation: Reservation::new(SPAN, memory)?, gs_base: GsBase::detect() })
    }

    /// Whether this was made for `memory`.
    #[inline]
    pub fn is_for(&self, memory: &SharedMemory) -> bool {
        self.reservation.is_for(memory)
    }

    /// Maps `len` bytes of the memory, from `offset`, at the guest's `address`, in whole pages.
    pub fn map(&mut self, address: u32, len: u32, offset: u32, writable: bool) -> io::Result<()> {
        self.reservation.map(address as usize, len as usize, offset, writable)
    }

    /// Makes every access to these pages fault.
    pub fn unmap(&mut self, address: u32, len: u32) -> io::Result<()> {
        self.reservation.unmap(address as usize, len as usize)
    }

    /// Allows or forbids writes to mapped pages.
    pub fn set_writable(&mut self, address: u32, len: u32, writable: bool) -> io::Result<()> {
        self.reservation.set_writable(address as usize, len as usize, writable)
    }

    /// Makes this the address space of the generated code that runs on this thread.
    #[inline]
    pub fn activate(&self) {
        self.gs_base.set(self.reservation.start());
    }
}

#[cfg(test)]
mod tests {
    use dynasmrt::{DynasmApi, dynasm};

    use super::*;
    use crate::CodeCache;
    use crate::fault::catching;

    /// Stores 1 at each address through fastmem, and tells which stores faulted.
    fn faults(fastmem: &Fastmem, addresses: [u32; 3]) -> [bool; 3] {
        let mut cache = CodeCache::new(4096).unwrap();
        let mut asm = cache.assembler();
        dynasm!(asm; .arch x64; gs mov BYTE [edi], 1; xor eax, eax; ret);
        let recovery = cache.next_address() + asm.offset().0;
        dynasm!(asm; .arch x64; mov eax, 1; ret);
        let code = cache.add(&asm.finalize().unwrap()).unwrap();
        fastmem.activate();
        // SAFETY: the code is a function of this type, and the recovery code returns from it.
        unsafe {
            let store: extern "sysv64" fn(u32) -> bool = std::mem::transmute(code);
            catching(cache.addresses(), recovery, || addresses.map(|address| store(address)))
        }
    }

    #[test]
    fn each_thread_catches_the_faults_of_its_own_fastmem() {
        let run = || {
            let memory = SharedMemory::new(8192).unwrap();
            let mut fastmem = Fastmem::new(&memory).unwrap();
            fastmem.map(0x2000_0000, 8192, 0, true).unwrap();
            fastmem.set_writable(0x2000_1000, 4096, false).unwrap();
            assert_eq!(faults(&fastmem, [0x2000_0005, 0x2000_1000, 0]), [false, true, true]);
            assert_eq!((memory.bytes()[5], memory.bytes()[4096]), (1, 0));
        };
        std::thread::scope(|scope| {
            scope.spawn(run);
            scope.spawn(run);
        });
    }
}
