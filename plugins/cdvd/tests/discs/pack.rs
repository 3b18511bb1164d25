//! Makes disc images in every format: with genisoimage, chdman and gzip, and by hand.
//!
//! chdman 0.251 writes a map that nothing can read when an image has under about 14 hunks, so small
//! images are given small hunks.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const SECTOR: usize = 2048;
pub const RAW_SECTOR: usize = 2352;

/// Bytes that differ everywhere, in stretches that compress and stretches that do not.
pub fn noise(length: usize, mut seed: u32) -> Vec<u8> {
    let mut next = |index: usize| {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (seed >> 24) as u8 & if (index / 20_000).is_multiple_of(2) { 0xFF } else { 0x01 }
    };
    (0..length).map(&mut next).collect()
}

pub fn run(folder: &Path, command: &str) {
    let mut words = command.split(' ');
    let program = words.next().unwrap();
    let output = Command::new(program).args(words).current_dir(folder).output();
    let output = output.unwrap_or_else(|error| panic!("the tests need {program}: {error}"));
    assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
}

pub fn write(folder: &Path, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, bytes).unwrap();
    path
}

/// Writes the files under `folder/tree`, and makes `folder/disc.iso` of them.
pub fn iso(folder: &Path, files: &[(&str, &[u8])]) -> Vec<u8> {
    fs::create_dir_all(folder.join("tree")).unwrap();
    for (name, bytes) in files {
        write(&folder.join("tree"), name, bytes);
    }
    run(folder, "genisoimage -quiet -no-pad -iso-level 2 -V TEST -o disc.iso tree");
    fs::read(folder.join("disc.iso")).unwrap()
}

/// Puts each sector `offset` bytes into `stride` bytes.
pub fn spread(iso: &[u8], offset: usize, stride: usize) -> Vec<u8> {
    let frame =
        |data: &[u8]| [&vec![0xEE; offset], data, &vec![0xEE; stride - offset - SECTOR]].concat();
    iso.chunks(SECTOR).flat_map(frame).collect()
}

/// A CSO or ZSO, with junk for padding.
pub fn compress(
    iso: &[u8],
    magic: &[u8; 4],
    version: u8,
    block_bytes: usize,
    shift: u8,
) -> Vec<u8> {
    let sizes =
        [&(iso.len() as u64).to_le_bytes()[..], &(block_bytes as u32).to_le_bytes()].concat();
    let mut file = [&magic[..], &[0; 4], &sizes, &[version, shift, 0, 0]].concat();
    let table_start = file.len();
    file.resize(table_start + 4 * (iso.len().div_ceil(block_bytes) + 1), 0);
    for (index, block) in iso.chunks(block_bytes).chain([&[][..]]).enumerate() {
        file.resize(file.len().next_multiple_of(1 << shift), b'X');
        let is_lz4 = magic == b"ZISO" || (version == 2 && index % 2 == 1);
        let packed = if is_lz4 {
            lz4_flex::compress(block)
        } else {
            miniz_oxide::deflate::compress_to_vec(block, 1)
        };
        let is_stored =
            packed.len().next_multiple_of(1 << shift) >= block_bytes || block.is_empty();
        let flag = if version == 2 { is_lz4 && !is_stored } else { is_stored };
        let entry = (file.len() >> shift) as u32 | u32::from(flag) << 31;
        file[table_start + 4 * index..][..4].copy_from_slice(&entry.to_le_bytes());
        file.extend(if is_stored { block } else { &packed });
    }
    file
}

/// Packs `folder/disc.iso` in every other format, and returns every image's path.
pub fn every_format(folder: &Path) -> Vec<PathBuf> {
    let iso = fs::read(folder.join("disc.iso")).unwrap();
    let cue = |file: &str, mode: &str| {
        format!("FILE \"{file}\" BINARY\n TRACK 01 {mode}\n  INDEX 01 00:00:00\n").into_bytes()
    };
    let by_hand = [
        ("2336.img", spread(&iso, 8, 2336)),
        ("mode1.bin", spread(&iso, 16, RAW_SECTOR)),
        ("mode2.bin", spread(&iso, 24, RAW_SECTOR)),
        ("subchannels.mdf", spread(&iso, 24, 2448)),
        ("nero.nrg", [&vec![0; 150 * SECTOR][..], &iso].concat()),
        ("raw.cue", cue("mode2.bin", "MODE2/2352")),
        ("raw1.cue", cue("mode1.bin", "MODE1/2352")),
        ("cooked.cue", cue("disc.iso", "MODE1/2048")),
        ("v1.cso", compress(&iso, b"CISO", 1, SECTOR, 0)),
        ("aligned.cso", compress(&iso, b"CISO", 0, 8 * SECTOR, 4)),
        ("v2.cso", compress(&iso, b"CISO", 2, SECTOR, 2)),
        ("aligned.zso", compress(&iso, b"ZISO", 1, SECTOR, 5)),
        ("wrong extension.ISO", compress(&iso, b"ZISO", 1, 4 * SECTOR, 0)),
    ];
    let mut paths: Vec<PathBuf> =
        by_hand.iter().map(|(name, bytes)| write(folder, name, bytes)).collect();
    for command in [
        "gzip -k -1 disc.iso",
        "chdman createcd -i cooked.cue -o cooked.chd",
        "chdman createcd -i raw.cue -o raw.chd -c cdzl",
        "chdman createcd -i raw1.cue -o raw1.chd -c cdfl",
        // What `createdvd` makes, but for its tag. Older releases of chdman lack that command.
        "chdman createraw -i disc.iso -o dvd.chd -hs 4096 -us 2048",
        "chdman createraw -i disc.iso -o child.chd -op dvd.chd -hs 4096 -us 2048",
    ] {
        run(folder, command);
    }
    let by_tools =
        ["disc.iso", "disc.iso.gz", "cooked.chd", "raw.chd", "raw1.chd", "dvd.chd", "child.chd"];
    paths.extend(by_tools.map(|name| folder.join(name)));
    paths
}
