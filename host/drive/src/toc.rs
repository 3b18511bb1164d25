//! The TOC (table of contents) and the Q subchannel, as the drive delivers them.

use crate::bcd::to_bcd;
use crate::sector::{DVD_DATA_START, LEAD_IN_SECTORS, SectorFormat, lsn_to_msf};
use plugin_api::cdvd::{Disc, MAX_TRACKS, Medium, Track, TrackKind};

pub(crate) const SUBQ_BYTES: usize = 10;
const CD_TOC_BYTES: usize = 1024;
const FIRST_TRACK: u8 = 0xA0;
const LAST_TRACK: u8 = 0xA1;
const LEAD_OUT: u8 = 0xA2;

pub(crate) fn toc(disc: &Disc) -> Vec<u8> {
    match disc.medium {
        Medium::Cd => cd_toc(&disc.tracks[..disc.tracks.len().min(MAX_TRACKS)], disc.sectors),
        Medium::Dvd => dvd_toc(disc),
    }
}

/// The Q subchannel at the sector `head`: the track's kind, its number and an index, then the MSF
/// in the track, a zero, and the MSF on the disc.
pub(crate) fn subq(disc: &Disc, head: u32) -> Option<[u8; SUBQ_BYTES]> {
    let index = disc.tracks.iter().rposition(|track| track.start <= head)?;
    let (track, number) = (&disc.tracks[index], to_bcd(index as u8 + 1));
    let in_track = lsn_to_msf((head - track.start).wrapping_sub(LEAD_IN_SECTORS));
    [&[control(Some(track)), number, 1][..], &in_track, &[0], &lsn_to_msf(head)]
        .concat()
        .try_into()
        .ok()
}

/// The first byte of an entry in the Q subchannel, which tells audio from data.
fn control(track: Option<&Track>) -> u8 {
    if track.is_some_and(|track| track.kind == TrackKind::Audio) { 0x01 } else { 0x41 }
}

/// The lead-in's Q subchannel entries: three about the disc, then one for each track.
fn cd_toc(tracks: &[Track], sectors: u32) -> Vec<u8> {
    let entry = |track: Option<&Track>, point: u8, [minute, second, frame]: [u8; 3]| {
        [control(track), 0, point, 0, 0, 0, 0, minute, second, frame]
    };
    let mut entries = vec![
        entry(tracks.first(), FIRST_TRACK, [1, 0, 0]),
        entry(tracks.last(), LAST_TRACK, [to_bcd(tracks.len() as u8), 0, 0]),
        entry(tracks.last(), LEAD_OUT, lsn_to_msf(sectors)),
    ];
    entries.extend(
        (1..)
            .zip(tracks)
            .map(|(number, track)| entry(Some(track), to_bcd(number), lsn_to_msf(track.start))),
    );
    let mut table = entries.into_flattened();
    table.resize(CD_TOC_BYTES, 0);
    table
}

/// The control sector of a DVD's lead-in. Two layers are described as running in parallel.
fn dvd_toc(disc: &Disc) -> Vec<u8> {
    let (header, layers, first_layer_sectors) = match disc.second_layer {
        0 => ([0x04, 0x02, 0xF2, 0x00, 0x86, 0x72], 0x01, disc.sectors),
        start => ([0x24, 0x02, 0xF2, 0x00, 0x41, 0x95], 0x61, start),
    };
    let mut table = vec![0; SectorFormat::Dvd.bytes() as usize];
    table[..6].copy_from_slice(&header);
    table[14] = layers;
    table[16..20].copy_from_slice(&DVD_DATA_START.to_be_bytes());
    table[20..24]
        .copy_from_slice(&first_layer_sectors.wrapping_add(DVD_DATA_START - 1).to_be_bytes());
    table
}
