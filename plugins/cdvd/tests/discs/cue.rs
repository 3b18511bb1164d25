use crate::pack::{self, RAW_SECTOR, SECTOR};
use crate::{open, read};
use plugin_api::cdvd::{Cdvd, Track, TrackKind};
use std::path::Path;
use tempfile::TempDir;

const TONE_SECTORS: u32 = 11;
const SPLIT: &str = "REM a remark\nFILE \"Data Track.bin\" BINARY\n  TRACK 01 MODE2/2352\n    INDEX 01 00:00:00\n\
    FILE \"Tone é.bin\" BINARY\n  TRACK 02 AUDIO\n    FLAGS DCP\n    INDEX 00 00:00:00\n    INDEX 01 00:00:05\n";

struct Parts {
    folder: TempDir,
    iso: Vec<u8>,
    data: Vec<u8>,
    tone: Vec<u8>,
}

impl Parts {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let iso = pack::iso(folder.path(), &[("A", b"a")]);
        let data = pack::spread(&iso, 24, RAW_SECTOR);
        let sample = |index: u32| (((index / 2) as f32 / 16.0).sin() * 9000.0) as i16;
        let tone: Vec<u8> =
            (0..TONE_SECTORS * 1176).flat_map(|index| sample(index).to_le_bytes()).collect();
        pack::write(folder.path(), "Data Track.bin", &data);
        pack::write(folder.path(), "Tone é.bin", [&[0; 5 * RAW_SECTOR][..], &tone].concat());
        Self { folder, iso, data, tone }
    }

    /// Expects the data, a gap of five sectors and the tone.
    #[track_caller]
    fn expect_both_tracks(&self, path: &Path) {
        let mut image = open(path).unwrap();
        let sectors = (self.iso.len() / SECTOR) as u32;
        let tone = Track { kind: TrackKind::Audio, start: sectors + 5, sectors: TONE_SECTORS };
        assert_eq!(
            image.disc().unwrap().tracks,
            [Track { kind: TrackKind::Mode2, start: 0, sectors }, tone]
        );
        assert!(read(&mut image, 0, sectors).unwrap() == self.iso);
        for (sector, expected) in (tone.start..).zip(self.tone.chunks(RAW_SECTOR)) {
            let mut raw = [0; RAW_SECTOR];
            assert!(image.read_raw(sector, &mut raw).unwrap() && raw == expected);
        }
    }
}

#[test]
fn a_sound_track_is_listed_and_read_from_any_layout_and_from_its_chd() {
    let parts = Parts::new();
    let folder = parts.folder.path();
    let sectors = parts.iso.len() / SECTOR;
    let first = "BINARY\nTRACK 01 MODE2/2352\nINDEX 01 00:00:00\nTRACK 02 AUDIO\n";
    pack::write(
        folder,
        "stored.bin",
        [&parts.data[..], &[0; 5 * RAW_SECTOR], &parts.tone].concat(),
    );
    pack::write(folder, "pregap.bin", [&parts.data[..], &parts.tone].concat());
    for (name, sheet) in [
        ("split", SPLIT.to_owned()),
        (
            "stored",
            format!(
                "FILE stored.bin {first}INDEX 00 00:00:{sectors}\nINDEX 01 00:00:{}\n",
                sectors + 5
            ),
        ),
        ("pregap", format!("FILE pregap.bin {first}PREGAP 00:00:05\nINDEX 01 00:00:{sectors}\n")),
    ] {
        parts.expect_both_tracks(&pack::write(folder, &format!("{name}.cue"), sheet));
        pack::run(folder, &format!("chdman createcd -i {name}.cue -o {name}.chd -hs 4896"));
        parts.expect_both_tracks(&folder.join(format!("{name}.chd")));
    }
    // People open the BIN, and should not lose the sound.
    parts.expect_both_tracks(&folder.join("stored.bin"));
}

#[test]
fn sheets_from_other_systems_mean_the_same() {
    let parts = Parts::new();
    let utf16 = format!("\u{FEFF}{SPLIT}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = SPLIT.chars().map(|letter| letter as u8).collect();
    let texts = [
        format!("\u{FEFF}{}", SPLIT.replace('\n', "\r\n")),
        SPLIT.to_lowercase().replace("  ", "\t"),
        SPLIT.to_uppercase().replace('\n', "\r"),
        SPLIT.replace("FILE \"", "FILE \"C:\\Games\\"),
        SPLIT.replace('"', ""),
    ];
    for sheet in texts.into_iter().map(String::into_bytes).chain([utf16, latin1]) {
        parts.expect_both_tracks(&pack::write(parts.folder.path(), "sheet.txt", sheet));
    }
}

#[test]
fn a_bad_sheet_is_refused_with_its_cause() {
    let parts = Parts::new();
    for (from, to, cause) in [
        ("Data Track", "Lost", "names the file \"Lost.bin\", which is missing"),
        ("\"Data", "\"../../Other", "which is missing"),
        ("00:00:05", "00:99:05", "line 9 of the cue sheet: \"00:99:05\" is not a time"),
        ("00:00:05", "70:00:00", "truncated: track 2 lies past its end"),
        ("AUDIO", "VIDEO", "line 6 of the cue sheet: the track mode \"VIDEO\" is unknown"),
        ("é.bin\" BINARY", "é.bin\" MP3", "only BINARY files are read"),
        ("INDEX 01 00:00:05", "", "has no INDEX 01"),
        ("INDEX 00 00:00:00", "INDEX 00 00:00:06", "line 9 of the cue sheet: the times go back"),
        (
            "00:00:05",
            "00:00:05\nTRACK 03 AUDIO\nINDEX 01 00:00:08\nINDEX 00 00:00:09",
            "line 12 of the cue sheet: the times go back",
        ),
    ] {
        let path = pack::write(parts.folder.path(), "bad.cue", SPLIT.replace(from, to));
        let message = open(&path).err().unwrap().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[cfg(unix)]
#[test]
fn a_pipe_with_the_name_of_a_sheet_is_not_waited_for() {
    let parts = Parts::new();
    pack::run(parts.folder.path(), "mkfifo disc.cue");
    let image = open(&parts.folder.path().join("disc.iso")).unwrap();
    assert_eq!(image.disc().unwrap().tracks.len(), 1);
}
