//! The forms in which the drive delivers a sector.

use crate::bcd::{from_bcd, to_bcd};
use plugin_api::cdvd::{Cdvd, Disc, RAW_SECTOR_BYTES, SECTOR_BYTES, TrackKind};

const SECTORS_PER_SECOND: u32 = 75;
/// A CD's time codes begin two seconds before sector 0.
pub(crate) const LEAD_IN_SECTORS: u32 = 2 * SECTORS_PER_SECOND;
/// The physical number of each DVD layer's first sector.
pub(crate) const DVD_DATA_START: u32 = 0x30000;

/// How much of a sector is wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SectorFormat {
    /// The data alone.
    #[default]
    Data = 2048,
    /// A DVD's data between its header and its checksum.
    Dvd = 2064,
    /// A CD's sector after its subheader.
    AfterSubheader = 2328,
    /// A CD's sector after its synchronisation pattern.
    AfterSync = 2340,
    /// A CD's whole sector, as CD audio uses it.
    Raw = 2352,
    /// The same, with room for the Q subchannel.
    RawWithSubQ = 2368,
    /// The same, with room for all subchannels.
    RawWithSubchannels = 2448,
}

impl SectorFormat {
    /// The format that a read mode's data pattern asks of a data sector.
    pub fn of_data(pattern: u8) -> Self {
        match pattern {
            1 => Self::AfterSubheader,
            2 => Self::AfterSync,
            _ => Self::Data,
        }
    }

    /// The format that a read mode's data pattern asks of an audio sector.
    pub fn of_cdda(pattern: u8) -> Self {
        match pattern {
            1 => Self::RawWithSubQ,
            2 => Self::RawWithSubchannels,
            _ => Self::Raw,
        }
    }

    pub(crate) fn of_size(bytes: u32) -> Option<Self> {
        use SectorFormat::*;
        let all = [Data, Dvd, AfterSubheader, AfterSync, Raw, RawWithSubQ, RawWithSubchannels];
        all.into_iter().find(|format| format.bytes() == bytes)
    }

    /// The length of one sector.
    pub fn bytes(self) -> u32 {
        self as u32
    }
}

/// A sector's MSF: its minute, second and frame, in BCD.
pub fn lsn_to_msf(lsn: u32) -> [u8; 3] {
    let frames = lsn.wrapping_add(LEAD_IN_SECTORS);
    let seconds = frames / SECTORS_PER_SECOND;
    [seconds / 60 % 100, seconds % 60, frames % SECTORS_PER_SECOND].map(|part| to_bcd(part as u8))
}

/// The sector that an MSF names.
pub fn msf_to_lsn(msf: [u8; 3]) -> u32 {
    let [minutes, seconds, frames] = msf.map(|part| u32::from(from_bcd(part)));
    ((minutes * 60 + seconds) * SECTORS_PER_SECOND + frames).wrapping_sub(LEAD_IN_SECTORS)
}

pub(crate) fn read(
    plugin: &mut dyn Cdvd,
    disc: &Disc,
    lsn: u32,
    format: SectorFormat,
) -> plugin_api::Result<Vec<u8>> {
    let length = format.bytes() as usize;
    let mut out = vec![0; length];
    match format {
        SectorFormat::Data => plugin.read(lsn, &mut out)?,
        SectorFormat::Dvd => {
            let second = disc.second_layer != 0 && lsn >= disc.second_layer;
            let within_layer = if second { lsn - disc.second_layer } else { lsn };
            out[..4].copy_from_slice(&within_layer.wrapping_add(DVD_DATA_START).to_be_bytes());
            out[0] = 0x20 | u8::from(second);
            plugin.read(lsn, &mut out[12..12 + SECTOR_BYTES])?;
        }
        _ => {
            let kept = length.min(RAW_SECTOR_BYTES);
            out[..kept].copy_from_slice(&read_raw(plugin, disc, lsn)?[RAW_SECTOR_BYTES - kept..]);
        }
    }
    Ok(out)
}

/// A whole CD sector. One that the image does not store is built without its error correction.
fn read_raw(
    plugin: &mut dyn Cdvd,
    disc: &Disc,
    lsn: u32,
) -> plugin_api::Result<[u8; RAW_SECTOR_BYTES]> {
    /// Mode 2, then two copies of a subheader that says "data".
    const MODE_AND_SUBHEADER: [u8; 9] = [2, 0, 0, 8, 0, 0, 0, 8, 0];
    let mut raw = [0; RAW_SECTOR_BYTES];
    let track = disc.tracks.iter().rfind(|track| track.start <= lsn);
    if !plugin.read_raw(lsn, &mut raw)? && track.is_none_or(|track| track.kind != TrackKind::Audio)
    {
        raw[1..11].fill(0xFF);
        raw[12..15].copy_from_slice(&lsn_to_msf(lsn));
        raw[15..24].copy_from_slice(&MODE_AND_SUBHEADER);
        plugin.read(lsn, &mut raw[24..24 + SECTOR_BYTES])?;
    }
    Ok(raw)
}
