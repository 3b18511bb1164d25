//! Names as people have them.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::process::Command;

use crate::sandbox::{BINARY, Outcome, Sandbox, guest_with, succeed};

/// Spaces and punctuation, accents, Japanese, then Latin-1 and Shift JIS, which are not UTF-8.
const NAMES: [&[u8]; 5] = [
    b"My Game (v1.2) [!] & 'co' #1",
    "Pokémon à l'été".as_bytes(),
    "ゲーム　１".as_bytes(),
    b"caf\xE9",
    b"\x83Q\x81[\x83\x80",
];

/// `pattern` with `name` for each `*`.
fn named(pattern: &str, name: &[u8]) -> OsString {
    let parts: Vec<&[u8]> = pattern.split('*').map(str::as_bytes).collect();
    OsStr::from_bytes(&parts.join(name)).to_owned()
}

fn write(path: PathBuf, bytes: impl AsRef<[u8]>) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, bytes).unwrap();
}

#[track_caller]
fn run(sandbox: &Sandbox, name: &[u8], arguments: &str) -> Outcome {
    let mut command = Command::new(BINARY);
    let words = arguments.split(' ').chain(["--data-dir", "*/data"]);
    command.args(words.map(|word| named(word, name))).current_dir(sandbox.path(""));
    Outcome::of(&mut command).succeeded()
}

#[test]
fn a_program_its_files_and_every_output_may_have_any_name() {
    let program = fs::read(guest_with("session/errands", &[])).unwrap();
    for name in NAMES {
        let sandbox = Sandbox::new();
        let path = |pattern| sandbox.path("").join(named(pattern, name));
        write(path("*/*.ELF"), &program);
        write(path("*/*.TXT"), "hello");
        write(path("*/text"), named("host:*.txt", name).as_bytes());
        write(path("*/self"), named("host:*.ELF", name).as_bytes());
        write(path("*/data/games/*.toml"), "gs.scale = 2");
        write(path("*/data/patches/*.PNACH"), "bad line");
        write(path("*.INPUT"), "1 start");

        let errands = "--arg cat --arg @text --arg wait --arg 9 --arg exec --arg @self";
        let outputs = "--save-state *.STATE --screenshot *.PNG --wav *.WAV --report *.JSON --record *.PAD --dump-gs *.GS.XZ";
        let first = run(
            &sandbox,
            name,
            &format!("*/*.ELF --headless --frames 5 --input *.INPUT {errands} {outputs}"),
        );
        assert!(
            first.out == "hello\n" && first.errors.contains("line 1 is skipped"),
            "{}",
            first.errors
        );
        assert!(
            ["*.PNG", "*.WAV", "*.JSON", "*.PAD"].into_iter().all(|output| path(output).is_file())
        );
        assert_eq!(run(&sandbox, name, "*/*.ELF --headless --load-state *.STATE").out, "again\n");
        assert_eq!(run(&sandbox, name, "config show */*.ELF --json").json()["gs"]["scale"], 2);
        run(&sandbox, name, "*.GS.XZ --headless");

        write(path("*.PSU"), crate::media::psu(b"SAVE", b""));
        run(&sandbox, name, "card import *.PS2 *.PSU");
        run(&sandbox, name, "card export *.PS2 SAVE */");
    }
}

#[test]
fn a_disc_in_each_form_may_have_any_name() {
    let sandbox = Sandbox::new();
    sandbox.copy(&guest_with("session/errands", &[]), "tree/MAIN.ELF");
    sandbox.write("tree/SYSTEM.CNF", "BOOT2 = cdrom0:\\MAIN.ELF;1");
    let mut pack = Command::new("sh");
    pack.args(["-c", "genisoimage -quiet -o disc tree && gzip -k disc && chdman createraw -i disc -o chd -hs 4096 -us 2048"]);
    succeed(pack.current_dir(sandbox.path("")));
    for name in NAMES {
        let path = |pattern| sandbox.path("").join(named(pattern, name));
        let sheet =
            named("FILE \"*.bin\" BINARY\r\nTRACK 01 MODE1/2048\r\nINDEX 01 00:00:00\r\n", name);
        write(path("*/*.CUE"), sheet.as_bytes());
        for (from, to) in [
            ("disc", "*/*.BIN"),
            ("disc.gz", "*/*.ISO.GZ"),
            ("chd", "*/*.CHD"),
            ("tree/MAIN.ELF", "*/*/main.elf"),
            ("tree/SYSTEM.CNF", "*/*/system.cnf"),
        ] {
            write(path(to), sandbox.read(from));
        }
        for disc in ["*/*.CUE", "*/*.BIN", "*/*.ISO.GZ", "*/*.CHD", "*/*"] {
            let outcome =
                run(&sandbox, name, &format!("{disc} --headless --gs null --arg say --arg booted"));
            assert_eq!(outcome.out, "booted\n", "{disc}");
        }
    }
}
