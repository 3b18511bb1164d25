use crate::pack::{self, RAW_SECTOR, SECTOR};
use crate::text;
use cdvd::{Folder, Image};
use machine::Program;
use memcard::Card;
use pad::Replay;
use plugin_api::cdvd::Cdvd;
use plugin_api::{Context, Log, Plugin};
use plugstation_tests::{Guest, Outcome, Run};
use std::fs;
use std::path::Path;
use tempfile::TempDir;

const SYSTEM_CNF: &[u8] = b"BOOT2 = cdrom0:\\SLUS_123.45;1\r\nVER = 1.02\r\nVMODE = NTSC\r\n";
const START: &str = "2004-03-05T06:07:08Z";

pub fn open(path: &Path) -> Box<dyn Cdvd> {
    let context = Context::of::<Image>().with_log(Log::new(|_, _| {}));
    let mut plugin: Box<dyn Cdvd> = if path.is_dir() {
        Box::new(Folder::create(&context).unwrap())
    } else {
        Box::new(Image::create(&context).unwrap())
    };
    plugin.open(path).unwrap();
    plugin
}

fn boot(path: &Path) -> Outcome {
    Run::new(Program::Disc)
        .plugins(|plugins| plugins.cdvd = open(path))
        .set("clock.start", START)
        .frames(120)
        .finish()
}

/// A folder with `disc.iso`, which boots our guest and holds `data`.
fn game(data: &[u8]) -> (TempDir, Vec<u8>) {
    let folder = TempDir::new().unwrap();
    let program = fs::read(Guest::build("media/disc").path()).unwrap();
    let iso = pack::iso(
        folder.path(),
        &[("SYSTEM.CNF", SYSTEM_CNF), ("SLUS_123.45", &program), ("DATA/FILE.BIN", data)],
    );
    (folder, iso)
}

fn sum(bytes: &[u8]) -> String {
    format!(
        "{:08x}",
        bytes.iter().fold(0u32, |sum, &byte| sum.wrapping_mul(31).wrapping_add(byte.into()))
    )
}

#[test]
fn one_disc_in_every_format_boots_to_the_same_hashes() {
    let data = pack::noise(250_000, 1);
    let (folder, _) = game(&data);
    let expected = format!(
        "date 050304, disc 12\nFILE.BIN;1 has 250000 bytes\nsum {}\nread in 23 ms\ntrack 1 at 0\n",
        sum(&data[..40 * SECTOR])
    );
    let from_iso = boot(&folder.path().join("disc.iso"));
    for path in pack::every_format(folder.path()) {
        let outcome = boot(&path);
        assert_eq!(
            (text(&outcome), &outcome.summary.hashes),
            (&*expected, &from_iso.summary.hashes),
            "{path:?}"
        );
    }
    assert_eq!(text(&boot(&folder.path().join("tree"))), expected);
}

#[test]
fn a_guest_lists_and_reads_a_cue_sheets_sound_track() {
    let (folder, iso) = game(&pack::noise(90_000, 1));
    let sound = pack::noise(4 * RAW_SECTOR, 2);
    pack::write(folder.path(), "1.bin", pack::spread(&iso, 24, RAW_SECTOR));
    pack::write(folder.path(), "2.bin", &sound);
    let sheet = "FILE 1.bin BINARY\nTRACK 1 MODE2/2352\nINDEX 1 0:0:0\nFILE 2.bin BINARY\nTRACK 2 AUDIO\nPREGAP 0:2:0\nINDEX 1 0:0:0";
    let outcome = boot(&pack::write(folder.path(), "disc.cue", sheet));
    let tracks = format!(
        "track 1 at 0\ntrack 2 at {}, sound {}\n",
        iso.len() / SECTOR + 150,
        sum(&sound[..2 * RAW_SECTOR])
    );
    assert!(
        text(&outcome).contains("disc 13") && outcome.text.ends_with(&tracks),
        "{}",
        outcome.text
    );
}

#[test]
fn two_discs_with_one_id_each_serve_their_own_data() {
    for seed in [1, 2] {
        let data = pack::noise(90_000, seed);
        let (folder, _) = game(&data);
        let path = folder.path().join("disc.iso");
        let identity = drive::disc::identify_disc(&mut *open(&path)).unwrap();
        let program = drive::disc::identify_program(
            &fs::read(folder.path().join("tree/SLUS_123.45")).unwrap(),
        );
        assert_eq!(
            (&*identity.id, identity.crc, identity.region),
            ("SLUS-12345", program.crc, Some(drive::disc::Region::America))
        );
        assert!(text(&boot(&path)).contains(&sum(&data[..40 * SECTOR])));
    }
}

#[test]
fn a_program_without_a_disc_finds_an_empty_drive() {
    let outcome = Guest::build("media/disc").run().set("clock.start", START).frames(60).finish();
    assert_eq!(text(&outcome), "date 050304, disc 00\n");
}

#[test]
fn a_disc_that_cannot_boot_says_why() {
    let cause = |files: &[(&str, &[u8])], lost_sectors: usize| {
        let folder = TempDir::new().unwrap();
        let iso = pack::iso(folder.path(), files);
        let mut disc = open(&pack::write(
            folder.path(),
            "disc.iso",
            &iso[..iso.len() - lost_sectors * SECTOR],
        ));
        let cause = drive::disc::boot_file(&mut *disc).unwrap_err().to_string();
        assert_eq!(drive::disc::identify_disc(&mut *disc).unwrap_err().to_string(), cause);
        cause
    };
    assert!(cause(&[("MAIN.ELF", b"x")], 0).contains("has no SYSTEM.CNF"));
    assert!(cause(&[("SYSTEM.CNF", b"BOOT = cdrom:\\A.EXE;1")], 0).contains("PlayStation 1 disc"));
    assert!(cause(&[("PSX.EXE", b"x")], 0).contains("PlayStation 1 disc"));
    assert!(
        cause(&[("SYSTEM.CNF", SYSTEM_CNF)], 0)
            .contains("SLUS_123.45;1, named by SYSTEM.CNF, is not on the disc")
    );
    let whole: [(&str, &[u8]); 3] =
        [("SYSTEM.CNF", SYSTEM_CNF), ("SLUS_123.45", b"x"), ("Z/MOVIE", &[1; 9000])];
    assert!(cause(&whole, 2).contains("truncated") && cause(&whole, 2).contains("MOVIE"));
}

#[test]
fn corruption_that_the_guest_reads_ends_the_run_with_its_cause() {
    let (folder, iso) = game(&pack::noise(400_000, 1));
    let mut disc = open(&folder.path().join("disc.iso"));
    let file = drive::disc::iso9660::FileSystem::open(&mut *disc, false)
        .unwrap()
        .find(b"DATA/FILE.BIN")
        .unwrap()
        .unwrap();
    let mut cso = pack::compress(&iso, b"CISO", 1, SECTOR, 0);
    cso[24 + 4 * (file.sector as usize + 39)..][..4].fill(0);
    let error = boot(&pack::write(folder.path(), "disc.cso", cso)).error.unwrap();
    assert!(error.contains("disc.cso") && error.contains("corrupt"), "{error}");
}

#[test]
fn a_programs_own_drivers_reach_the_pad_the_card_and_the_drive() {
    let data = pack::noise(90_000, 1);
    let (folder, _) = game(&data);
    let outcome = Guest::module("media/drivers").same_every_way(|run| {
        let run = run.card(0, Card::in_memory()).set("clock.start", START).frames(60);
        run.plugins(|plugins| {
            plugins.pad = Box::new(Replay::parse(b"0 start lx=16").unwrap());
            plugins.cdvd = open(&folder.path().join("disc.iso"));
        })
    });
    let expected = format!(
        "data {:02x}{:02x}, clock 00 08 07 15 00 05 03 04\n",
        data[0],
        data[2 * SECTOR - 1]
    );
    assert_eq!(text(&outcome), expected);
}

#[test]
fn cdvdman_and_the_registers_show_one_drive() {
    let (folder, _) = game(&[]);
    let outcome = Guest::module("media/one_drive").same_every_way(|run| {
        run.frames(60).plugins(|plugins| plugins.cdvd = open(&folder.path().join("disc.iso")))
    });
    assert_eq!(text(&outcome), "done\n");
}
