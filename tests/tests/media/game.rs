//! A disc that is built as a commercial one is, from `tests/guests/game`.

use crate::discs::open;
use crate::{pack, saved_file, text};
use firmware::rom::Directory;
use machine::{Hashes, Program};
use memcard::Card;
use pad::Replay;
use plugin_api::audio::StereoSample;
use plugstation_tests::{Guest, Run, Speaker};
use std::fs;
use std::path::Path;
use tempfile::TempDir;

/// Five times the half of the driver's buffer.
const SAMPLES: usize = 5 * 4096;
const TEXT: &str = "\
the image's own module runs
cdrom0:\\SLUS_999.01;1 has files of release 3000
disc 12
cdrom0:\\GAME.ELF;1 -title
the image's own module runs
8 pictures
saved
";

/// A sawtooth, upside down on the right.
fn sample(index: usize) -> StereoSample {
    let level = 16 * (index % 1000 + 1) as i16;
    [level, -level]
}

/// The sound chip takes 256 samples of one side, then of the other.
fn music() -> Vec<u8> {
    let block = |start| [0, 1].map(|side| (start..start + 256).map(move |at| sample(at)[side]));
    (0..SAMPLES).step_by(256).flat_map(block).flatten().flat_map(i16::to_le_bytes).collect()
}

/// Also leaves ffmpeg's decoding of the last picture in `last.rgb`.
fn movie(folder: &Path) -> Vec<u8> {
    let matrix = ["8"; 64].join(",");
    let source = "-f lavfi -i testsrc2=size=128x96:rate=30 -frames:v 8";
    pack::run(folder, &format!("ffmpeg {source} -g 1 -q:v 4 -intra_matrix {matrix} movie.m2v"));
    let last = "-vf select=eq(n\\,7) -frames:v 1 -sws_flags neighbor -pix_fmt rgb24";
    pack::run(folder, &format!("ffmpeg -i movie.m2v {last} last.rgb"));
    [fs::read(folder.join("movie.m2v")).unwrap(), vec![0, 0, 1, 0xB7]].concat()
}

fn make_disc(folder: &Path) {
    let read = |guest: Guest| fs::read(guest.path()).unwrap();
    let greeter = read(Guest::module("game/greeter"));
    let image: [(&str, &[u8]); 5] = [
        ("IOPBTCONF", b"@800\nSYSMEM\nCDVDMAN\nFILEIO\nGREETER\nEESYNC\n"),
        ("FILEIO", b"PsIIfileio  3000"),
        ("CDVDMAN", &greeter),
        ("GREETER", &greeter),
        ("UNLISTED", &greeter),
    ];
    pack::iso(
        folder,
        &[
            ("SYSTEM.CNF", b"BOOT2 = cdrom0:\\SLUS_999.01;1\r\nVER = 1.00\r\nVMODE = NTSC\r\n"),
            ("SLUS_999.01", &read(Guest::build("game/boot"))),
            ("GAME.ELF", &read(Guest::build("game/game"))),
            ("MODULES/IOPRP.IMG", &Directory::pack(&[], &image)),
            ("MODULES/MUSIC.IRX", &read(Guest::module("game/music"))),
            ("MOVIE.M2V", &movie(folder)),
            ("MUSIC.PCM", &music()),
        ],
    );
    pack::write(
        folder,
        "disc.cue",
        "FILE disc.iso BINARY\nTRACK 01 MODE1/2048\nINDEX 01 00:00:00\n",
    );
    pack::run(folder, "chdman createcd -i disc.cue -o disc.chd -hs 4896");
}

#[test]
fn a_disc_built_like_a_game_runs_to_its_end_from_iso_and_chd() {
    let folder = TempDir::new().unwrap();
    let folder = folder.path();
    make_disc(folder);
    let hashes = ["disc.iso", "disc.chd"].map(|disc| {
        let ((speaker, heard), card) =
            (Speaker::new(), folder.join(disc).with_added_extension("ps2"));
        let run = Run::new(Program::Disc).card(0, Card::open(&card).unwrap()).frames(200);
        let run = run.plugins(|plugins| {
            (plugins.cdvd, plugins.audio) = (open(&folder.join(disc)), speaker);
            plugins.pad = Box::new(Replay::parse(b"100 start").unwrap());
        });
        // States that are saved and loaded at every stage must not change the run.
        let outcome = run.finish_with(|machine, frame| {
            if disc == "disc.chd" && frame % 7 == 0 {
                let (snapshot, _) = machine.save(None).unwrap().finish().unwrap();
                machine.load(&snapshot).unwrap();
            }
        });
        assert_eq!((text(&outcome), outcome.summary.frames / 10), (TEXT, 10));
        assert_eq!(saved_file(&card, b"BASLUS-99901/progress"), [8, 0, 0, 0]);

        // The driver stops a little before the chip has played all that it was given.
        let heard: Vec<_> = heard.try_iter().skip_while(|&sample| sample == [0, 0]).collect();
        for (index, [left, right]) in heard[..SAMPLES - 1024].iter().enumerate() {
            let sent = sample(index);
            assert!(
                left.abs_diff(sent[0]) <= 2 && right.abs_diff(sent[1]) <= 2,
                "at sample {index}"
            );
        }

        let (frame, expected) =
            (outcome.last_frame.unwrap(), fs::read(folder.join("last.rgb")).unwrap());
        let shown: Vec<u8> =
            frame.pixels.iter().flat_map(|pixel| pixel.to_le_bytes()[..3].to_vec()).collect();
        assert_eq!(shown.len(), expected.len());
        let worst = shown.iter().zip(expected).map(|(ours, theirs)| ours.abs_diff(theirs)).max();
        assert!(worst <= Some(5), "the picture is off by {worst:?}");
        let Hashes { last_frame, audio, ee_ram, .. } = outcome.summary.hashes;
        [last_frame, audio, ee_ram]
    });
    assert_eq!(hashes[0], hashes[1]);
}
