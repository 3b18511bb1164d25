//! Headers that claim too much, and files that are huge. `docs/safety.md` states the limits.

use std::fs::{self, File};

use crate::media::psu;
use crate::sandbox::{Outcome, Sandbox, demo_elf, guest_with};

/// 1 GB of memory, and seconds of CPU time, which a loaded machine does not stretch.
const WITHIN_MEANS: [&str; 3] = ["prlimit", "--data=1000000000", "--cpu=5"];
const DESCRIPTOR: usize = 16 * 2048;

fn with(mut file: Vec<u8>, offset: usize, bytes: &[u8]) -> Vec<u8> {
    file[offset..][..bytes.len()].copy_from_slice(bytes);
    file
}

fn lengthen(sandbox: &Sandbox, name: &str, bytes: u64) {
    File::options()
        .append(true)
        .create(true)
        .open(sandbox.path(name))
        .unwrap()
        .set_len(bytes)
        .unwrap();
}

/// A disc that boots `counter.c`.
fn disc(sandbox: &Sandbox) -> Vec<u8> {
    sandbox.copy(&guest_with("session/counter", &[]), "tree/MAIN.ELF");
    sandbox.write("tree/SYSTEM.CNF", "BOOT2 = cdrom0:\\MAIN.ELF;1");
    sandbox.pack_iso("tree");
    sandbox.read("disc.iso")
}

fn chd(image_bytes: u64, hunk_bytes: u32) -> Vec<u8> {
    let head = [&b"MComprHD"[..], &124u32.to_be_bytes(), &5u32.to_be_bytes(), b"zlib", &[0; 12]];
    let sizes = [image_bytes, 124, 0, u64::from(hunk_bytes) << 32 | 512].map(u64::to_be_bytes);
    [&head.concat()[..], sizes.as_flattened(), &[0; 100]].concat()
}

#[test]
fn a_header_that_claims_too_much_is_refused_within_small_means() {
    let sandbox = Sandbox::new();
    sandbox.headless("demo --gs null --frames 0 --save-state good.state");
    let (huge, iso) = (0xFFFF_FFF0u32.to_le_bytes(), disc(&sandbox));
    let cso = |image: u64, block: u32| {
        [&b"CISO\0\0\0\0"[..], &image.to_le_bytes(), &block.to_le_bytes(), &[1; 99]].concat()
    };
    let segments = u32::from_le_bytes(*demo_elf()[28..].first_chunk().unwrap()) as usize;
    let loaded =
        (segments..).step_by(32).find(|&at| demo_elf()[at..][..4] == [1, 0, 0, 0]).unwrap();
    let all_of_ram = [1, 0, 0, 0, 4, 32 << 20, 0, 0].map(u32::to_le_bytes).concat();
    let overlapping =
        [with(demo_elf(), 44, &[0, 0xF0])[..segments].to_vec(), all_of_ram.repeat(0xF000)].concat();
    // The start of an xz stream whose dictionary is 4 GiB.
    let xz = b"\xFD7zXZ\0\0\x01\x69\x22\xDE\x36\x02\0\x21\x01\x28\0\0\0\xE6\xA0\x11\xB3\0\0\0\0";
    let (run, import, load) = (
        "file --headless --frames 1",
        "card import card file",
        "demo --headless --load-state file",
    );
    for (command, file, cause) in [
        (run, with(demo_elf(), 44, &[0xFE, 0xFF]), "truncated"),
        (run, with(demo_elf(), loaded + 16, &huge), "truncated"),
        (run, overlapping, "many times over"),
        (run, with(iso, DESCRIPTOR + 166, &huge), "corrupt"),
        (run, cso(1 << 60, 2048), "header is corrupt"),
        (run, cso(1 << 30, u32::MAX), "header is corrupt"),
        (run, cso(16 << 30, 1), "truncated"),
        (run, chd(1 << 60, 4096), "header is corrupt"),
        (run, chd(16 << 30, 512), "header is corrupt"),
        (run, chd(1 << 30, u32::MAX), "header is corrupt"),
        (run, chd(16 << 30, 2048), "map is corrupt"),
        (run, [&[0xFF; 4][..], &[36, 0, 0, 0, 9, 0, 0, 0], &huge, &[0; 99]].concat(), "GS dump"),
        (run, xz.to_vec(), "memory limit"),
        (import, with(psu(b"SAVE", b"data"), 4, &huge), "truncated"),
        (import, with(psu(b"SAVE", b"data"), 3 * 512 + 4, &huge), "truncated"),
        (load, with(sandbox.read("good.state"), 12, &huge), "impossible length"),
    ] {
        sandbox.write("file", file);
        Outcome::of(&mut sandbox.command_under(&WITHIN_MEANS, command)).failed_with(cause);
    }
}

#[test]
fn a_boot_path_of_thousands_of_names_is_not_followed() {
    let sandbox = Sandbox::new();
    sandbox.write("disc/MAIN.ELF", demo_elf());
    sandbox.write("disc/SYSTEM.CNF", format!("BOOT2 = cdrom0:{}MAIN.ELF", ".\\".repeat(30_000)));
    sandbox.run("info disc").failed_with("is not on the disc");
}

#[test]
fn a_huge_file_where_a_small_one_belongs_is_never_read_whole() {
    for (name, start, command, cause) in [
        ("game.elf", demo_elf(), "game.elf --headless", "at most 256 MiB"),
        ("data/config.toml", Vec::new(), "config show", "at most 1 MiB"),
        ("card", Vec::new(), "card list card", "is wrong"),
        ("save.psu", Vec::new(), "card import card save.psu", "not a .psu save"),
        ("pad.txt", Vec::new(), "demo --headless --input pad.txt", "too large"),
        ("data/patches/demo.pnach", Vec::new(), "demo --headless --frames 0", "not a text file"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write(name, start);
        lengthen(&sandbox, name, 8 << 30);
        let outcome = Outcome::of(&mut sandbox.command_under(&WITHIN_MEANS, command));
        assert!(outcome.status.is_some() && outcome.errors.contains(cause), "{}", outcome.errors);
    }
}

#[test]
fn an_image_of_8_gb_starts_with_the_reads_and_the_memory_of_one_of_80_mb() {
    let sandbox = Sandbox::new();
    disc(&sandbox);
    sandbox.run("info disc.iso").succeeded();
    let [small, large] = [80 << 20, 8 << 30].map(|bytes| {
        lengthen(&sandbox, "disc.iso", bytes);
        let game = sandbox.start("disc.iso --headless --gs null");
        sandbox.wait_for_text("out.txt", "started");
        let figure = |file: &str, label: &str| {
            let text = fs::read_to_string(format!("/proc/{}/{file}", game.0.id())).unwrap();
            text.split_once(label)
                .unwrap()
                .1
                .split_whitespace()
                .next()
                .unwrap()
                .parse::<u64>()
                .unwrap()
        };
        [figure("io", "rchar:"), figure("status", "VmHWM:") << 10]
    });
    // Reading ahead, and the first frames, are further along in one run than in the other.
    assert!(
        large[0] < small[0] + (8 << 20) && large[1] < small[1] + (16 << 20),
        "{small:?} {large:?}"
    );
}
