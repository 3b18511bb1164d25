//! The table of a `cdvd` plugin.

use std::ffi::{CStr, c_char};

use super::PsInstance;
use crate::cdvd::{Disc, MAX_TRACKS, Medium, Track, TrackKind};
use crate::{Error, Result};

/// The name of `PsCdvdTable`.
pub const PS_CDVD_TABLE: &CStr = c"cdvd/1";

/// The user data in one sector.
pub const PS_SECTOR_BYTES: usize = 2048;
/// A whole CD sector, with its header and error correction.
pub const PS_RAW_SECTOR_BYTES: usize = 2352;

/// A CD.
pub const PS_MEDIUM_CD: u32 = 1;
/// A DVD, of one layer or two.
pub const PS_MEDIUM_DVD: u32 = 2;

/// Data, 16 bytes into a raw sector. A DVD has one such track.
pub const PS_TRACK_MODE1: u32 = 1;
/// Data, 24 bytes into a raw sector.
pub const PS_TRACK_MODE2: u32 = 2;
/// Sound.
pub const PS_TRACK_AUDIO: u32 = 3;

/// One entry of the table of contents.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct PsTrack {
    /// A `PS_TRACK_` constant.
    pub kind: u32,
    /// Its first sector.
    pub start: u32,
    /// Its length.
    pub sectors: u32,
}

/// The shape of an open disc.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct PsDisc {
    /// A `PS_MEDIUM_` constant.
    pub medium: u32,
    /// Its length, over all tracks and layers.
    pub sectors: u32,
    /// The first sector of a DVD's second layer, or 0 if it has none.
    pub second_layer: u32,
    /// How many of `tracks` are filled in.
    pub track_count: u32,
    /// The tracks, in order.
    pub tracks: [PsTrack; 99],
}

/// A source of sectors. The host emulates the drive. To fail, a function calls `host->error` and
/// returns false. Every pointer belongs to the host, and is valid during the call.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct PsCdvdTable {
    /// Opens the file or folder that the user named, in place of any open disc, and fills in
    /// `disc`, which arrives zeroed.
    /// [any thread]
    pub open: Option<
        unsafe extern "C" fn(instance: PsInstance, path: *const c_char, disc: *mut PsDisc) -> bool,
    >,
    /// Writes the `PS_SECTOR_BYTES` of data of each of `count` sectors to `out`. Sectors past the
    /// end are zeros.
    /// [emulation thread, while a disc is open]
    pub read: Option<
        unsafe extern "C" fn(instance: PsInstance, first: u32, count: u32, out: *mut u8) -> bool,
    >,
    /// Writes the `PS_RAW_SECTOR_BYTES` of one CD sector to `out` and sets `*stored` to 1, or leaves
    /// it 0 for the host to build the sector from its data. May be NULL.
    /// [emulation thread, while a disc is open]
    pub read_raw: Option<
        unsafe extern "C" fn(
            instance: PsInstance,
            sector: u32,
            out: *mut u8,
            stored: *mut u8,
        ) -> bool,
    >,
}

impl Default for PsDisc {
    fn default() -> Self {
        let tracks = [PsTrack { kind: 0, start: 0, sectors: 0 }; MAX_TRACKS];
        Self { medium: 0, sectors: 0, second_layer: 0, track_count: 0, tracks }
    }
}

impl From<&Disc> for PsDisc {
    fn from(disc: &Disc) -> Self {
        let mut raw = Self {
            medium: match disc.medium {
                Medium::Cd => PS_MEDIUM_CD,
                Medium::Dvd => PS_MEDIUM_DVD,
            },
            sectors: disc.sectors,
            second_layer: disc.second_layer,
            track_count: u32::try_from(disc.tracks.len()).unwrap_or(u32::MAX),
            ..Self::default()
        };
        for (slot, track) in raw.tracks.iter_mut().zip(&disc.tracks) {
            let kind = match track.kind {
                TrackKind::Mode1 => PS_TRACK_MODE1,
                TrackKind::Mode2 => PS_TRACK_MODE2,
                TrackKind::Audio => PS_TRACK_AUDIO,
            };
            *slot = PsTrack { kind, start: track.start, sectors: track.sectors };
        }
        raw
    }
}

impl TryFrom<&PsDisc> for Disc {
    type Error = Error;

    fn try_from(raw: &PsDisc) -> Result<Self> {
        let medium = match raw.medium {
            PS_MEDIUM_CD => Medium::Cd,
            PS_MEDIUM_DVD => Medium::Dvd,
            other => return Err(Error::new(format!("the disc's medium, {other}, is unknown"))),
        };
        let Some(tracks) = raw.tracks.get(..raw.track_count as usize) else {
            return Err(Error::new(format!("the disc has more than {MAX_TRACKS} tracks")));
        };
        let tracks = tracks.iter().map(Track::try_from).collect::<Result<_>>()?;
        Ok(Self { medium, sectors: raw.sectors, second_layer: raw.second_layer, tracks })
    }
}

impl TryFrom<&PsTrack> for Track {
    type Error = Error;

    fn try_from(raw: &PsTrack) -> Result<Self> {
        let kind = match raw.kind {
            PS_TRACK_MODE1 => TrackKind::Mode1,
            PS_TRACK_MODE2 => TrackKind::Mode2,
            PS_TRACK_AUDIO => TrackKind::Audio,
            other => return Err(Error::new(format!("a track's kind, {other}, is unknown"))),
        };
        Ok(Self { kind, start: raw.start, sectors: raw.sectors })
    }
}
