//! What a run writes, and the ways in which it ends.

use std::collections::BTreeSet;
use std::process::Command;

use serde_json::{Value, json};

use crate::sandbox::{BINARY, Running, Sandbox, bundled_library, wait_for};

/// Enough for the demo to have set itself up and drawn.
pub const DRAWN: u32 = 30;

#[test]
fn the_gs_library_runs_from_anywhere_under_any_name() {
    let sandbox = Sandbox::new();
    sandbox.copy(&bundled_library("gs-software"), "elsewhere/renamed.so");
    let (report, messages) = sandbox.headless(&format!(
        "demo --frames {DRAWN} --gs elsewhere/renamed.so --screenshot new/shot.png"
    ));
    assert_eq!(messages, "");
    assert_eq!(report["plugins"]["gs"]["name"], "software");
    assert!(report["plugins"]["gs"]["path"].as_str().unwrap().ends_with("elsewhere/renamed.so"));
    assert_eq!(report["plugins"].as_object().unwrap().len(), 5);
    assert_eq!((&report["ended"], &report["frames"]), (&"frames".into(), &DRAWN.into()));
    let (_, pixels) = sandbox.png("new/shot.png");
    assert!(pixels.chunks(3).collect::<BTreeSet<_>>().len() > 1000);
}

#[test]
fn the_binary_alone_falls_back_on_the_plugins_linked_into_it() {
    let sandbox = Sandbox::new();
    // A link, because a file that was just written may still be open in another test's child.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let alone = folder.path().join("plugstation");
    std::fs::hard_link(BINARY, &alone).unwrap();
    let run = |arguments: &str| {
        let mut command = Command::new(&alone);
        let output = command
            .args(arguments.split(' '))
            .arg("--data-dir")
            .arg(sandbox.path("data"))
            .output()
            .unwrap();
        serde_json::from_slice::<Value>(&output.stdout).unwrap()
    };
    let listed = run("plugins list --json");
    assert!(
        listed.as_array().unwrap().iter().all(|row| row["path"].is_null())
            && listed[10].is_object()
    );
    let report = run("demo --headless --frames 2 --report /dev/stdout");
    assert_eq!(report["plugins"]["gs"], json!({"name": "software", "path": null}));
}

#[test]
fn a_dump_replays_to_the_frames_of_its_run_even_across_a_swap() {
    let sandbox = Sandbox::new();
    sandbox.copy(&bundled_library("gs-software"), "second.so");
    let (run, _) = sandbox.headless(&format!("demo --frames {DRAWN} --dump-gs run.gs"));
    let (replay, _) = sandbox.headless(&format!("run.gs --swap-gs {}=second.so", DRAWN - 2));
    assert_eq!((&replay["ended"], &replay["frames"]), (&"exit".into(), &DRAWN.into()));
    assert_eq!(replay["hashes"]["all_frames"], run["hashes"]["all_frames"]);
    assert!(replay["plugins"]["gs"]["path"].as_str().unwrap().ends_with("second.so"));
    assert!(run["cores"].is_object() && replay.get("cores").is_none());
}

#[test]
fn a_recording_replays_to_the_same_hashes() {
    let sandbox = Sandbox::new();
    let hashes = |options: &str| {
        sandbox.headless(&format!("demo --gs null --frames 60 {options}")).0["hashes"].clone()
    };
    sandbox.write("written.txt", "plugstation-input 1\n5-50 left lx=0\n");
    let recorded = hashes("--input written.txt --record pad.txt");
    assert_eq!(hashes("--input pad.txt"), recorded);
    assert_ne!(hashes(""), recorded);
}

#[test]
fn a_signal_ends_the_run_with_every_file_whole() {
    for signal in ["INT", "TERM"] {
        let sandbox = Sandbox::new();
        let arguments = "demo --headless --gs null --wav out.wav --report report.json";
        let mut game = Running(sandbox.command(arguments).spawn().unwrap());
        wait_for("sound", || {
            sandbox.path("out.wav").metadata().ok().filter(|file| file.len() > 1000)
        });
        game.signal(signal);
        assert_eq!((game.status(), &sandbox.report()["ended"]), (Some(0), &"closed".into()));
        let wav = sandbox.read("out.wav");
        assert_eq!(wav[40..44], (wav.len() as u32 - 44).to_le_bytes());
    }
}

#[test]
fn a_sound_file_that_cannot_be_written_fails_the_run() {
    let outcome = Sandbox::new().run("demo --headless --gs null --frames 30 --wav /dev/full");
    outcome.failed_with("cannot write /dev/full");
}

#[test]
fn the_report_says_what_ran_with_which_settings() {
    let (report, _) =
        Sandbox::new().headless("demo --frames 2 --gs null --set drive.fast_load=true");
    assert_eq!(
        (&report["id"], &report["settings"]["drive"]["fast_load"]),
        (&report["crc"], &true.into())
    );
    assert_eq!(report["where"]["ee"]["threads"][0]["state"], "running");
}

#[test]
fn the_report_names_the_core_that_ran_each_processor() {
    let fastest = if jit::supported() { "recompiler" } else { "interpreter" };
    for interpreted in ["ee", "vu", "iop"] {
        let options = format!("demo --frames 2 --gs null --set {interpreted}.core=interpreter");
        let mut expected = json!({"ee": fastest, "vu": fastest, "iop": fastest});
        expected[interpreted] = "interpreter".into();
        assert_eq!(Sandbox::new().headless(&options).0["cores"], expected);
    }
}

#[test]
fn the_report_gives_an_unimplemented_call_by_number_and_by_the_sdks_name() {
    let (report, _) = Sandbox::with_guest("kernel/text").headless("game.elf --gs null");
    assert_eq!(report["unimplemented"], json!(["kernel 0x7d"]));
    assert_eq!(report["unimplemented_names"], json!(["PSMode"]));
}
