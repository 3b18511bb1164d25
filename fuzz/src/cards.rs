//! The file system of a memory card, and `.psu` saves.

use clock::DateTime;
use memcard::{Entry, Flash, Location, Mode, PAGE_BYTES, Save, Shape, Volume};

use crate::Feed;

/// An input is a series of pages, each after its number, laid over a new card.
const RECORD_BYTES: usize = 2 + PAGE_BYTES;

fn new_card() -> Flash {
    let mut flash = Flash::erased(Shape { ecc: false, ..Shape::STANDARD });
    memcard::format(&mut flash, DateTime::EPOCH);
    flash
}

fn save(name: &str) -> Save {
    let file = |(name, length): (&str, usize)| {
        let mut entry = Entry::new(name.as_bytes(), Mode::NEW_FILE, DateTime::EPOCH);
        entry.length = length as u32;
        (entry, vec![7; length])
    };
    Save {
        folder: Entry::new(name.as_bytes(), Mode::NEW_FOLDER, DateTime::EPOCH),
        files: [("icon.sys", 964), ("empty", 0), ("data", 1500)].map(file).into(),
    }
}

pub fn used_cards() -> Vec<Vec<u8>> {
    let (new, mut used) = (new_card(), new_card());
    save("GAME").add_to(&mut used, false).expect("room for a save");
    // The superblock and the start of the indirect FAT stay as they are, but are worth damaging.
    let pages =
        (0..1000).filter(|&page| [0, 16].contains(&page) || used.page(page) != new.page(page));
    let record = |page: u32| [&(page as u16).to_le_bytes()[..], &used.page(page)].concat();
    vec![pages.flat_map(record).collect()]
}

pub fn card() -> Feed {
    let (new, saves) = (new_card(), [save("GAME"), save("OTHER")]);
    Box::new(move |records| {
        let mut flash = new.clone();
        for [low, high, page @ ..] in records.as_chunks::<RECORD_BYTES>().0 {
            flash.set_page(u16::from_le_bytes([*low, *high]).into(), page);
        }
        let Ok(volume) = Volume::mount(&flash) else { return false };
        let was_sound = memcard::check(&volume).is_empty();
        volume.free_clusters();
        for (folder, _) in volume.list(Location::ROOT).unwrap_or_default() {
            volume.path(folder).ok();
            Save::from_card(&volume, folder).map(|save| save.to_psu()).ok();
        }
        for save in &saves {
            save.add_to(&mut flash, true).ok();
        }
        was_sound
    })
}

pub fn saves() -> Vec<Vec<u8>> {
    vec![save("GAME").to_psu()]
}

/// No save may damage the card that takes it.
pub fn psu() -> Feed {
    let new = new_card();
    Box::new(move |file| {
        let mut flash = new.clone();
        if !Save::from_psu(file).is_ok_and(|save| save.add_to(&mut flash, false).is_ok()) {
            return false;
        }
        let problems = memcard::check(&Volume::mount(&flash).expect("a card"));
        assert!(problems.is_empty(), "{problems:?}");
        true
    })
}
