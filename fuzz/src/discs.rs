//! Disc images, their file system, and SYSTEM.CNF.

use std::fs;
use std::path::Path;

use plugin_api::Result;
use plugin_api::cdvd::{Cdvd, Disc, Medium, RAW_SECTOR_BYTES, SECTOR_BYTES};
use plugstation_tests::pack;
use tempfile::TempDir;

use crate::{Feed, console};

/// The sectors before the volume descriptor, which inputs leave out.
const SYSTEM_AREA: usize = 16;
const BOOT_TEXT: &[u8] = b"BOOT2 = cdrom0:\\ABCD_123.45;1\r\nVER = 1.00\r\nVMODE = NTSC\r\n";

fn iso(folder: &Path, system_cnf: &[u8]) -> Vec<u8> {
    pack::iso(folder, &[("SYSTEM.CNF", system_cnf), ("ABCD_123.45", b"boot"), ("A/B.ELF", b"b")])
}

fn scratch() -> TempDir {
    TempDir::new().expect("a temporary folder")
}

fn volume(system_cnf: &[u8]) -> Vec<u8> {
    iso(scratch().path(), system_cnf).split_off(SYSTEM_AREA * SECTOR_BYTES)
}

/// A disc from its volume descriptor on.
struct Volume<'a>(&'a [u8]);

impl Volume<'_> {
    fn shape(&self) -> Disc {
        let sectors = (SYSTEM_AREA + self.0.len().div_ceil(SECTOR_BYTES)) as u32;
        Disc { medium: Medium::Dvd, sectors, second_layer: 0, tracks: Vec::new() }
    }

    fn boots(&mut self) -> bool {
        drive::disc::identify_disc(self).ok();
        drive::disc::boot_file(self).is_ok()
    }
}

impl Cdvd for Volume<'_> {
    fn open(&mut self, _: &Path) -> Result<Disc> {
        Ok(self.shape())
    }

    fn disc(&self) -> Option<Disc> {
        Some(self.shape())
    }

    fn read(&mut self, first: u32, out: &mut [u8]) -> Result<()> {
        let start = (first as usize).checked_sub(SYSTEM_AREA).map(|sector| sector * SECTOR_BYTES);
        let stored = start.and_then(|start| self.0.get(start..)).unwrap_or_default();
        let (known, rest) = out.split_at_mut(stored.len().min(out.len()));
        known.copy_from_slice(&stored[..known.len()]);
        rest.fill(0);
        Ok(())
    }
}

pub fn volumes() -> Vec<Vec<u8>> {
    [BOOT_TEXT, b"BOOT2=cdrom0:\\A\\B.ELF"].map(volume).into()
}

pub fn iso9660() -> Feed {
    Box::new(|sectors| Volume(sectors).boots())
}

pub fn boot_texts() -> Vec<Vec<u8>> {
    vec![BOOT_TEXT.to_vec(), b"\xEF\xBB\xBFboot2=\"cdrom:/a/b.elf\" # mine\n".to_vec()]
}

pub fn system_cnf() -> Feed {
    const BLANK: [u8; SECTOR_BYTES] = [b'?'; SECTOR_BYTES];
    let mut sectors = volume(&BLANK);
    let place = sectors.chunks(SECTOR_BYTES).position(|sector| sector == BLANK).expect("the file");
    Box::new(move |text| {
        let file = &mut sectors[place * SECTOR_BYTES..][..SECTOR_BYTES];
        file.fill(0);
        file.iter_mut().zip(text).for_each(|(stored, &byte)| *stored = byte);
        Volume(&sectors).boots()
    })
}

pub fn sheets() -> Vec<Vec<u8>> {
    let cooked = "FILE disc.iso BINARY\nTRACK 01 MODE1/2048\nINDEX 01 00:00:00\n";
    let mixed = "REM a remark\r\nFILE \"raw.bin\" BINARY\r\n  TRACK 01 MODE2/2352\r\n\
        INDEX 01 00:00:00\r\nFILE \"C:\\RAW.BIN\" BINARY\r\n  TRACK 02 AUDIO\r\nFLAGS DCP\r\n\
        PREGAP 00:02:00\r\nINDEX 00 00:00:00\r\nINDEX 01 00:00:05\r\nPOSTGAP 00:00:10\r\n\
        TRACK 03 AUDIO\r\nINDEX 01 00:00:15\r\n";
    vec![cooked.into(), mixed.into()]
}

pub fn cso_images() -> Vec<Vec<u8>> {
    let iso = iso(scratch().path(), BOOT_TEXT);
    let kinds = [(b"CISO", 1, 1, 0), (b"CISO", 0, 8, 4), (b"CISO", 2, 1, 2), (b"ZISO", 1, 1, 5)];
    let pack = |(magic, version, sectors, shift): (&[u8; 4], u8, usize, u8)| {
        pack::compress(&iso, magic, version, sectors * SECTOR_BYTES, shift)
    };
    kinds.map(pack).into()
}

pub fn chd_and_gzip_images() -> Vec<Vec<u8>> {
    let folder = scratch();
    iso(folder.path(), BOOT_TEXT);
    pack::run(folder.path(), "gzip -k disc.iso");
    pack::run(folder.path(), "chdman createcd -i disc.iso -o cd.chd -hs 4896");
    pack::run(folder.path(), "chdman createraw -i disc.iso -o dvd.chd -hs 4096 -us 2048");
    let read = |name: &str| fs::read(folder.path().join(name)).expect("a packed image");
    ["disc.iso.gz", "cd.chd", "dvd.chd"].map(read).into()
}

/// Opens the input beside the files that [`sheets`] name, and reads around each track's ends.
pub fn image() -> Feed {
    let folder = scratch();
    let raw = pack::spread(&iso(folder.path(), BOOT_TEXT), 24, RAW_SECTOR_BYTES);
    pack::write(folder.path(), "raw.bin", raw);
    let mut image = console::plugin::<cdvd::Image>();
    Box::new(move |file| {
        let Ok(disc) = image.open(&pack::write(folder.path(), "input", file)) else { return false };
        for track in disc.tracks {
            for edge in [track.start, track.start.saturating_add(track.sectors)] {
                image.read(edge.saturating_sub(1), &mut [0; 2 * SECTOR_BYTES]).ok();
                image.read_raw(edge, &mut [0; RAW_SECTOR_BYTES]).ok();
            }
        }
        drive::disc::boot_file(&mut *image).is_ok()
    })
}
