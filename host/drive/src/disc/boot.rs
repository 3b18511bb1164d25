//! Finding the program that a disc starts.

use super::DiscError;
use super::iso9660::{FileSystem, Record};
use super::system_cnf::SystemCnf;
use plugin_api::cdvd::Cdvd;

const MAX_SYSTEM_CNF_BYTES: u32 = 64 << 10;
/// Fan translations pad boot files to huge sizes, but what is loaded must fit 32 MiB of memory.
const MAX_BOOT_BYTES: u32 = 128 << 20;

/// The program that a disc starts.
#[derive(Debug)]
pub struct BootFile {
    /// Its path as SYSTEM.CNF gives it, which becomes its first argument.
    pub path: String,
    /// Its contents.
    pub image: Vec<u8>,
}

/// Reads the program that SYSTEM.CNF names.
pub fn boot_file(disc: &mut dyn Cdvd) -> Result<BootFile, DiscError> {
    let mut files = FileSystem::open(disc, false)?;
    let missing = files.missing_sectors()?;
    let (cnf, program) = locate(&mut files)?;
    if missing > 0 {
        tracing::warn!(
            "the disc image is truncated by {missing} sectors, but all its files are whole"
        );
    }
    Ok(BootFile { path: cnf.boot, image: files.read(&program, 0, program.bytes)? })
}

/// The serial that the boot file is named after.
pub(crate) fn serial(files: &mut FileSystem) -> Result<Option<String>, DiscError> {
    Ok(locate(files)?.0.serial())
}

/// Reads SYSTEM.CNF and finds the file that it names, of which only so much counts.
pub(super) fn locate(files: &mut FileSystem) -> Result<(SystemCnf, Record), DiscError> {
    let Some(record) = files.find(b"SYSTEM.CNF")? else {
        // The earliest PlayStation discs have only a program of this name.
        let is_playstation = files.find(b"PSX.EXE")?.is_some();
        return Err(if is_playstation { DiscError::PlayStation } else { DiscError::NoSystemCnf });
    };
    let cnf = SystemCnf::parse(&files.read(&record, 0, MAX_SYSTEM_CNF_BYTES)?)?;
    match files.find(cnf.path_on_disc().as_bytes())? {
        Some(program) if !program.is_folder => {
            Ok((cnf, Record { bytes: program.bytes.min(MAX_BOOT_BYTES), ..program }))
        }
        _ => Err(DiscError::NoBootFile(cnf.boot)),
    }
}
