//! The `image` plugin, which tells an image's format by its content.

use crate::container::{
    CHD_MAGIC, CSO_MAGIC, ChdFile, Cso, GZIP_MAGIC, Gzip, Plain, Unpacked, ZSO_MAGIC,
};
use crate::cue::{self, Cue};
use crate::layout::Layout;
use crate::reader::Reader;
use crate::{chd_tracks, probe};
use plugin_api::cdvd::{Cdvd, Disc, Medium, RAW_SECTOR_BYTES};
use plugin_api::{Context, Error, Log, Plugin, Result, Setting};
use std::path::{Path, PathBuf};

enum Format {
    Chd,
    Cso,
    Gzip,
    Cue,
    /// Known, but not read here. This is the advice to give.
    Foreign(&'static str),
    /// Sectors as they stand, if it is an image at all.
    Plain,
}

impl Format {
    fn of(head: &[u8]) -> Self {
        const ARCHIVE: Format =
            Format::Foreign("it is an archive; extract the disc image from it first");
        let marks = [
            (CHD_MAGIC, Self::Chd),
            (CSO_MAGIC, Self::Cso),
            (ZSO_MAGIC, Self::Cso),
            (GZIP_MAGIC, Self::Gzip),
            (
                b"MEDIA DESCRIPTOR",
                Self::Foreign("it only describes an image; open the .mdf file beside it"),
            ),
            (b"IsZ!", Self::Foreign("ISZ images are not read; convert it to ISO or CHD")),
            (b"PK\x03\x04", ARCHIVE),
            (b"7z\xBC\xAF", ARCHIVE),
            (b"Rar!", ARCHIVE),
        ];
        let marked = marks.into_iter().find(|(mark, _)| head.starts_with(mark));
        marked.map_or_else(
            || if cue::is_cue(head) { Self::Cue } else { Self::Plain },
            |(_, format)| format,
        )
    }
}

/// Whether the file looks like a disc image or a cue sheet, so that [`Image`] will either open it
/// or say what is wrong with it.
pub fn recognises(path: &Path) -> bool {
    // An image that has lost its volume descriptor has only its name to go by.
    let has_extension =
        |wanted| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(wanted));
    let is_named_as_image = ["iso", "bin", "img", "mdf", "nrg", "cue", "chd", "cso", "zso"]
        .into_iter()
        .any(has_extension);
    let Ok(mut file) = Plain::open(path) else { return false };
    file.head(cue::MAX_SHEET_BYTES).is_ok_and(|head| match Format::of(&head) {
        Format::Plain => is_named_as_image || matches!(probe::find_track(&mut file), Ok(Some(_))),
        _ => true,
    })
}

/// Reads ISO, BIN with or without a cue sheet, CHD, CSO, ZSO and gzip.
pub struct Image {
    reader: Reader,
    medium: Option<Medium>,
    cache: Option<PathBuf>,
    log: Log,
}

impl Image {
    fn layout(&self, path: &Path) -> Result<Layout> {
        if path.is_dir() {
            return Err(Error::new("it is a folder, which the `folder` plugin reads"));
        }
        let mut file = Plain::open(path)?;
        let head = file.head(cue::MAX_SHEET_BYTES)?;
        match Format::of(&head) {
            Format::Chd => chd_tracks::layout(ChdFile::open(path)?),
            Format::Cso => probe::single_track(Box::new(Unpacked::new(Cso::open(file)?))),
            Format::Gzip => {
                probe::single_track(Box::new(Gzip::open(file, self.cache.as_deref(), &self.log)?))
            }
            Format::Cue => Cue::read(path, &head)?.layout(),
            Format::Foreign(advice) => Err(Error::new(advice)),
            Format::Plain if head.is_empty() => Err(Error::new("the file is empty")),
            Format::Plain => {
                Cue::beside(path).map_or_else(|| probe::single_track(Box::new(file)), Cue::layout)
            }
        }
    }
}

impl Plugin for Image {
    const NAME: &'static str = "image";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &'static str = "Disc images: ISO, BIN and CUE, CHD, CSO, ZSO and gzip";

    fn settings() -> Vec<Setting> {
        vec![
            probe::medium_setting(),
            Setting::path("cache", "The folder that keeps the indexes of gzip images"),
        ]
    }

    fn create(context: &Context) -> Result<Self> {
        let (medium, cache) = (probe::chosen_medium(context), context.path("cache"));
        Ok(Self { reader: Reader::default(), medium, cache, log: context.log() })
    }
}

impl Cdvd for Image {
    fn open(&mut self, path: &Path) -> Result<Disc> {
        self.reader.open(path, self.layout(path), self.medium)
    }

    fn disc(&self) -> Option<Disc> {
        self.reader.disc()
    }

    fn read(&mut self, first: u32, out: &mut [u8]) -> Result<()> {
        self.reader.read(first, out)
    }

    fn read_raw(&mut self, sector: u32, out: &mut [u8; RAW_SECTOR_BYTES]) -> Result<bool> {
        self.reader.read_raw(sector, out)
    }
}
