//! The EE's memories: main RAM, the scratchpad and the ROM.
//!
//! All three live in one block that the recompiler can mirror. An *offset* is a place in that
//! block; a *physical* address is what the guest's bus sees.

mod watch;

use std::io;
use std::ops::Range;

use bytemuck::Pod;
use jit::SharedMemory;

pub(crate) use watch::CodeWatch;

/// Bytes of main RAM, at physical address 0.
pub const RAM_SIZE: usize = 32 << 20;
/// Bytes of scratchpad.
pub const SCRATCHPAD_SIZE: usize = 16 << 10;
/// Bytes of ROM.
pub const ROM_SIZE: usize = 4 << 20;
/// The ROM's physical address.
pub const ROM_BASE: u32 = 0x1FC0_0000;
/// Stands in for the physical address that the scratchpad, being inside the CPU, does not have.
pub const SCRATCHPAD_BASE: u32 = 0x7000_0000;

pub(crate) const PAGE_SIZE: u32 = 4096;
const TOTAL_SIZE: usize = RAM_SIZE + SCRATCHPAD_SIZE + ROM_SIZE;

/// One of the three memories.
#[derive(Clone, Copy)]
pub(crate) struct Bank {
    pub physical: u32,
    pub offset: u32,
    pub len: u32,
    pub writable: bool,
}

const RAM: Bank = Bank { physical: 0, offset: 0, len: RAM_SIZE as u32, writable: true };
const SCRATCHPAD: Bank = Bank {
    physical: SCRATCHPAD_BASE,
    offset: RAM.len,
    len: SCRATCHPAD_SIZE as u32,
    writable: true,
};
const ROM: Bank = Bank {
    physical: ROM_BASE,
    offset: RAM.len + SCRATCHPAD.len,
    len: ROM_SIZE as u32,
    writable: false,
};
/// The memories, by rising physical address.
pub(crate) const BANKS: [Bank; 3] = [RAM, ROM, SCRATCHPAD];

/// The physical address of the byte at `offset`.
#[inline]
pub(crate) fn physical_address(offset: u32) -> u32 {
    let bank = if offset < SCRATCHPAD.offset {
        RAM
    } else if offset < ROM.offset {
        SCRATCHPAD
    } else {
        ROM
    };
    bank.physical + (offset - bank.offset)
}

/// The offsets of `len` bytes at `physical`, if one memory holds them all.
#[inline]
fn offsets(physical: u32, len: usize) -> Option<Range<usize>> {
    let bank = BANKS.iter().find(|bank| physical.wrapping_sub(bank.physical) < bank.len)?;
    let within = physical - bank.physical;
    let start = (bank.offset + within) as usize;
    (len <= (bank.len - within) as usize).then(|| start..start + len)
}

/// Main RAM, the scratchpad and the ROM, by physical address.
///
/// Writing invalidates the code compiled from the bytes written.
pub struct Memory {
    pub(crate) block: SharedMemory,
    pub(crate) watch: CodeWatch,
}

impl Memory {
    /// Allocates the memories, zeroed.
    pub fn new() -> io::Result<Self> {
        Ok(Self { block: SharedMemory::new(TOTAL_SIZE)?, watch: CodeWatch::new(TOTAL_SIZE) })
    }

    /// All of main RAM.
    #[inline]
    pub fn ram(&self) -> &[u8] {
        &self.block.bytes()[..RAM_SIZE]
    }

    /// Shows `visit` all of main RAM in order. It costs less than [`ram`](Self::ram) where the
    /// guest has left much of it untouched.
    pub fn scan_ram(&self, mut visit: impl FnMut(&[u8])) {
        let mut piece = vec![0; 128 << 10];
        for offset in (0..RAM_SIZE).step_by(piece.len()) {
            self.block.copy_to(offset, &mut piece);
            visit(&piece);
        }
    }

    /// Offsets, in order, outside which RAM holds only zeros. They may reach beyond it.
    pub fn touched(&self) -> Vec<Range<usize>> {
        self.block.touched()
    }

    /// All of the scratchpad.
    #[inline]
    pub fn scratchpad(&self) -> &[u8] {
        &self.block.bytes()[SCRATCHPAD.offset as usize..][..SCRATCHPAD_SIZE]
    }

    /// `len` bytes at `physical`, or `None` unless one memory holds them all.
    #[inline]
    pub fn bytes(&self, physical: u32, len: usize) -> Option<&[u8]> {
        Some(&self.block.bytes()[offsets(physical, len)?])
    }

    /// Like [`bytes`](Self::bytes), for writing. The whole range counts as written.
    #[inline]
    pub fn bytes_mut(&mut self, physical: u32, len: usize) -> Option<&mut [u8]> {
        Some(self.written(offsets(physical, len)?))
    }

    /// `count` quadwords, from the one that holds `physical`.
    #[inline]
    pub fn quads(&self, physical: u32, count: usize) -> Option<&[[u32; 4]]> {
        self.bytes(physical & !15, count.checked_mul(16)?).map(bytemuck::cast_slice)
    }

    /// The value at `physical`, which need not be aligned.
    pub fn read<T: Pod>(&self, physical: u32) -> Option<T> {
        self.bytes(physical, size_of::<T>()).map(bytemuck::pod_read_unaligned)
    }

    /// Puts `value` at `physical`, which need not be aligned.
    pub fn write<T: Pod>(&mut self, physical: u32, value: T) -> Option<()> {
        self.bytes_mut(physical, size_of::<T>())?.copy_from_slice(bytemuck::bytes_of(&value));
        Some(())
    }

    /// RAM and the scratchpad, whole, for a DMA engine. Nothing written through them counts as
    /// written until it is passed to [`invalidate`](Self::invalidate).
    #[inline]
    pub fn for_devices(&mut self) -> (&mut [[u32; 4]], &mut [[u32; 4]]) {
        let (ram, rest) = self.block.bytes_mut().split_at_mut(RAM_SIZE);
        (bytemuck::cast_slice_mut(ram), bytemuck::cast_slice_mut(&mut rest[..SCRATCHPAD_SIZE]))
    }

    /// Counts `len` bytes at `physical` as written, if one memory holds them all.
    #[inline]
    pub fn invalidate(&mut self, physical: u32, len: usize) {
        self.bytes_mut(physical, len);
    }

    pub(crate) fn is_rom(physical: u32) -> bool {
        physical.wrapping_sub(ROM.physical) < ROM.len
    }

    /// The value at `offset`.
    #[inline]
    pub(crate) fn load<T: Pod>(&self, offset: u32) -> T {
        bytemuck::pod_read_unaligned(&self.block.bytes()[offset as usize..][..size_of::<T>()])
    }

    /// Puts `value` at `offset`.
    #[inline]
    pub(crate) fn store<T: Pod>(&mut self, offset: u32, value: T) {
        let start = offset as usize;
        self.written(start..start + size_of::<T>()).copy_from_slice(bytemuck::bytes_of(&value));
    }

    #[inline]
    fn written(&mut self, offsets: Range<usize>) -> &mut [u8] {
        self.watch.note_write(offsets.start as u32..offsets.end as u32);
        &mut self.block.bytes_mut()[offsets]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scan_shows_all_of_ram() {
        let mut memory = Memory::new().unwrap();
        for physical in [0, 0x12_3456, RAM_SIZE as u32 - 4] {
            memory.write(physical, !physical).unwrap();
        }
        let mut scanned = Vec::new();
        memory.scan_ram(|piece| scanned.extend_from_slice(piece));
        assert!(scanned == memory.ram());
    }

    #[test]
    fn range_must_lie_inside_one_memory() {
        let memory = Memory::new().unwrap();
        assert!(memory.bytes(RAM_SIZE as u32 - 4, 4).is_some());
        assert!(memory.bytes(RAM_SIZE as u32 - 4, 5).is_none());
        assert!(memory.bytes(0x1000_0000, 1).is_none());
        assert!(memory.quads(SCRATCHPAD_BASE, usize::MAX).is_none());
    }

    #[test]
    fn memories_do_not_overlap() {
        let mut memory = Memory::new().unwrap();
        for (bank, value) in BANKS.iter().zip(1..) {
            memory.bytes_mut(bank.physical, bank.len as usize).unwrap().fill(value);
        }
        for (bank, value) in BANKS.iter().zip(1u8..) {
            assert_eq!(memory.read(bank.physical), Some(value));
            assert_eq!(memory.read(bank.physical + bank.len - 1), Some(value));
            assert_eq!(physical_address(bank.offset), bank.physical);
        }
    }
}
