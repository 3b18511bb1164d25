//! States that each release saved in the middle of something still load, and run to a good end.
//! README.md beside this file says how they were made.

mod saved_names;

use std::fs;
use std::path::PathBuf;

use cdvd::Folder;
use memcard::Card;
use plugin_api::cdvd::Cdvd;
use plugin_api::{Context, Plugin};
use plugstation_tests::Run;
use plugstation_tools::guest;
use state::{Snapshot, Value};
use tempfile::TempDir;

const ADVICE: &str = "users' states would break; see docs/state-format.md";
const INTERPRETERS_ALONE: [(&str, &str); 5] = [
    ("ee.core", "interpreter"),
    ("vu.core", "interpreter"),
    ("iop.core", "interpreter"),
    ("threads.mtvu", "false"),
    ("threads.mtgs", "false"),
];

fn kept(name: &str) -> PathBuf {
    guest::project().join("tests/tests/states").join(name)
}

/// The disc that was in the drive, laid out in `folder`.
fn disc(folder: &TempDir) -> Box<dyn Cdvd> {
    let tree = folder.path().join("disc");
    fs::create_dir(&tree).unwrap();
    let data: Vec<u8> = (0..256 * 512u32).flat_map(u32::to_le_bytes).collect();
    fs::write(tree.join("DATA.BIN"), data).unwrap();
    fs::copy(kept("slow.irx"), tree.join("SLOW.IRX")).unwrap();
    let mut plugin = Folder::create(&Context::of::<Folder>()).unwrap();
    plugin.open(&tree).unwrap();
    Box::new(plugin)
}

/// The cards as they were when the state was saved: new, unless the first is kept beside it.
fn cards(name: &str, folder: &TempDir) -> [Card; 2] {
    let paths = ["first.ps2", "second.ps2"].map(|file| folder.path().join(file));
    if let Ok(packed) = fs::File::open(kept(&format!("{name}.ps2.zst"))) {
        fs::write(&paths[0], zstd::decode_all(packed).unwrap()).unwrap();
    }
    paths.map(|path| Card::open(&path).unwrap())
}

/// Each number, name and flag in a value, after the way to it.
fn leaves(value: &Value, path: &str, found: &mut Vec<String>) {
    match value {
        Value::Map(fields) if !fields.is_empty() => {
            for (key, field) in fields {
                let key = key.as_text().map_or_else(|| format!("{key:?}"), str::to_owned);
                leaves(field, &format!("{path}.{key}"), found);
            }
        }
        Value::Array(items) if !items.is_empty() => {
            for (index, item) in items.iter().enumerate() {
                leaves(item, &format!("{path}[{index}]"), found);
            }
        }
        leaf => found.push(format!("{path} = {leaf:?}")),
    }
}

/// The fields of `one`'s chips that `other` lacks, or has otherwise.
fn only_in(one: &Snapshot, other: &Snapshot) -> Vec<String> {
    let [mut ours, theirs] = [one, other].map(|snapshot| {
        let mut found = Vec::new();
        for name in snapshot.names() {
            leaves(&snapshot.value(name).unwrap_or(Value::Null), name, &mut found);
        }
        found.sort();
        found
    });
    ours.retain(|field| theirs.binary_search(field).is_err());
    ours.truncate(20);
    ours
}

#[track_caller]
fn goes_on(name: &str, text: &str) {
    let (_, snapshot) = state::file::read(&kept(&format!("{name}.state"))).expect(ADVICE);
    let [defaults, interpreted] = [&[][..], &INTERPRETERS_ALONE].map(|settings| {
        let folder = TempDir::new().unwrap();
        let [first, second] = cards(name, &folder);
        let run = Run::resume(snapshot.clone()).card(0, first).card(1, second);
        let run = run.plugins(|plugins| plugins.cdvd = disc(&folder));
        let run = settings.iter().fold(run, |run, (key, value)| run.set(key, value));
        let outcome = run.frames(60).finish_with(|machine, frame| {
            // An upgrade that misnames an optional field would otherwise lose it in silence.
            if frame == 0 {
                let (again, _) = machine.save(None).unwrap().finish().unwrap();
                let (lost, new) = (only_in(&snapshot, &again), only_in(&again, &snapshot));
                assert!(lost.is_empty(), "saving again lost {lost:#?} and gave {new:#?}");
            }
        });
        let ending = (&*outcome.text, outcome.exit_code, outcome.error.as_deref());
        assert_eq!(ending, (text, Some(0), None), "{ADVICE}");
        outcome.summary.hashes
    });
    assert_eq!(defaults, interpreted);
}

#[test]
fn a_disc_read_goes_on() {
    for how in ["ee", "stream", "file", "cdvdman", "registers"] {
        goes_on(&format!("version-1/disc-read-{how}"), "done\n");
    }
}

#[test]
fn a_card_write_goes_on() {
    goes_on("version-1/card-write-mcserv", "done\n");
    goes_on("version-1/card-write-sio2", "done\n");
}

#[test]
fn an_ipu_decode_goes_on() {
    goes_on("version-1/ipu-decode", "done\n");
}

#[test]
fn a_stalled_vif_goes_on() {
    goes_on("version-1/vif-stall", "done\n");
}

#[test]
fn a_suspended_microprogram_goes_on() {
    goes_on("version-1/microprogram", "done\n");
}

#[test]
fn a_module_load_goes_on() {
    goes_on("version-1/module-read", "started\ndone\n");
    goes_on("version-1/module-start", "started\ndone\n");
}
