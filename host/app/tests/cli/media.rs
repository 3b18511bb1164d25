//! The `card` and `info` commands.

use clock::DateTime;
use memcard::{Entry, Mode, Save};
use serde_json::json;

use crate::sandbox::{Sandbox, demo_elf};

pub fn psu(name: &[u8], data: &[u8]) -> Vec<u8> {
    let mut file = Entry::new(b"data", Mode::NEW_FILE, DateTime::EPOCH);
    file.length = data.len() as u32;
    let folder = Entry::new(name, Mode::NEW_FOLDER, DateTime::EPOCH);
    Save { folder, files: vec![(file, data.to_vec())] }.to_psu()
}

#[test]
fn a_save_is_imported_listed_and_exported_and_never_replaced_unasked() {
    let sandbox = Sandbox::new();
    sandbox.write("in.psu", psu(b"..\xE9", b"progress"));
    sandbox.run("card list").failed_with("missing or empty");
    sandbox.run("card import 1 in.psu").succeeded();
    sandbox.run("card import 1 in.psu").failed_with("--force replaces it");
    sandbox.run("card check data/cards/Mcd001.ps2").succeeded();

    let listed = sandbox.run("card list --json").json();
    assert_eq!(listed["saves"][0]["name"], "..\\xe9");
    assert_eq!(listed["saves"][0]["files"][0]["bytes"], 8);
    sandbox.run("card export 1 ..\\xe9").succeeded();
    sandbox.run("card export 1 ..\\xe9").failed_with("exists");
    assert_eq!(Save::from_psu(&sandbox.read("___xe9.psu")).unwrap().files[0].1, b"progress");
}

#[test]
fn a_card_of_the_wrong_size_stops_a_run_or_an_import_and_is_kept() {
    let sandbox = Sandbox::new();
    sandbox.write("in.psu", psu(b"SAVE", b""));
    sandbox.write("data/cards/Mcd002.ps2", "precious");
    sandbox.run("demo --headless --frames 1").failed_with("its size, 8 bytes, is wrong");
    sandbox.run("card import 2 in.psu").failed_with("its size, 8 bytes, is wrong");
    assert_eq!(sandbox.text("data/cards/Mcd002.ps2"), "precious");
}

#[test]
fn info_describes_a_disc_by_its_system_cnf() {
    let sandbox = Sandbox::new();
    sandbox.write("game/sles_123.45", demo_elf());
    sandbox.run("info game").failed_with("has no SYSTEM.CNF");
    sandbox.write("game/system.cnf", "BOOT2=cdrom0:\\SLES_123.45;1\r\nVER=1.01\r\n");
    let program = sandbox.run("info game/sles_123.45 --json").json();
    assert_eq!(program["kind"], "elf");
    let expected = json!({
        "kind": "cd", "id": "SLES-12345", "serial": "SLES-12345", "crc": program["id"],
        "boot_file": "cdrom0:\\SLES_123.45;1", "region": "PAL", "version": "1.01", "label": "FOLDER",
    });
    assert_eq!(sandbox.run("info game --json").json(), expected);
}

#[test]
fn a_rom_boots_by_itself_and_any_other_file_is_refused_by_name() {
    let sandbox = Sandbox::new();
    // Both processors run this, but only the EE has a serial port there: it prints `!` and loops.
    let code = [0x3C08_B001, 0x2409_0021, 0xA109_F180, 0x1000_FFFF, 0].map(u32::to_le_bytes);
    let pack = |files| firmware::rom::Directory::pack(code.as_flattened(), files);
    sandbox.write("own.bin", pack(&[("ROMVER", b"0160AC20010704")]));
    assert_eq!(sandbox.run("--bios own.bin --headless --frames 2").succeeded().out, "!");

    sandbox.write("notes.txt", "no ROM");
    sandbox.write("restart.img", pack(&[]));
    let refusals = [
        ("notes.txt", "notes.txt is not a PlayStation 2 ROM: it has no ROMDIR"),
        ("restart.img", "restart.img is not a PlayStation 2 ROM: it has no ROMVER"),
        (".", ". is not a PlayStation 2 ROM: it is not a regular file"),
        ("absent.bin", "cannot read the ROM absent.bin"),
    ];
    for (file, message) in refusals {
        sandbox.run(&format!("--bios {file} --headless")).failed_with(message);
    }
    sandbox.write("own.nvm", "short");
    sandbox.run("--bios own.bin --headless").failed_with("own.nvm: a file of settings has 1,024");
}
