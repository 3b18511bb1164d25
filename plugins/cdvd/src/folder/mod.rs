//! The `folder` plugin: an ISO 9660 disc whose tables are made in memory and whose files are read
//! where they lie.

mod tables;
mod tree;

use crate::container::Container;
use crate::probe;
use crate::reader::Reader;
use plugin_api::cdvd::{Cdvd, Disc, Medium, SECTOR_BYTES};
use plugin_api::{Context, Error, Log, Plugin, Result, Setting};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;
use tree::Node;

/// Presents a folder as a disc.
pub struct Folder {
    reader: Reader,
    medium: Option<Medium>,
    log: Log,
}

impl Plugin for Folder {
    const NAME: &'static str = "folder";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &'static str = "A folder's files as a disc";

    fn settings() -> Vec<Setting> {
        vec![probe::medium_setting()]
    }

    fn create(context: &Context) -> Result<Self> {
        Ok(Self {
            reader: Reader::default(),
            medium: probe::chosen_medium(context),
            log: context.log(),
        })
    }
}

impl Cdvd for Folder {
    fn open(&mut self, path: &Path) -> Result<Disc> {
        let volume = tree::scan(path, &self.log).and_then(Volume::new);
        let layout = volume.and_then(|volume| probe::single_track(Box::new(volume)));
        self.reader.open(path, layout, self.medium)
    }

    fn disc(&self) -> Option<Disc> {
        self.reader.disc()
    }

    fn read(&mut self, first: u32, out: &mut [u8]) -> Result<()> {
        self.reader.read(first, out)
    }
}

/// The bytes of the disc.
struct Volume {
    /// Everything before the first file.
    tables: Vec<u8>,
    /// In the order of their sectors.
    files: Vec<Node>,
    sectors: u32,
}

impl Volume {
    fn new(mut nodes: Vec<Node>) -> Result<Self> {
        let (tables, sectors) = tables::build(&mut nodes)?;
        nodes.retain(|node| !node.is_folder && node.bytes > 0);
        Ok(Self { tables, files: nodes, sectors })
    }
}

impl Container for Volume {
    fn length(&self) -> u64 {
        u64::from(self.sectors) * SECTOR_BYTES as u64
    }

    fn read_at(&mut self, offset: u64, out: &mut [u8]) -> Result<()> {
        out.fill(0);
        let tables = self.tables.get(offset as usize..).unwrap_or_default();
        let length = tables.len().min(out.len());
        out[..length].copy_from_slice(&tables[..length]);

        let start_of = |file: &Node| u64::from(file.sector) * SECTOR_BYTES as u64;
        let end_of = |file: &Node| start_of(file) + u64::from(file.bytes);
        let end = offset + out.len() as u64;
        let first = self.files.partition_point(|file| end_of(file) <= offset);
        for file in self.files[first..].iter().take_while(|file| start_of(file) < end) {
            let (from, to) = (start_of(file).max(offset), end_of(file).min(end));
            let target = &mut out[(from - offset) as usize..(to - offset) as usize];
            let read = File::open(&file.path).and_then(|mut source| {
                source.seek(SeekFrom::Start(from - start_of(file)))?;
                source.read_exact(target)
            });
            read.map_err(|error| {
                Error::new(format!("cannot read {}: {error}", file.path.display()))
            })?;
        }
        Ok(())
    }
}
