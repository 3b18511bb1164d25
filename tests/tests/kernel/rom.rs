//! Booting a ROM of our own in place of the built-in firmware.

use std::fs;

use firmware::rom::Directory;
use machine::Program;
use plugstation_tests::Run;
use plugstation_tools::{guest, rom};
use tempfile::TempDir;

const GREETING: &str =
    "chips 2\nanswer 22 44 66 88 2 600d 4 31445644 30 1 400004c5 0\ninterrupt 2 32445644\n";

/// A folder with `own.bin` and its second ROM.
fn roms() -> TempDir {
    let folder = TempDir::new().unwrap();
    let code = rom::build(&guest::sources().join("rom/rom.c")).unwrap();
    let image = Directory::pack(&code, &[("ROMVER", b"0160EC20010704\n\0")]);
    fs::write(folder.path().join("own.bin"), image).unwrap();
    fs::write(folder.path().join("own.ROM1"), "DVD1DVD2").unwrap();
    folder
}

fn boot(folder: &TempDir, program: Program) -> Run {
    let path = folder.path().join("own.bin");
    Run::new(program)
        .set("console.bios", path.to_str().unwrap())
        .set("console.language", "german")
        .frames(10)
}

#[test]
fn both_processors_start_at_the_reset_vector_and_trade_words_over_the_sif() {
    let folder = roms();
    for core in ["recompiler", "interpreter"] {
        let outcome =
            boot(&folder, Program::Disc).set("ee.core", core).set("iop.core", core).finish();
        assert_eq!(outcome.text, format!("{GREETING}no program\n"));
        assert_eq!((outcome.exit_code, outcome.error), (Some(0), None));
    }
}

#[test]
fn the_drives_settings_are_kept_beside_the_rom_and_win_over_ours() {
    let folder = roms();
    boot(&folder, Program::Disc).finish();
    let kept = fs::read(folder.path().join("own.nvm")).unwrap();
    assert_eq!((kept.len(), kept[0x280]), (1024, 0x77));
    let outcome = boot(&folder, Program::Disc).set("console.language", "french").finish();
    assert!(outcome.text.starts_with(GREETING), "{}", outcome.text);
}

#[test]
fn an_elf_takes_the_place_of_the_roms_loader() {
    const ENTRY: u32 = 0x8010_0000;
    let header =
        [0x464C_457F, 0x0001_0101, 0, 0, 0x0008_0002, 1, ENTRY, 52, 0, 0, 0x0020_0034, 1, 0];
    let segment = [1, 84, ENTRY, ENTRY, 20, 20, 5, 4];
    // It prints `!` and loops.
    let code = [0x3C08_B001, 0x2409_0021, 0xA109_F180, 0x1000_FFFF, 0];
    let image = [&header[..], &segment, &code].concat().into_iter().flat_map(u32::to_le_bytes);
    let folder = roms();
    let outcome = boot(&folder, Program::from_image(image.collect(), "own.elf").unwrap()).finish();
    assert_eq!((outcome.text, outcome.error), (format!("{GREETING}!"), None));
}
