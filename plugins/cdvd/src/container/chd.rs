//! MAME's CHD, through the `chd` crate, which trusts its input more than we can.

use super::{Blocks, MAX_IMAGE_BYTES};
use crate::panics::catch_quietly;
use chd::Chd;
use chd::header::Header;
use chd::map::{CompressionTypeV5, MapEntry};
use chd::metadata::{MetadataRef, MetadataTag};
use plugin_api::{Error, Result};
use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

pub const MAGIC: &[u8] = b"MComprHD";

const HUNK_BYTES: std::ops::RangeInclusive<u32> = 512..=1 << 20;
/// The crate unpacks the whole map, at 12 bytes a hunk. Two layers in hunks of a sector need half.
const MAX_HUNKS: u64 = 8 << 20;
/// A run of like hunks takes at least three bits for each 274.
const MAX_HUNKS_A_MAP_BYTE: u64 = 1024;
const MAX_PARENTS: u32 = 8;
const MAX_METADATA_RECORDS: usize = 1000;
const MAX_TRACK_RECORD_BYTES: usize = 256;
const TRACK_TAGS: [&[u8; 4]; 2] = [b"CHT2", b"CHTR"];

/// An open CHD with its parents.
pub struct ChdFile {
    chd: Chd<File>,
    packed: Vec<u8>,
}

impl ChdFile {
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self { chd: open_with_parents(path, MAX_PARENTS)?, packed: Vec::new() })
    }

    /// The text record of each track. Only a CHD that `createcd` made has any.
    pub fn track_records(&mut self) -> Result<Vec<String>> {
        let references: Vec<_> = self.chd.metadata_refs().take(MAX_METADATA_RECORDS).collect();
        let tracks = references
            .iter()
            .filter(|record| TRACK_TAGS.contains(&&record.metatag().to_be_bytes()));
        let text = |record: &MetadataRef| {
            let value = guard("track list", || record.read(self.chd.inner()))?.value;
            if value.len() > MAX_TRACK_RECORD_BYTES {
                return Err(Error::new("the CHD's track list is corrupt"));
            }
            Ok(String::from_utf8_lossy(&value).replace('\0', " "))
        };
        tracks.map(text).collect()
    }
}

impl Blocks for ChdFile {
    fn length(&self) -> u64 {
        self.chd.header().logical_bytes()
    }

    fn block_bytes(&self) -> usize {
        self.chd.header().hunk_size() as usize
    }

    fn unpack(&mut self, index: u64, out: &mut [u8]) -> Result<()> {
        let hunk = index as u32;
        // The crate follows copies by recursion. A sound file's lead straight to data.
        if copied_hunk(&self.chd, hunk).and_then(|source| copied_hunk(&self.chd, source)).is_some()
        {
            return Err(Error::new("the CHD's map is corrupt"));
        }
        let part = format!("hunk {hunk}");
        match guard(&part, || self.chd.hunk(hunk)?.read_hunk_in(&mut self.packed, out))? {
            length if length < out.len() => {
                Err(Error::new(format!("the CHD is truncated at {part}")))
            }
            _ => Ok(()),
        }
    }
}

/// The hunk that `hunk` is a copy of, if it is one.
fn copied_hunk(chd: &Chd<File>, hunk: u32) -> Option<u32> {
    let MapEntry::V5Compressed(entry) = chd.map().get_entry(hunk as usize)? else { return None };
    let is_copy = matches!(entry.hunk_type(), Ok(CompressionTypeV5::CompressionSelf));
    entry.block_offset().ok().filter(|_| is_copy).map(|source| source as u32)
}

fn open_with_parents(path: &Path, parents_left: u32) -> Result<Chd<File>> {
    let mut file = File::open(path)?;
    let header = read_header(&mut file)?;
    let parent = if header.has_parent() {
        Some(Box::new(open_parent(path, &header, parents_left)?))
    } else {
        None
    };
    guard("map", || Chd::open(file, parent))
}

/// Looks for the parent beside the child, by the hash that the child names.
fn open_parent(child: &Path, header: &Header, parents_left: u32) -> Result<Chd<File>> {
    let as_parent = |path: PathBuf| {
        let candidate = read_header(&mut File::open(&path).ok()?).ok()?;
        (candidate.sha1() == header.parent_sha1()).then(|| (candidate.has_parent(), path))
    };
    let child = std::path::absolute(child)?;
    let siblings =
        fs::read_dir(child.parent().unwrap_or(&child))?.flatten().map(|entry| entry.path());
    // The hash is of the contents, so a child that changes nothing has its parent's.
    match siblings.filter(|path| path.is_file()).filter_map(as_parent).min() {
        Some((_, parent)) if parents_left > 0 => open_with_parents(&parent, parents_left - 1),
        _ => Err(Error::new(
            "the CHD holds only its differences from a parent CHD, which is not in its folder",
        )),
    }
}

/// Reads the header, after checking every size by which the crate would allocate.
fn read_header(file: &mut File) -> Result<Header> {
    let truncated = || Error::new("the CHD is truncated");
    let file_bytes = file.metadata()?.len();
    let mut field = |offset: u64, bytes: usize| {
        let mut field = [0; 8];
        let read = file
            .seek(SeekFrom::Start(offset))
            .and_then(|_| file.read_exact(&mut field[8 - bytes..]));
        read.map(|()| u64::from_be_bytes(field)).map_err(|_| truncated())
    };
    let (magic, version) = (field(0, 8)?, field(12, 4)?);
    if magic.to_be_bytes() != MAGIC || version != 5 {
        return Err(Error::new(format!(
            "version {version} of CHD is not read; convert it with `chdman copy`"
        )));
    }
    let (is_compressed, image_bytes, map) = (field(16, 4)? != 0, field(32, 8)?, field(40, 8)?);
    let (hunk_bytes, unit_bytes) = (field(56, 4)? as u32, field(60, 4)? as u32);
    if !(1..=MAX_IMAGE_BYTES).contains(&image_bytes)
        || !HUNK_BYTES.contains(&hunk_bytes)
        || image_bytes > MAX_HUNKS * u64::from(hunk_bytes)
        || !(1..=hunk_bytes).contains(&unit_bytes)
    {
        return Err(Error::new("the CHD's header is corrupt"));
    }
    // A compressed map has a header of 16 bytes, which begins with the length of the rest.
    let map_bytes = if is_compressed {
        16 + field(map, 4)?
    } else {
        4 * image_bytes.div_ceil(hunk_bytes.into())
    };
    if map.saturating_add(map_bytes) > file_bytes {
        return Err(truncated());
    }
    if image_bytes / u64::from(hunk_bytes) > map_bytes * MAX_HUNKS_A_MAP_BYTE {
        return Err(Error::new("the CHD's map is corrupt"));
    }
    guard("header", || Header::try_read_header(file))
}

/// Turns the crate's errors, and its panics on corrupt data, into a message about `part`.
fn guard<T>(part: &str, call: impl FnOnce() -> chd::Result<T>) -> Result<T> {
    match catch_quietly(call) {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(error)) => Err(Error::new(format!("the CHD's {part} is corrupt ({error})"))),
        Err(_) => Err(Error::new(format!("the CHD's {part} is corrupt"))),
    }
}
