//! What a program or disc is called, for profiles, patches and `plugstation info`.

use super::DiscError;
use super::boot::locate;
use super::iso9660::FileSystem;
use plugin_api::cdvd::{Cdvd, Medium, SECTOR_BYTES};
use std::fmt;

/// The kinds of thing that can be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A program for the EE.
    Elf,
    /// A module for the IOP.
    Irx,
    /// A CD.
    Cd,
    /// A DVD.
    Dvd,
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Elf => "elf",
            Self::Irx => "irx",
            Self::Cd => "cd",
            Self::Dvd => "dvd",
        })
    }
}

/// Where a disc was meant to be played.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    /// North America.
    America,
    /// Japan and the rest of Asia.
    Japan,
    /// Europe and Oceania.
    Pal,
    /// Somewhere with 60 Hz television.
    Ntsc,
}

impl Region {
    /// Sony's serials begin with S and have the region third. Others go by the video mode.
    fn of(serial: Option<&str>, video_mode: Option<&str>) -> Option<Self> {
        match (serial.map(str::as_bytes), video_mode.map(str::to_ascii_uppercase).as_deref()) {
            (Some([b'S', _, b'E', ..]), _) | (_, Some("PAL")) => Some(Self::Pal),
            (Some([b'S', _, b'U', ..]), _) => Some(Self::America),
            (Some([b'S', _, b'P' | b'A' | b'K' | b'C', ..]), _) => Some(Self::Japan),
            (_, Some("NTSC")) => Some(Self::Ntsc),
            _ => None,
        }
    }
}

impl fmt::Display for Region {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::America => "NTSC-U",
            Self::Japan => "NTSC-J",
            Self::Pal => "PAL",
            Self::Ntsc => "NTSC",
        })
    }
}

/// What is known of a program or disc before it runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    /// What it is.
    pub kind: Kind,
    /// The serial, or else the CRC in hexadecimal. It is safe as a file name.
    pub id: String,
    /// A disc's serial, such as `ABCD-12345`.
    pub serial: Option<String>,
    /// The exclusive or of the program's words, which PCSX2 calls its CRC.
    pub crc: u32,
    /// A disc's boot path, as SYSTEM.CNF gives it.
    pub boot_file: Option<String>,
    /// A disc's region.
    pub region: Option<Region>,
    /// A disc's version, from SYSTEM.CNF.
    pub version: Option<String>,
    /// A disc's volume name, which may tell two discs of one game apart.
    pub label: Option<String>,
}

impl Identity {
    fn of_program(kind: Kind, crc: u32) -> Self {
        let id = format!("{crc:08X}");
        Self {
            kind,
            id,
            serial: None,
            crc,
            boot_file: None,
            region: None,
            version: None,
            label: None,
        }
    }
}

/// Identifies an ELF or IRX file by its contents.
pub fn identify_program(image: &[u8]) -> Identity {
    // The ELF header's type is 0xFF80 or 0xFF81 in a module.
    let is_module = matches!(image.get(16..18), Some([0x80 | 0x81, 0xFF]));
    Identity::of_program(if is_module { Kind::Irx } else { Kind::Elf }, crc(image))
}

/// Identifies the open disc by its SYSTEM.CNF and its boot file.
pub fn identify_disc(disc: &mut dyn Cdvd) -> Result<Identity, DiscError> {
    const PIECE_SECTORS: u32 = 512;
    let kind = match disc.disc().ok_or(DiscError::NoDisc)?.medium {
        Medium::Cd => Kind::Cd,
        Medium::Dvd => Kind::Dvd,
    };
    let mut files = FileSystem::open(disc, false)?;
    files.missing_sectors()?;
    let (cnf, program) = locate(&mut files)?;

    let mut sum = 0;
    for first in (0..program.bytes.div_ceil(SECTOR_BYTES as u32)).step_by(PIECE_SECTORS as usize) {
        sum ^= crc(&files.read(&program, first, PIECE_SECTORS * SECTOR_BYTES as u32)?);
    }
    let by_crc = Identity::of_program(kind, sum);
    let serial = cnf.serial();
    Ok(Identity {
        id: serial.clone().unwrap_or(by_crc.id),
        region: Region::of(serial.as_deref(), cnf.video_mode.as_deref()),
        serial,
        boot_file: Some(cnf.boot),
        version: cnf.version,
        label: Some(files.label().to_owned()).filter(|label| !label.is_empty()),
        ..by_crc
    })
}

fn crc(bytes: &[u8]) -> u32 {
    bytes.as_chunks().0.iter().fold(0, |sum, &word| sum ^ u32::from_le_bytes(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_programs_id_is_the_xor_of_its_whole_words() {
        let identity = identify_program(&[0x01, 0x02, 0x03, 0x0A, 0x10, 0x02, 0, 0, 0xFF, 0xFF]);
        assert_eq!((identity.kind, &*identity.id), (Kind::Elf, "0A030011"));
    }

    #[test]
    fn region_comes_from_the_serial_or_else_the_video_mode() {
        assert_eq!(Region::of(Some("SLUS-12345"), Some("NTSC")), Some(Region::America));
        assert_eq!(Region::of(Some("SCES-12345"), None), Some(Region::Pal));
        assert_eq!(Region::of(Some("SLPM-12345"), None), Some(Region::Japan));
        assert_eq!(Region::of(None, Some("pal")), Some(Region::Pal));
        assert_eq!(Region::of(Some("ABCD-12345"), None), None);
    }
}
