use crate::pack::{self, SECTOR};
use crate::{open, open_with, read, read_all};
use cdvd::Image;
use plugin_api::cdvd::{Cdvd, Medium};
use plugin_api::{Context, Log};
use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use tempfile::TempDir;

#[test]
fn every_format_gives_the_isos_sectors_and_the_same_disc() {
    let folder = TempDir::new().unwrap();
    let iso = pack::iso(folder.path(), &[("DATA.BIN", &pack::noise(250_000, 1))]);
    for path in pack::every_format(folder.path()) {
        assert!(cdvd::recognises(&path), "{path:?}");
        assert!(read_all(&path).unwrap() == iso, "{path:?}");
        let mut image = open(&path).unwrap();
        let disc = image.disc().unwrap();
        assert_eq!(
            (disc.medium, disc.second_layer, disc.tracks.len()),
            (Medium::Cd, 0, 1),
            "{path:?}"
        );
        for beyond in [disc.sectors, u32::MAX - 1] {
            assert!(read(&mut image, beyond, 3).unwrap() == [0; 3 * SECTOR], "{path:?}");
        }
    }
}

#[test]
fn a_dvd_is_told_by_its_root_folder_or_its_size_or_by_the_setting() {
    let folder = TempDir::new().unwrap();
    let mut iso = pack::iso(folder.path(), &[]);
    let path = folder.path().join("disc.iso");
    let medium = |setting| {
        open_with(&Context::of::<Image>().with("medium", setting), &path)
            .unwrap()
            .disc()
            .unwrap()
            .medium
    };
    assert_eq!(["auto", "dvd"].map(medium), [Medium::Cd, Medium::Dvd]);
    fs::File::options().write(true).open(&path).unwrap().set_len(452_850 * SECTOR as u64).unwrap();
    assert_eq!(medium("auto"), Medium::Dvd);
    iso[16 * SECTOR + 166..][..8].copy_from_slice(&[0x68, 1, 0, 0, 0, 0, 1, 0x68]);
    fs::write(&path, iso).unwrap();
    assert_eq!(["auto", "cd"].map(medium), [Medium::Dvd, Medium::Cd]);
}

#[test]
fn a_second_layer_counts_from_16_sectors_before_its_descriptor() {
    let folder = TempDir::new().unwrap();
    let first = pack::iso(folder.path(), &[("A", &pack::noise(50_000, 1))]);
    let sectors = (first.len() / SECTOR) as u32;
    let dual = pack::write(folder.path(), "dual.iso", [&first[..], &first[16 * SECTOR..]].concat());
    let disc = open(&dual).unwrap().disc().unwrap();
    assert_eq!(
        (disc.medium, disc.second_layer, disc.sectors),
        (Medium::Dvd, sectors - 16, 2 * sectors - 16)
    );

    // Data beyond the volume's end is no layer, and can be read.
    let extra = pack::noise(2 * SECTOR, 2);
    let mut oversized =
        open(&pack::write(folder.path(), "long.iso", [&first[..], &extra].concat())).unwrap();
    assert_eq!(oversized.disc().unwrap().second_layer, 0);
    assert!(read(&mut oversized, sectors, 2).unwrap() == extra);
}

#[test]
fn gzip_seeks_anywhere_and_is_indexed_only_once() {
    let folder = TempDir::new().unwrap();
    let iso = pack::iso(folder.path(), &[("DATA.BIN", &pack::noise(150_000, 1).repeat(64))]);
    // Two members, as parallel compressors write.
    for (name, part) in [("a", &iso[..5_000_001]), ("b", &iso[5_000_001..])] {
        pack::write(folder.path(), name, part);
    }
    pack::run(folder.path(), "gzip -1 a b");
    let members = ["a.gz", "b.gz"].map(|name| fs::read(folder.path().join(name)).unwrap());
    let path = pack::write(folder.path(), "disc.gz", members.concat());

    let (cache, indexings) = (folder.path().join("cache"), Arc::new(AtomicUsize::new(0)));
    let counter = Arc::clone(&indexings);
    let log = Log::new(move |_, message| {
        _ = counter.fetch_add(message.starts_with("indexing").into(), Ordering::Relaxed)
    });
    let context = Context::of::<Image>().with("cache", &cache).with_log(log);
    let indexings_after_reading = |sectors: &[u32]| {
        let mut image = open_with(&context, &path).unwrap();
        for &sector in sectors {
            assert!(
                read(&mut image, sector, 3).unwrap()
                    == iso[sector as usize * SECTOR..][..3 * SECTOR],
                "{sector}"
            );
        }
        indexings.load(Ordering::Relaxed)
    };
    assert_eq!(indexings_after_reading(&[4500, 40]), 1);
    assert_eq!(indexings_after_reading(&[2440, 4200, 2100]), 1);

    let index = fs::read_dir(&cache).unwrap().next().unwrap().unwrap().path();
    let mut damaged = fs::read(&index).unwrap();
    damaged[40_000] ^= 1;
    fs::write(&index, damaged).unwrap();
    assert_eq!(indexings_after_reading(&[2200]), 2);
}
