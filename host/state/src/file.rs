//! A state as a file: the magic, the version, then two blocks, for the description and the snapshot.
//!
//! A block is a 32-bit length, a 64-bit XXH3 and that many bytes of zstd. The snapshot's holds a
//! 32-bit count of sections, each a name of one byte's length, a 32-bit size, and for each page a
//! byte that says whether its contents follow or are zeros. Numbers are little-endian.

use std::fs::{self, File};
use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::path::Path;

use xxhash_rust::xxh3::xxh3_64;

use crate::cbor::{decode, encode};
use crate::image::PAGE_BYTES;
use crate::upgrade::upgrade;
use crate::{Description, Error, Image, Snapshot, VERSION, check};

const MAGIC: [u8; 8] = *b"PLUGSTAT";
/// Higher levels take twice as long to gain a few percent.
const COMPRESSION_LEVEL: i32 = 1;
/// Limits that keep a small file from asking for all of the host's memory.
const MAX_DESCRIPTION_BYTES: u64 = 4 << 20;
const MAX_SNAPSHOT_BYTES: usize = 128 << 20;
const MAX_SECTIONS: u32 = 256;

/// The bytes of a state's file.
pub fn to_bytes(description: &Description, snapshot: &Snapshot) -> Result<Vec<u8>, Error> {
    let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
    let description = encode(description)?;
    append_block(&mut bytes, |to| to.write_all(&description))?;
    append_block(&mut bytes, |to| write_sections(to, snapshot))?;
    Ok(bytes)
}

/// Whether a file begins as a state does.
pub fn is_state(path: &Path) -> bool {
    open(path).is_ok_and(|mut file| take(&mut file).is_ok_and(|magic| magic == MAGIC))
}

/// Reads no more of a file than its description.
pub fn describe(path: &Path) -> Result<Description, Error> {
    Ok(read_head(&mut open(path)?)?.1)
}

/// Reads a whole state, of this version or an earlier one.
pub fn read(path: &Path) -> Result<(Description, Snapshot), Error> {
    read_from(&mut open(path)?)
}

/// Opens nothing but a regular file, since a pipe would stop the game.
fn open(path: &Path) -> Result<File, Error> {
    if fs::metadata(path)?.is_file() { Ok(File::open(path)?) } else { Err(Error::NotAState) }
}

fn read_from(file: &mut dyn Read) -> Result<(Description, Snapshot), Error> {
    let (version, description) = read_head(file)?;
    let mut snapshot = read_sections(&mut read_block(file)?).map_err(undecodable)?;
    upgrade(version, &mut snapshot)?;
    Ok((description, snapshot))
}

fn read_head(file: &mut dyn Read) -> Result<(u32, Description), Error> {
    if take(file).ok() != Some(MAGIC) {
        return Err(Error::NotAState);
    }
    let version = u32::from_le_bytes(take(file)?);
    if version > VERSION {
        return Err(Error::Newer(version));
    }
    check(version > 0, "version")?;
    let mut bytes = Vec::new();
    let read = read_block(file)?.take(MAX_DESCRIPTION_BYTES).read_to_end(&mut bytes);
    read.map_err(|error| undecodable(error.into()))?;
    let description: Description = decode("description", &bytes)?;
    check(description.thumbnail.is_valid(), "thumbnail")?;
    Ok((version, description))
}

fn append_block(
    file: &mut Vec<u8>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut compressor = zstd::Encoder::new(Vec::new(), COMPRESSION_LEVEL)?;
    write(&mut compressor)?;
    let block = compressor.finish()?;
    file.extend((block.len() as u32).to_le_bytes());
    file.extend(xxh3_64(&block).to_le_bytes());
    file.extend_from_slice(&block);
    Ok(())
}

/// Checks the next block, and gives a reader of its contents.
fn read_block(file: &mut dyn Read) -> Result<impl Read + use<>, Error> {
    let length = u32::from_le_bytes(take(file)?) as usize;
    let checksum = u64::from_le_bytes(take(file)?);
    check(length <= MAX_SNAPSHOT_BYTES, "length")?;
    let mut block = vec![0; length];
    fill(file, &mut block)?;
    if xxh3_64(&block) != checksum {
        return Err(Error::Damaged("its checksum is wrong".to_owned()));
    }
    Ok(BufReader::with_capacity(1 << 17, zstd::Decoder::with_buffer(io::Cursor::new(block))?))
}

fn write_sections(to: &mut dyn Write, snapshot: &Snapshot) -> io::Result<()> {
    to.write_all(&(snapshot.sections.len() as u32).to_le_bytes())?;
    for (name, image) in &snapshot.sections {
        to.write_all(&[name.len() as u8])?;
        to.write_all(name.as_bytes())?;
        to.write_all(&(image.length as u32).to_le_bytes())?;
        for page in &*image.pages {
            to.write_all(&[page.is_some().into()])?;
            to.write_all(page.as_deref().unwrap_or_default())?;
        }
    }
    Ok(())
}

fn read_sections(from: &mut dyn Read) -> Result<Snapshot, Error> {
    let (mut snapshot, mut room) = (Snapshot::default(), MAX_SNAPSHOT_BYTES);
    let count = u32::from_le_bytes(take(from)?);
    check(count <= MAX_SECTIONS, "number of sections")?;
    for _ in 0..count {
        let mut name = vec![0; u8::from_le_bytes(take(from)?).into()];
        fill(from, &mut name)?;
        let length = u32::from_le_bytes(take(from)?) as usize;
        check(length <= room, "size")?;
        room -= length;
        let mut buffer = [0; PAGE_BYTES];
        let pages = (0..length).step_by(PAGE_BYTES).map(|offset| {
            if take(from)? == [0] {
                return Ok(None);
            }
            let page = &mut buffer[..PAGE_BYTES.min(length - offset)];
            fill(from, page).map(|()| Some((&*page).into()))
        });
        let pages = pages.collect::<Result<_, _>>()?;
        snapshot.put_image(&String::from_utf8_lossy(&name), Image { length, pages });
    }
    Ok(snapshot)
}

/// A block is in memory by the time that it is decompressed, so no failure is the system's.
fn undecodable(error: Error) -> Error {
    match error {
        Error::Io(error) => Error::Damaged(format!("it cannot be decompressed ({error})")),
        other => other,
    }
}

fn take<const N: usize>(from: &mut dyn Read) -> Result<[u8; N], Error> {
    let mut bytes = [0; N];
    fill(from, &mut bytes).map(|()| bytes)
}

fn fill(from: &mut dyn Read, bytes: &mut [u8]) -> Result<(), Error> {
    from.read_exact(bytes).map_err(|error| match error.kind() {
        ErrorKind::UnexpectedEof => Error::Damaged("it is cut short".to_owned()),
        _ => error.into(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Vec<u8> {
        let mut snapshot = Snapshot::default();
        snapshot.put("chip", &[1, 2, 3]).unwrap();
        snapshot.put_memory("ram", &[vec![0; PAGE_BYTES], vec![9; 100]].concat());
        to_bytes(&Description { frame: 60, ..Description::default() }, &snapshot).unwrap()
    }

    #[test]
    fn a_state_is_read_as_it_was_written() {
        let (description, snapshot) = read_from(&mut &sample()[..]).unwrap();
        assert_eq!((description.frame, snapshot.get("chip").ok()), (60, Some([1, 2, 3])));
        let ram = snapshot.memory("ram", PAGE_BYTES + 100).unwrap().to_vec();
        assert_eq!(ram[PAGE_BYTES - 1..][..2], [0, 9]);
    }

    #[test]
    fn every_changed_bit_and_every_cut_is_noticed() {
        let whole = sample();
        for index in 0..whole.len() {
            assert!(read_from(&mut &whole[..index]).is_err(), "cut at {index}");
            let mut changed = whole.clone();
            changed[index] ^= 1 << (index % 8);
            assert!(read_from(&mut &changed[..]).is_err(), "changed at {index}");
        }
    }

    #[test]
    fn a_small_file_cannot_ask_for_a_huge_memory() {
        let mut snapshot = Snapshot::default();
        snapshot.put_image("ram", Image::zeros(MAX_SNAPSHOT_BYTES + 1));
        let bytes = to_bytes(&Description::default(), &snapshot).unwrap();
        let error = read_from(&mut &bytes[..]).err().unwrap();
        assert_eq!(error.to_string(), "it is damaged: it holds an impossible size");
    }
}
