//! The IRX format: a relocatable ELF with one segment and a header of its own.

use object::LittleEndian as Le;
use object::elf::{self, FileHeader32, Rel32};
use object::read::elf::{FileHeader, ProgramHeader, SectionHeader};

/// The ELF types of a module. The second may use the relocations of Sony's own.
pub const FILE_TYPES: [u16; 2] = [0xFF80, 0xFF81];

/// The type of the program header that describes the module.
pub const MODULE_HEADER: u32 = 0x7000_0080;

/// What the module header has in place of the address of a name and version.
pub const NO_IDENTITY: u32 = u32::MAX;

/// The high half of an address, in a chain of instructions that share it.
const R_CHAINED_HI16: u32 = 250;

/// Why a module could not be loaded.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum IrxError {
    /// The user's ROM runs, and has no way to be handed a module.
    #[error("a module by itself needs the built-in firmware, so it does not go with --bios")]
    NoFirmware,
    /// It is some other kind of file.
    #[error("the file is not an IRX module")]
    NotAModule,
    /// Its headers lead outside it.
    #[error("the IRX module is truncated or damaged")]
    Damaged,
    /// There is no room for it.
    #[error("the IRX module does not fit in the IOP's memory")]
    NoMemory,
    /// No loaded module exports a library that it imports.
    #[error("the IRX module imports the library {0}, which no loaded module exports")]
    MissingLibrary(String),
}

/// A module's file, taken apart. Addresses count from the start of its text.
pub struct Irx {
    pub identity: Option<u32>,
    pub entry: u32,
    pub gp: u32,
    pub text_size: u32,
    pub data_size: u32,
    pub bss_size: u32,
    /// The bytes that it needs in memory.
    pub size: u32,
    segment: Vec<u8>,
    /// The place and type of each.
    relocations: Vec<(u32, u32)>,
}

impl Irx {
    /// Reads a module. `file` may go on beyond it.
    pub fn parse(file: &[u8]) -> Result<Self, IrxError> {
        let header = FileHeader32::<Le>::parse(file).map_err(|_| IrxError::NotAModule)?;
        if header.e_machine(Le) != elf::EM_MIPS || !FILE_TYPES.contains(&header.e_type(Le)) {
            return Err(IrxError::NotAModule);
        }
        Self::parse_parts(header, file).ok_or(IrxError::Damaged)
    }

    fn parse_parts(header: &FileHeader32<Le>, file: &[u8]) -> Option<Self> {
        let segments = header.program_headers(Le, file).ok()?;
        let segment = |kind| segments.iter().find(|segment| segment.p_type(Le) == kind);
        let description = segment(MODULE_HEADER)?.data(Le, file).ok()?.get(..24)?;
        let [identity, entry, gp, text_size, data_size, bss_size] =
            bytemuck::pod_read_unaligned(description);
        let image = segment(elf::PT_LOAD)?;
        let mut relocations = Vec::new();
        for section in header.section_headers(Le, file).ok()? {
            if section.sh_type(Le) == elf::SHT_REL {
                let entries: &[Rel32<Le>] = section.data_as_array(Le, file).ok()?;
                relocations.extend(entries.iter().map(|at| (at.r_offset.get(Le), at.r_type(Le))));
            }
            // No module has more relocations than the IOP has words.
            (relocations.len() <= iop::RAM_SIZE / 4).then_some(())?;
        }
        let size = image.p_memsz(Le).max(image.p_filesz(Le));
        Some(Self {
            identity: (identity != NO_IDENTITY).then_some(identity),
            entry,
            gp,
            text_size: text_size.min(size),
            data_size,
            bss_size,
            size,
            segment: image.data(Le, file).ok()?.to_vec(),
            relocations,
        })
    }

    /// The text and data as they have to be at `base`. Relocations outside them are ignored.
    pub fn relocated(&self, base: u32) -> Vec<u8> {
        let mut image = Image(self.segment.clone());
        // A high half needs the low half that follows it, so walk backwards and remember that.
        let (mut low_half, mut next_place) = (0, 0);
        for &(place, kind) in self.relocations.iter().rev() {
            let word = Image::word(&self.segment, place);
            match kind {
                elf::R_MIPS_32 => image.patch(place, u32::MAX, word.wrapping_add(base)),
                elf::R_MIPS_26 => image.patch(place, 0x03FF_FFFF, word.wrapping_add(base >> 2)),
                elf::R_MIPS_16 => image.patch(place, 0xFFFF, word.wrapping_add(base)),
                elf::R_MIPS_LO16 => {
                    low_half = word as i16 as u32;
                    image.patch(place, 0xFFFF, word.wrapping_add(base));
                }
                elf::R_MIPS_HI16 => {
                    image.patch_high(place, (word << 16).wrapping_add(low_half).wrapping_add(base));
                }
                R_CHAINED_HI16 => image.patch_chain(place, base.wrapping_add(next_place)),
                _ => {}
            }
            next_place = place;
        }
        image.0
    }
}

/// A segment that is being relocated.
struct Image(Vec<u8>);

impl Image {
    fn word(bytes: &[u8], place: u32) -> u32 {
        let word = bytes.get(place as usize..).and_then(<[u8]>::first_chunk);
        word.map_or(0, |&word| u32::from_le_bytes(word))
    }

    fn patch(&mut self, place: u32, mask: u32, value: u32) {
        if let Some(word) = self.0.get_mut(place as usize..).and_then(<[u8]>::first_chunk_mut) {
            *word = (u32::from_le_bytes(*word) & !mask | value & mask).to_le_bytes();
        }
    }

    /// Rounds, since the instruction that adds the low half extends its sign.
    fn patch_high(&mut self, place: u32, address: u32) {
        self.patch(place, 0xFFFF, address.wrapping_add(0x8000) >> 16);
    }

    /// Each instruction of a chain holds the distance to the next, in words.
    fn patch_chain(&mut self, mut place: u32, address: u32) {
        const MAX_CHAIN_LENGTH: usize = 256;
        for _ in 0..MAX_CHAIN_LENGTH {
            let distance = (Self::word(&self.0, place) as i16 as u32) << 2;
            self.patch_high(place, address);
            if distance == 0 {
                break;
            }
            place = place.wrapping_add(distance);
        }
    }
}
