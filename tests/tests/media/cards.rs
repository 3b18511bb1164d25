use crate::{saved_file, text};
use clock::DateTime;
use memcard::{Card, Entry, Mode, Save};
use plugstation_tests::{Guest, Outcome};
use std::fs;
use std::path::Path;
use tempfile::TempDir;

fn run(path: &Path, server: &str) -> Outcome {
    Guest::build("media/card")
        .run()
        .argument(server)
        .card(0, Card::open(path).unwrap())
        .frames(120)
        .finish()
}

#[test]
fn a_save_on_a_new_card_comes_back_after_a_restart_with_its_name_byte_for_byte() {
    for (first, second) in [("MCSERV", "XMCSERV"), ("XMCSERV", "MCSERV")] {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("Mcd001.ps2");
        assert_eq!(text(&run(&path, first)), "type 2, 8000 free\n");
        assert_eq!(text(&run(&path, second)), "type 2, 7975 free\nsave C\n");
        assert_eq!(saved_file(&path, b"CAF\xE9/note"), b"a note");
    }
}

#[test]
fn a_card_without_ecc_keeps_its_size_and_its_old_save() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("card.bin");
    fs::write(&path, vec![0xFF; 8 << 20]).unwrap();
    let mut card = Card::open(&path).unwrap();
    memcard::format(card.flash_mut().unwrap(), DateTime::EPOCH);
    let entry = |name, mode| Entry::new(name, mode, DateTime::EPOCH);
    let old = Save {
        folder: entry(b"OLD", Mode::NEW_FOLDER),
        files: vec![(entry(b"a", Mode::NEW_FILE), vec![7; 9])],
    };
    old.add_to(card.flash_mut().unwrap(), false).unwrap();
    drop(card);

    assert_eq!(text(&run(&path, "MCSERV")), "type 2, 7996 free\nsave O\n");
    assert_eq!(
        (saved_file(&path, b"OLD/a"), saved_file(&path, b"CAF\xE9/note")),
        (vec![7; 9], b"a note".to_vec())
    );
    assert_eq!(fs::metadata(&path).unwrap().len(), 8 << 20);
}
