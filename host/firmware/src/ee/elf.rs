//! Reading an EE program.
//!
//! Like the console, this looks at little beyond the program headers: size-coded programs keep
//! code in the other fields.

use object::LittleEndian as LE;
use object::elf::{ELFMAG, EM_MIPS, ET_EXEC, FileHeader32, PT_LOAD, ProgramHeader32};

/// The ELF types of IOP modules.
const IRX_TYPES: [u16; 2] = [0xFF80, 0xFF81];
/// Segments may overlap, but thousands that each cleared all of RAM would take minutes.
const MAX_LOADED_BYTES: u64 = 8 * ee::RAM_SIZE as u64;

/// Why a file is not a program that can be loaded.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum ElfError {
    #[error("the file is empty")]
    Empty,
    #[error("the file is not an ELF")]
    NotElf,
    #[error("the ELF is truncated: it has {has} bytes and needs {needs}")]
    Truncated { has: usize, needs: u64 },
    #[error("the ELF is not for little-endian MIPS (its machine type is {0})")]
    NotMips(u16),
    #[error("the ELF is not a 32-bit executable")]
    NotExecutable,
    #[error("the ELF has no segment to load")]
    NothingToLoad,
    #[error("the ELF's segments would fill the console's memory many times over")]
    Overlapping,
    #[error(
        "the ELF has a segment of {size} bytes at {address:#010x}, outside the console's memory"
    )]
    OutsideMemory { address: u32, size: u32 },
}

/// A part of a program, and where it goes.
pub(super) struct Segment<'a> {
    pub physical: u32,
    pub contents: &'a [u8],
    /// The size in memory. What `contents` does not fill is zero.
    pub size: usize,
}

/// A program that has been checked and fits in memory.
pub struct Elf<'a> {
    pub(super) entry: u32,
    pub(super) segments: Vec<Segment<'a>>,
}

/// Whether `image` is an IOP module rather than an EE program.
pub fn is_irx(image: &[u8]) -> bool {
    header(image).is_ok_and(|header| IRX_TYPES.contains(&header.e_type.get(LE)))
}

fn part(image: &[u8], offset: u32, size: usize) -> Result<&[u8], ElfError> {
    let truncated =
        ElfError::Truncated { has: image.len(), needs: u64::from(offset) + size as u64 };
    image.get(offset as usize..).and_then(|rest| rest.get(..size)).ok_or(truncated)
}

fn structure<T: object::Pod>(image: &[u8], offset: u32) -> Result<&T, ElfError> {
    let bytes = part(image, offset, size_of::<T>())?;
    object::from_bytes(bytes).map(|(value, _)| value).map_err(|()| ElfError::NotElf)
}

fn header(image: &[u8]) -> Result<&FileHeader32<LE>, ElfError> {
    if image.is_empty() {
        return Err(ElfError::Empty);
    }
    if !image.starts_with(&ELFMAG) {
        return Err(ElfError::NotElf);
    }
    let header: &FileHeader32<LE> = structure(image, 0)?;
    match header.e_machine.get(LE) {
        EM_MIPS => Ok(header),
        other => Err(ElfError::NotMips(other)),
    }
}

impl<'a> Elf<'a> {
    /// Puts the program in its place, and gives its entry.
    pub fn load(&self, memory: &mut ee::Memory) -> u32 {
        for segment in &self.segments {
            if let Some(place) = memory.bytes_mut(segment.physical, segment.size) {
                let (contents, rest) = place.split_at_mut(segment.contents.len());
                contents.copy_from_slice(segment.contents);
                rest.fill(0);
            }
        }
        self.entry
    }

    /// Checks the file's bytes.
    pub fn parse(image: &'a [u8]) -> Result<Self, ElfError> {
        let header = header(image)?;
        let entry_size = size_of::<ProgramHeader32<LE>>() as u32;
        if header.e_type.get(LE) != ET_EXEC || u32::from(header.e_phentsize.get(LE)) != entry_size {
            return Err(ElfError::NotExecutable);
        }
        let mut segments = Vec::new();
        for index in 0..u32::from(header.e_phnum.get(LE)) {
            let entry: &ProgramHeader32<LE> =
                structure(image, header.e_phoff.get(LE).saturating_add(index * entry_size))?;
            if entry.p_type.get(LE) == PT_LOAD && entry.p_filesz.get(LE) != 0 {
                segments.push(Segment::parse(image, entry)?);
            }
        }
        if segments.is_empty() {
            return Err(ElfError::NothingToLoad);
        }
        if segments.iter().map(|segment| segment.size as u64).sum::<u64>() > MAX_LOADED_BYTES {
            return Err(ElfError::Overlapping);
        }
        Ok(Self { entry: header.e_entry.get(LE), segments })
    }
}

impl<'a> Segment<'a> {
    fn parse(image: &'a [u8], entry: &ProgramHeader32<LE>) -> Result<Self, ElfError> {
        let contents = part(image, entry.p_offset.get(LE), entry.p_filesz.get(LE) as usize)?;
        let address = entry.p_vaddr.get(LE);
        let (physical, end) = match address >> 28 {
            0x7 => (address, ee::SCRATCHPAD_BASE as usize + ee::SCRATCHPAD_SIZE),
            0x0 | 0x2 | 0x3 | 0x8 | 0xA => (address & 0x0FFF_FFFF, ee::RAM_SIZE),
            _ => (address, 0),
        };
        let room = end.saturating_sub(physical as usize);
        if contents.len() > room {
            return Err(ElfError::OutsideMemory { address, size: contents.len() as u32 });
        }
        Ok(Self {
            physical,
            contents,
            size: (entry.p_memsz.get(LE) as usize).clamp(contents.len(), room),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A header, one program header, and 16 bytes to load at `address`.
    fn image(address: u32) -> Vec<u8> {
        let header = [0x464C_457F, 0x10101, 0, 0, 0x8_0002, 1, address, 52, 0, 0, 0x20_0034, 1, 0];
        let segment = [1, 84, address, address, 16, 64, 7, 16];
        header.into_iter().chain(segment).chain([0; 4]).flat_map(u32::to_le_bytes).collect()
    }

    #[test]
    fn a_segment_goes_to_its_physical_address_with_room_for_zeroed_data() {
        let bytes = image(0x2010_0000);
        let elf = Elf::parse(&bytes).unwrap();
        let segment = &elf.segments[0];
        assert_eq!(
            (elf.entry, segment.physical, segment.contents.len(), segment.size),
            (0x2010_0000, 0x10_0000, 16, 64)
        );
    }

    #[test]
    fn a_file_cut_anywhere_after_its_magic_is_reported_as_truncated() {
        let bytes = image(0x10_0000);
        for length in 4..bytes.len() {
            assert!(
                matches!(Elf::parse(&bytes[..length]), Err(ElfError::Truncated { .. })),
                "{length}"
            );
        }
    }

    #[test]
    fn each_other_fault_is_named() {
        let mut x86 = image(0x10_0000);
        x86[18] = 62;
        assert_eq!(Elf::parse(&[]).err(), Some(ElfError::Empty));
        assert_eq!(Elf::parse(b"#!/bin/sh").err(), Some(ElfError::NotElf));
        assert_eq!(Elf::parse(&x86).err(), Some(ElfError::NotMips(62)));
        assert_eq!(
            Elf::parse(&image(0x1FF_FFF8)).err(),
            Some(ElfError::OutsideMemory { address: 0x1FF_FFF8, size: 16 })
        );
    }
}
