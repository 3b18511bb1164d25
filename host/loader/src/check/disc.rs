//! The checks of a `cdvd` plugin.

use std::fs;
use std::path::PathBuf;

use plugin_api::cdvd::{Cdvd, Disc, RAW_SECTOR_BYTES, SECTOR_BYTES, TrackKind};

use super::subject::{Stop, Subject, Verdict, require};

/// The sectors compared, which reach past an ISO 9660 volume descriptor.
const SAMPLE_SECTORS: u32 = 32;

pub(super) fn exercise(subject: &Subject<'_>, cdvd: &mut dyn Cdvd) -> Verdict {
    match open(subject, cdvd) {
        Ok(_) => Ok(cdvd.read(0, &mut [0; SECTOR_BYTES])?),
        Err(Stop::Skip(_)) => Ok(()),
        Err(failure) => Err(failure),
    }
}

pub(super) fn sectors(subject: &Subject<'_>) -> Verdict {
    let mut cdvd = subject.create_as::<dyn Cdvd>()?;
    let disc = open(subject, cdvd.as_mut())?;
    let mut end_of_last = 0;
    for track in &disc.tracks {
        require(u64::from(track.start) >= end_of_last, "its tracks overlap or are out of order")?;
        end_of_last = u64::from(track.start) + u64::from(track.sectors);
    }
    require((1..=disc.sectors.into()).contains(&end_of_last), "its tracks do not fit its disc")?;

    let count = disc.sectors.min(SAMPLE_SECTORS);
    let mut together = vec![0xA5; count as usize * SECTOR_BYTES];
    cdvd.read(0, &mut together)?;
    for (sector, expected) in (0..count).zip(together.chunks(SECTOR_BYTES)).rev() {
        let mut alone = [0x5A; SECTOR_BYTES];
        cdvd.read(sector, &mut alone)?;
        require(alone == *expected, &format!("sector {sector} differs when it is read alone"))?;
        let mut raw = [0; RAW_SECTOR_BYTES];
        let data_offset = match disc.tracks[0].kind {
            TrackKind::Mode1 => 16,
            TrackKind::Mode2 => 24,
            TrackKind::Audio => continue,
        };
        if cdvd.read_raw(sector, &mut raw)? {
            require(
                raw[data_offset..].starts_with(expected),
                &format!("raw sector {sector} holds other data"),
            )?;
        }
    }

    let mut beyond = [0xA5; 2 * SECTOR_BYTES];
    cdvd.read(disc.sectors, &mut beyond)?;
    require(beyond.iter().all(|&byte| byte == 0), "sectors past the end are not zeros")
}

fn open(subject: &Subject<'_>, cdvd: &mut dyn Cdvd) -> Verdict<Disc> {
    if let Some(path) = &subject.disc {
        return Ok(cdvd.open(path)?);
    }
    let opened = samples(subject)?.iter().find_map(|path| cdvd.open(path).ok());
    opened.ok_or_else(|| {
        Stop::Skip("it opens neither an ISO nor a folder; name a disc with --disc".to_owned())
    })
}

/// A new image in which every sector differs, and a folder.
fn samples(subject: &Subject<'_>) -> Verdict<[PathBuf; 2]> {
    const DESCRIPTOR_SECTOR: usize = 16;
    const VOLUME_SIZE: usize = 80;
    let sector = |number: u32| [number as u8; SECTOR_BYTES];
    let mut sectors: Vec<[u8; SECTOR_BYTES]> = (0..SAMPLE_SECTORS).map(sector).collect();
    let descriptor = &mut sectors[DESCRIPTOR_SECTOR];
    descriptor.fill(0);
    descriptor[..7].copy_from_slice(b"\x01CD001\x01");
    descriptor[VOLUME_SIZE..][..4].copy_from_slice(&SAMPLE_SECTORS.to_le_bytes());

    let folder = tempfile::tempdir_in(&subject.scratch)?.keep();
    let image = folder.join("SAMPLE.ISO");
    fs::write(&image, sectors.as_flattened())?;
    Ok([image, folder])
}
