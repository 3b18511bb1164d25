//! Memory cards: their files, their file system and saves.

use clock::DateTime;
use plugstation_memcard::*;
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

const NOW: DateTime = DateTime { year: 2004, ..DateTime::EPOCH };

fn pattern(length: usize) -> Vec<u8> {
    (0..length).map(|index| (index % 251) as u8).collect()
}

fn save(name: &[u8], lengths: &[usize]) -> Save {
    let file = |(index, &length): (usize, &usize)| {
        let mut entry = Entry::new(format!("file{index}").as_bytes(), Mode::NEW_FILE, NOW);
        entry.length = length as u32;
        (entry, pattern(length))
    };
    Save {
        folder: Entry::new(name, Mode::NEW_FOLDER, NOW),
        files: lengths.iter().enumerate().map(file).collect(),
    }
}

fn contents(flash: &Flash, path: &[u8]) -> Result<Vec<u8>, FsError> {
    let volume = Volume::mount(flash)?;
    volume.read(volume.find(Location::ROOT, path)?, 0, u32::MAX)
}

fn problems(flash: &Flash) -> Vec<String> {
    check(&Volume::mount(flash).unwrap())
}

/// The page that holds the entry called `name`.
fn page_of(flash: &Flash, name: &[u8]) -> u32 {
    let is_it = |&page: &u32| bytemuck::cast::<_, Entry>(flash.page(page)).name() == name;
    (0..flash.shape().pages()).find(is_it).unwrap()
}

fn new_path() -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("cards/Mcd001.ps2");
    (folder, path)
}

fn path_holding(bytes: &[u8]) -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("card");
    fs::write(&path, bytes).unwrap();
    (folder, path)
}

fn add(path: &Path, name: &[u8]) {
    let mut card = Card::open(path).unwrap();
    save(name, &[1500]).add_to(card.flash_mut().unwrap(), false).unwrap();
    card.save().unwrap();
}

#[test]
fn a_new_card_is_formatted_as_a_console_formats_it_and_stored_only_once_used() {
    let (_folder, path) = new_path();
    drop(Card::open(&path).unwrap());
    assert!(!path.exists());
    Card::open(&path).unwrap().flash_mut().unwrap();

    let bytes = fs::read(&path).unwrap();
    assert_eq!(bytes.len(), 8_650_752);
    assert!(bytes.starts_with(b"Sony PS2 Memory Card Format 1.2.0.0"));
    let words: [u32; 6] = bytemuck::pod_read_unaligned(&bytes[0x30..0x48]);
    assert_eq!(words, [8192, 41, 8135, 0, 1023, 1022]);
    assert_eq!(Volume::mount(Card::open(&path).unwrap().flash()).unwrap().free_clusters(), 8000);
}

#[test]
fn every_shape_keeps_its_size_and_its_saves() {
    for (mebibytes, ecc) in [(8, true), (8, false), (16, true), (32, false), (64, true)] {
        let length = Shape { mebibytes, ecc }.file_bytes();
        let (_folder, path) = path_holding(&vec![0xFF; length as usize]);
        let mut card = Card::open(&path).unwrap();
        assert_eq!(Volume::mount(card.flash()).err(), Some(FsError::Unformatted));
        format(card.flash_mut().unwrap(), NOW);
        save(b"FIRST", &[3000]).add_to(card.flash_mut().unwrap(), false).unwrap();
        drop(card);

        let card = Card::open(&path).unwrap();
        assert_eq!(contents(card.flash(), b"FIRST/file0"), Ok(pattern(3000)));
        assert_eq!(problems(card.flash()), [""; 0]);
        assert_eq!(fs::metadata(&path).unwrap().len(), length);
    }
}

#[test]
fn a_card_that_is_not_understood_is_refused_by_cause_and_left_alone() {
    let mut bad_table = Flash::erased(Shape { mebibytes: 8, ecc: false });
    format(&mut bad_table, NOW);
    let mut bad_table = [&bad_table.page(0)[..], &vec![0xFF; (8 << 20) - PAGE_BYTES]].concat();
    bad_table[0x50..0x54].fill(0x77);
    for (bytes, cause) in [
        (vec![0xFF; 1_000_000], "its size, 1000000 bytes, is wrong"),
        (vec![0; 128 << 10], "PlayStation 1 card"),
        (pattern(8 << 20), "no PlayStation 2 card's superblock"),
        (bad_table, "its allocation table lies outside the card"),
    ] {
        let (_folder, path) = path_holding(&bytes);
        let message = Card::open(&path).err().unwrap().to_string();
        assert!(message.contains(cause), "{message}");
        assert!(fs::read(&path).unwrap() == bytes);
    }
    let folder = TempDir::new().unwrap();
    assert!(matches!(Card::open(folder.path()).err().unwrap().fault, Fault::Folder));
}

#[test]
fn two_instances_can_read_a_card_but_never_undo_each_others_writes() {
    let (_folder, path) = new_path();
    add(&path, b"OLD");
    let (mut first, mut second) = (Card::open(&path).unwrap(), Card::open(&path).unwrap());
    save(b"NEW", &[1]).add_to(first.flash_mut().unwrap(), false).unwrap();
    assert!(matches!(second.flash_mut().err().unwrap().fault, Fault::InUse));
    drop(first);
    assert!(matches!(second.flash_mut().err().unwrap().fault, Fault::Changed));
    drop(second);
    assert_eq!(contents(Card::open(&path).unwrap().flash(), b"NEW/file0"), Ok(pattern(1)));
}

#[test]
fn the_file_changes_only_once_writing_has_paused() {
    let (_folder, path) = new_path();
    add(&path, b"OLD");
    let old = fs::read(&path).unwrap();
    let mut card = Card::open(&path).unwrap();
    for name in b'A'..=b'Y' {
        save(&[name], &[]).add_to(card.flash_mut().unwrap(), false).unwrap();
        (0..10).for_each(|_| card.end_frame().unwrap());
    }
    assert!(fs::read(&path).unwrap() == old);
    (0..30).for_each(|_| card.end_frame().unwrap());
    // As a kill would, this skips the save at exit.
    let flash = card.flash().clone();
    std::mem::forget(card);
    let is_saved = |_| {
        std::thread::sleep(std::time::Duration::from_millis(50));
        *Card::open(&path).unwrap().flash() == flash
    };
    assert!((0..1200).any(is_saved));
}

#[test]
fn a_failed_save_keeps_the_old_file_and_can_be_tried_again() {
    let (_folder, path) = new_path();
    add(&path, b"OLD");
    let old = fs::read(&path).unwrap();
    let obstacle = path.with_file_name(".Mcd001.ps2.new");
    fs::create_dir(&obstacle).unwrap();
    let mut card = Card::open(&path).unwrap();
    save(b"NEW", &[1]).add_to(card.flash_mut().unwrap(), false).unwrap();
    assert!(card.save().unwrap_err().to_string().contains("cannot write it"));
    assert!(fs::read(&path).unwrap() == old);
    fs::remove_dir(&obstacle).unwrap();
    card.save().unwrap();
    assert!(contents(Card::open(&path).unwrap().flash(), b"NEW/file0").is_ok());
}

#[test]
fn check_passes_pcsx2s_checksum_and_a_mendable_bit_but_not_real_damage() {
    let (_folder, path) = new_path();
    add(&path, b"SAVE");
    let mut bytes = fs::read(&path).unwrap();
    let data = bytes.windows(64).position(|window| window == pattern(64)).unwrap();
    bytes[0x210..0x218].copy_from_slice(b"checksum");
    bytes[data] ^= 0x10;
    fs::write(&path, &bytes).unwrap();
    let card = Card::open(&path).unwrap();
    assert_eq!(problems(card.flash()), [""; 0]);
    assert_eq!(contents(card.flash(), b"SAVE/file0"), Ok(pattern(1500)));

    bytes[data] ^= 0x01;
    fs::write(&path, &bytes).unwrap();
    let found = problems(Card::open(&path).unwrap().flash());
    assert!(
        matches!(&found[..], [problem] if problem.starts_with("/SAVE/file0: page")),
        "{found:?}"
    );
}

#[test]
fn a_scrambled_file_system_gives_errors_and_never_a_panic_or_a_hang() {
    let mut sound = Card::in_memory().flash().clone();
    save(b"SAVE", &[3000, 0, 10]).add_to(&mut sound, false).unwrap();
    let (mut seed, mut noticed) = (1u32, 0);
    let mut random = |limit: usize| {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (seed >> 8) as usize % limit
    };
    for _ in 0..600 {
        // The superblock's sizes, the tables, and the first entries.
        let (page, word) =
            [(0, 12), (16, 0), (18, 0), (82, 0), (84, 0), (86, 0), (88, 0)][random(7)];
        let mut words: [u32; 128] = bytemuck::cast(sound.page(page));
        words[word + random(9)] =
            [0, 1, 2, 0x8000_0000, 0x8000_0002, 0x8000_0004, 0x7FFF_FFFF, u32::MAX][random(8)];
        let mut flash = sound.clone();
        flash.set_page(page, &bytemuck::cast(words));
        noticed +=
            usize::from(!Volume::mount(&flash).is_ok_and(|volume| check(&volume).is_empty()));
        contents(&flash, b"SAVE/../SAVE/file0").ok();
        save(b"SAVE", &[2000]).add_to(&mut flash, true).ok();
    }
    assert!(noticed > 200, "{noticed}");
}

#[test]
fn files_that_share_a_chain_cannot_export_more_than_the_card_holds() {
    let mut flash = Card::in_memory().flash().clone();
    save(b"SAVE", &[5 << 20, 0]).add_to(&mut flash, false).unwrap();
    let large = flash.page(page_of(&flash, b"file0"));
    flash.set_page(page_of(&flash, b"file1"), &large);
    let volume = Volume::mount(&flash).unwrap();
    let error = Save::from_card(&volume, volume.find(Location::ROOT, b"SAVE").unwrap()).err();
    assert_eq!(error, Some(FsError::Damaged("a save's files are larger than the card").into()));
}

#[test]
fn check_names_a_deep_fault_by_the_end_of_its_path() {
    let mut flash = Card::in_memory().flash().clone();
    let mut volume = Volume::mount(&mut flash).unwrap();
    let folder = Entry::new(&[b'D'; NAME_BYTES], Mode::NEW_FOLDER, NOW);
    let deepest = (0..40).fold(Location::ROOT, |parent, _| volume.create(parent, &folder).unwrap());
    volume.create(deepest, &Entry::new(b"file", Mode::NEW_FILE, NOW)).unwrap();
    let page = page_of(&flash, b"file");
    let mut entry: Entry = bytemuck::cast(flash.page(page));
    entry.length = 1;
    flash.set_page(page, &bytemuck::cast(entry));

    let found = problems(&flash);
    let (path, cause) = found[0].split_once(": ").unwrap();
    assert!(path.len() == 303 && path.starts_with("...") && path.ends_with("D/file"), "{path}");
    assert_eq!(cause, "a chain is shorter than its entry says");
}

#[test]
fn deleting_gives_back_the_space_and_a_full_card_refuses_a_save_whole() {
    let mut flash = Card::in_memory().flash().clone();
    save(b"BIG", &[7990 * 1024]).add_to(&mut flash, false).unwrap();
    let before = flash.clone();
    assert_eq!(save(b"MORE", &[10, 9000]).add_to(&mut flash, false), Err(FsError::Full));
    assert_eq!(save(b"BIG", &[]).add_to(&mut flash, false), Err(FsError::Exists));
    assert!(flash == before);
    save(b"BIG", &[1]).add_to(&mut flash, true).unwrap();
    assert_eq!(Volume::mount(&flash).unwrap().free_clusters(), 8000 - 4);
    assert_eq!(problems(&flash), [""; 0]);
}

#[test]
fn a_psu_round_trips_with_any_lengths_and_any_bytes_in_its_name() {
    let psu = save(b"CAF\xE9", &[1024, 0, 1, 2048, 1025]).to_psu();
    assert_eq!(psu.len(), 8 * 512 + 6 * 1024);
    let mut flash = Card::in_memory().flash().clone();
    Save::from_psu(&psu).unwrap().add_to(&mut flash, false).unwrap();
    assert_eq!(contents(&flash, b"/CAF\xE9/file4"), Ok(pattern(1025)));

    let volume = Volume::mount(&flash).unwrap();
    let exported =
        Save::from_card(&volume, volume.find(Location::ROOT, b"CAF\xE9").unwrap()).unwrap();
    let exported = Save::from_psu(&exported.to_psu()).unwrap();
    assert_eq!((exported.folder.name(), exported.folder.modified), (&b"CAF\xE9"[..], NOW));
    assert_eq!(
        exported.files.into_iter().map(|(_, data)| data).collect::<Vec<_>>(),
        [1024, 0, 1, 2048, 1025].map(pattern)
    );
    assert_eq!(Save::from_psu(&psu[..psu.len() - 1100]), Err(PsuError::Truncated));
    assert_eq!(Save::from_psu(&pattern(4096)), Err(PsuError::NotPsu));
}
