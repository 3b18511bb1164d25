//! The index of a gzip image, kept in a file: its checkpoints, then a footer.
//!
//! The file is only a cache. One that is damaged or of another version is made again.

use super::stream::{Checkpoint, Stream};
use crate::container::{Container, MAX_IMAGE_BYTES, Plain};
use bytemuck::{Pod, Zeroable};
use plugin_api::{Error, Level, Log, Result};
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::time::UNIX_EPOCH;
use tempfile::NamedTempFile;
use xxhash_rust::xxh3::Xxh3;

const FORMAT: [u8; 16] = *b"plugstation gz 1";
/// The distance between checkpoints. A seek inflates half of it on average.
const SPACING: u64 = 4 << 20;
const CHECKPOINT_BYTES: u64 = size_of::<Checkpoint>() as u64;
/// Indexing a larger file takes long enough for a user to wonder.
const SLOW_FILE_BYTES: u64 = 128 << 20;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Footer {
    format: [u8; 16],
    image_bytes: u64,
    /// Of all the checkpoints.
    hash: u64,
}

/// An open index. Only the checkpoints' positions are held in memory.
pub struct Index {
    file: File,
    positions: Vec<u64>,
    pub image_bytes: u64,
}

/// The name of an image's index. It changes with the image, and survives a move.
pub fn file_name(image: &mut Plain) -> Result<String> {
    let mut hash = Xxh3::new();
    // The end of a gzip file holds the checksum of its contents.
    let mut tail = vec![0; image.length.min(4096) as usize];
    image.read_at(image.length - tail.len() as u64, &mut tail)?;
    let modified = image
        .file
        .metadata()?
        .modified()
        .ok()
        .and_then(|time| time.duration_since(UNIX_EPOCH).ok());
    hash.update(&tail);
    hash.update(&image.length.to_le_bytes());
    hash.update(&modified.unwrap_or_default().as_nanos().to_le_bytes());
    Ok(format!("{:016x}.gzip-index", hash.digest()))
}

impl Index {
    pub fn load(path: &Path) -> Option<Self> {
        let mut file = File::open(path).ok()?;
        let mut checkpoint: Box<Checkpoint> = bytemuck::zeroed_box();
        let (mut hash, mut positions) = (Xxh3::new(), Vec::new());
        for _ in 0..file.metadata().ok()?.len() / CHECKPOINT_BYTES {
            file.read_exact(bytemuck::bytes_of_mut(&mut *checkpoint)).ok()?;
            hash.update(bytemuck::bytes_of(&*checkpoint));
            positions.push(checkpoint.position);
        }
        let mut footer = Footer::zeroed();
        file.read_exact(bytemuck::bytes_of_mut(&mut footer)).ok()?;
        hash.update(&footer.image_bytes.to_le_bytes());
        let is_sound = footer.format == FORMAT
            && footer.hash == hash.digest()
            && positions.first() == Some(&0);
        is_sound.then_some(Self { file, positions, image_bytes: footer.image_bytes })
    }

    /// Reads a new stream to its end, and keeps the index in `cache` if it can.
    pub fn build(
        stream: &mut Stream,
        file_bytes: u64,
        cache: Option<&Path>,
        name: &str,
        log: &Log,
    ) -> Result<Self> {
        let level = if file_bytes > SLOW_FILE_BYTES { Level::Warning } else { Level::Info };
        log.write(level, "indexing the gzip image, which is needed only once");
        let not_kept =
            |error: io::Error| log.warn(format!("cannot keep the gzip image's index: {error}"));
        let in_cache =
            |cache: &Path| fs::create_dir_all(cache).and_then(|()| NamedTempFile::new_in(cache));
        let kept = cache.and_then(|cache| in_cache(cache).map_err(not_kept).ok());
        let file = match &kept {
            Some(kept) => kept.reopen()?,
            None => tempfile::tempfile()?,
        };
        let index = Self::write(stream, file)?;
        if let (Some(kept), Some(cache)) = (kept, cache) {
            kept.persist(cache.join(name)).map_err(|failure| not_kept(failure.error)).ok();
        }
        Ok(index)
    }

    fn write(stream: &mut Stream, mut file: File) -> Result<Self> {
        let (mut hash, mut positions) = (Xxh3::new(), Vec::new());
        while let Some(position) = stream.position() {
            if position > MAX_IMAGE_BYTES {
                return Err(Error::new("the gzip file holds more than any disc"));
            }
            if positions.last().is_none_or(|last| position - last >= SPACING)
                && let Some(checkpoint) = stream.checkpoint()?
            {
                hash.update(bytemuck::bytes_of(&*checkpoint));
                file.write_all(bytemuck::bytes_of(&*checkpoint))?;
                positions.push(position);
            }
            stream.advance(usize::MAX)?;
        }
        let image_bytes = stream.inflated_bytes();
        hash.update(&image_bytes.to_le_bytes());
        file.write_all(bytemuck::bytes_of(&Footer {
            format: FORMAT,
            image_bytes,
            hash: hash.digest(),
        }))?;
        Ok(Self { file, positions, image_bytes })
    }

    /// The number and position of the last checkpoint at or before `offset`.
    pub fn nearest(&self, offset: u64) -> (usize, u64) {
        let number =
            self.positions.partition_point(|&position| position <= offset).saturating_sub(1);
        (number, self.positions[number])
    }

    pub fn checkpoint(&mut self, number: usize) -> Result<Box<Checkpoint>> {
        let mut checkpoint: Box<Checkpoint> = bytemuck::zeroed_box();
        self.file.seek(SeekFrom::Start(number as u64 * CHECKPOINT_BYTES))?;
        self.file.read_exact(bytemuck::bytes_of_mut(&mut *checkpoint))?;
        Ok(checkpoint)
    }
}
