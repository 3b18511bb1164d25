//! Discs: a plugin that supplies sectors. The host emulates the drive.

use std::path::Path;

use crate::Result;

/// The user data in one sector.
pub const SECTOR_BYTES: usize = 2048;

/// A whole CD sector, with its header and error correction.
pub const RAW_SECTOR_BYTES: usize = 2352;

/// The most tracks that a CD holds.
pub const MAX_TRACKS: usize = 99;

/// The physical kind of a disc.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Medium {
    /// A CD.
    Cd,
    /// A DVD, of one layer or two.
    Dvd,
}

/// How a track's sectors are laid out. A DVD has one `Mode1` track.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum TrackKind {
    /// Data, 16 bytes into a raw sector.
    Mode1,
    /// Data, 24 bytes into a raw sector.
    Mode2,
    /// Sound.
    Audio,
}

/// One entry of the table of contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Track {
    /// What it holds.
    pub kind: TrackKind,
    /// Its first sector.
    pub start: u32,
    /// Its length.
    pub sectors: u32,
}

/// The shape of an open disc.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Disc {
    /// CD or DVD.
    pub medium: Medium,
    /// Its length, over all tracks and layers.
    pub sectors: u32,
    /// The first sector of a DVD's second layer, or 0 if it has none.
    pub second_layer: u32,
    /// At most [`MAX_TRACKS`], in order.
    pub tracks: Vec<Track>,
}

/// A source of sectors. The emulation thread calls it.
pub trait Cdvd: Send {
    /// Opens the file or folder that the user named, in place of any open disc.
    fn open(&mut self, path: &Path) -> Result<Disc>;

    /// What the last `open` returned, or `None` for an empty drive.
    fn disc(&self) -> Option<Disc>;

    /// Fills `out`, a multiple of [`SECTOR_BYTES`] long, with the data of the sectors from `first`
    /// on. Sectors past the end are zeros.
    fn read(&mut self, first: u32, out: &mut [u8]) -> Result<()>;

    /// Fills `out` with one whole CD sector. `false` if none is stored: the host then builds it.
    fn read_raw(&mut self, _sector: u32, _out: &mut [u8; RAW_SECTOR_BYTES]) -> Result<bool> {
        Ok(false)
    }
}
