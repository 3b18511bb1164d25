//! The plugin kit: `plugins new`, `plugins check` and the examples.

use std::process::Command;

use crate::sandbox::{Sandbox, bundled_library, demo_elf, in_project, succeed};

const KINDS: [&str; 5] = ["gs", "spu2", "audio", "pad", "cdvd"];

/// Checks the libraries `KIND.so`, then runs the demo from a disc through all five at once.
fn check_and_run_all_kinds(sandbox: &Sandbox) {
    for kind in KINDS {
        let checked = sandbox.run(&format!("plugins check {kind}.so")).succeeded().out;
        assert!(checked.contains("ok       threads"), "{checked}");
        assert_eq!(checked.contains("skipped"), kind == "gs", "{checked}");
    }
    sandbox.write("disc/SYSTEM.CNF", "BOOT2 = cdrom0:\\TEST_123.45;1\n");
    sandbox.write("disc/TEST_123.45", demo_elf());
    sandbox.pack_iso("disc");
    let options = KINDS.map(|kind| format!("--{kind} {kind}.so")).join(" ");
    let (report, messages) = sandbox.headless(&format!("disc.iso --frames 20 -v {options}"));
    assert!(KINDS.iter().all(|&kind| report["plugins"][kind]["name"] == format!("new-{kind}")));
    assert!(report["counts"]["gif_quadwords"].as_u64() > Some(0));
    assert!(messages.contains("audio plugin `new-audio`: 0.3"), "{messages}");
}

#[test]
fn a_new_c_plugin_of_each_kind_builds_passes_and_runs() {
    let sandbox = Sandbox::new();
    for kind in KINDS {
        sandbox.run(&format!("plugins new {kind} new-{kind} --lang c")).succeeded();
        let project = sandbox.path(&format!("new-{kind}"));
        assert!(!succeed(Command::new("make").current_dir(&project)).contains("warning:"));
        sandbox.copy(&project.join(format!("libplugstation_new_{kind}.so")), &format!("{kind}.so"));
    }
    check_and_run_all_kinds(&sandbox);
    sandbox.run("plugins new pad new-gs").failed_with("already exists");
}

#[test]
fn a_new_rust_plugin_of_each_kind_builds_passes_and_runs() {
    let sandbox = Sandbox::new();
    for kind in KINDS {
        sandbox.run(&format!("plugins new {kind} new-{kind}")).succeeded();
        let (project, library) =
            (sandbox.path(&format!("new-{kind}")), format!("libplugstation_new_{kind}.so"));
        sandbox.build_rust(&project, &library, &format!("{kind}.so"));
    }
    check_and_run_all_kinds(&sandbox);
}

#[test]
fn a_rust_plugin_whose_tables_have_another_layout_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.run("plugins new pad odd").succeeded();
    // The example's lock file names versions that this workspace has fetched.
    sandbox.copy(&in_project("plugins/examples/pcm/Cargo.lock"), "odd/Cargo.lock");
    let build_with = |file: &str, old: &str, new: &str| {
        let text = sandbox.text(file);
        assert!(text.contains(old), "{text}");
        sandbox.write(file, text.replace(old, new));
        sandbox.build_rust(&sandbox.path("odd"), "libplugstation_odd.so", "odd.so");
    };
    build_with("odd/Cargo.toml", "plugin-api\" }", "plugin-api\", features = [\"layout\"] }");
    sandbox.run("plugins check odd.so").succeeded();

    let state = "#[repr(C)]\npub struct PsPadState";
    build_with("odd/plugin-api/src/abi/pad.rs", state, &state.replace("(C)", "(C, align(8))"));
    sandbox.run("plugins check odd.so").failed_with("a plugin-api whose tables were altered");
}

#[test]
fn every_bundled_plugin_keeps_the_contract() {
    let sandbox = Sandbox::new();
    let folders = ["null", "gs-software", "spu2", "audio", "pad", "cdvd"].into_iter();
    for folder in folders.chain(cfg!(feature = "wgpu-renderer").then_some("gs-wgpu")) {
        sandbox.copy(&bundled_library(folder), "plugin.so");
        let checked = sandbox.run("plugins check plugin.so").succeeded().out;
        assert_eq!(checked.contains("skipped"), folder == "null", "{checked}");
    }
}

#[test]
fn a_profile_chooses_the_examples_for_one_game_only() {
    let sandbox = Sandbox::new();
    sandbox.build_rust(&in_project("plugins/examples/pcm"), "libpcm.so", "data/plugins/libpcm.so");
    let out = format!("OUT={}", sandbox.path("data/plugins").display());
    succeed(Command::new("make").arg(out).current_dir(in_project("plugins/examples/joystick")));
    sandbox.run("plugins check data/plugins/libpcm.so").succeeded();
    sandbox.run("plugins check data/plugins/libjoystick.so").succeeded();

    let second_button_down = [0, 0, 0, 0, 1, 0, 1, 1];
    sandbox.write("js0", second_button_down);
    sandbox.write(
        "data/games/mine.toml",
        "[plugins]\npad = 'joystick'\naudio = 'pcm'\n\
         [plugin.joystick]\ndevice = '../../js0'\nbuttons = ['cross', 'triangle']\n\
         [plugin.pcm]\npath = '../../out.pcm'\nisolate = true\n",
    );
    sandbox.write("mine.elf", demo_elf());
    sandbox.write("other.elf", demo_elf());
    sandbox.headless("mine.elf --gs null --frames 30 --record pad.txt --wav out.wav");
    assert!(sandbox.text("pad.txt").contains("triangle"));
    let (raw, wav) = (sandbox.read("out.pcm"), sandbox.read("out.wav"));
    assert!(raw.len() > 90_000 && raw == wav[44..]);

    let plugins = &sandbox.headless("other.elf --gs null --frames 1").0["plugins"];
    assert_eq!([&plugins["pad"]["name"], &plugins["audio"]["name"]], ["gamepad", "null"]);
}
