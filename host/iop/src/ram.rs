//! The IOP's main memory.

use crate::Size;

/// Bytes of RAM.
pub const RAM_SIZE: usize = 2 << 20;

/// RAM repeats up to this physical address.
pub(crate) const MIRRORS_END: u32 = 8 << 20;

/// The physical address behind `address`. The IOP has no TLB: every segment mirrors the first.
#[inline]
pub const fn physical(address: u32) -> u32 {
    address & 0x1FFF_FFFF
}

/// Two mebibytes. Addresses wrap, so no access can fail.
#[derive(Clone, PartialEq, Eq)]
pub struct Ram(Box<[u8; RAM_SIZE]>);

impl Default for Ram {
    fn default() -> Self {
        Self(vec![0; RAM_SIZE].try_into().expect("the vector has the array's length"))
    }
}

/// Where the aligned unit of `bytes` bytes around `address` starts.
const fn offset(address: u32, bytes: usize) -> usize {
    address as usize & (RAM_SIZE - bytes)
}

impl Ram {
    /// Reads a value, ignoring the address bits that would misalign it.
    #[inline(always)]
    pub fn read(&self, address: u32, size: Size) -> u32 {
        match size {
            Size::Byte => self.0[offset(address, 1)].into(),
            Size::Half => u16::from_le_bytes(self.unit(address)).into(),
            Size::Word => u32::from_le_bytes(self.unit(address)),
        }
    }

    /// Writes the low bytes of `value`, ignoring the address bits that would misalign it.
    #[inline(always)]
    pub fn write(&mut self, address: u32, size: Size, value: u32) {
        let length = size as usize;
        let start = offset(address, length);
        self.0[start..start + length].copy_from_slice(&value.to_le_bytes()[..length]);
    }

    #[inline(always)]
    fn unit<const N: usize>(&self, address: u32) -> [u8; N] {
        let start = offset(address, N);
        let mut unit = [0; N];
        unit.copy_from_slice(&self.0[start..start + N]);
        unit
    }

    /// The `length` bytes at `address`, or as many of them as lie before the end of RAM.
    pub fn slice(&self, address: u32, length: usize) -> &[u8] {
        let rest = &self.0[offset(address, 1)..];
        &rest[..length.min(rest.len())]
    }

    /// As [`Ram::slice`], for writing.
    pub fn slice_mut(&mut self, address: u32, length: usize) -> &mut [u8] {
        let rest = &mut self.0[offset(address, 1)..];
        let length = length.min(rest.len());
        &mut rest[..length]
    }

    /// Fills `into` from `address` on.
    pub fn read_bytes(&self, mut address: u32, mut into: &mut [u8]) {
        while !into.is_empty() {
            let part = self.slice(address, into.len());
            let (now, later) = into.split_at_mut(part.len());
            now.copy_from_slice(part);
            (address, into) = (0, later);
        }
    }

    /// Stores `bytes` from `address` on.
    pub fn write_bytes(&mut self, mut address: u32, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            let part = self.slice_mut(address, bytes.len());
            let (now, later) = bytes.split_at(part.len());
            part.copy_from_slice(now);
            (address, bytes) = (0, later);
        }
    }
}
