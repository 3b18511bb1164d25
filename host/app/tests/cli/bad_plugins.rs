//! No bad plugin takes the host down.

use std::fs;

use crate::sandbox::{Sandbox, bundled_library, demo_elf};

const DEMO: &str = "demo --gs null --frames 6";

#[test]
fn an_unfit_library_is_refused_with_the_reason_and_harms_nothing() {
    let sandbox = Sandbox::new();
    let whole = fs::read(bundled_library("null")).unwrap();
    sandbox.write("data/plugins/truncated.so", &whole[..whole.len() / 8]);
    sandbox.write("data/plugins/text.so", "not a library ".repeat(20));
    sandbox.build_faulty("data/plugins/stranger.so", &["plugstation_plugins=other"]);
    sandbox.build_faulty("data/plugins/newer.so", &["ABI=2"]);
    sandbox.build_faulty("data/plugins/hole.so", &["POLL=NULL"]);
    sandbox.build_faulty("data/plugins/crash.so", &["ON_LOAD=*(volatile int *)0 = 0"]);
    let reasons = [
        ("truncated.so", "truncated"),
        ("text.so", "cannot be loaded as a shared library"),
        ("stranger.so", "not a plugin"),
        ("newer.so", "a newer plugin ABI: version 2"),
        ("hole.so", "its function `poll` in \"pad/1\" is null"),
        ("crash.so", "SIGSEGV"),
    ];
    let listed = sandbox.run("plugins list").succeeded().out;
    for (file, reason) in reasons {
        let is_its_line = |line: &&str| line.starts_with("refused: ") && line.contains(file);
        assert!(listed.lines().find(is_its_line).unwrap().contains(reason), "{listed}");
        let outcome = sandbox.run(&format!("{DEMO} --headless --pad data/plugins/{file}"));
        outcome.failed_with(file);
        outcome.failed_with(reason);
    }
    assert_eq!(sandbox.headless(DEMO).0["frames"], 6);
}

#[test]
fn a_plugin_of_the_wrong_kind_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.build_faulty("fine.so", &[]);
    let outcome = sandbox.run("demo --headless --gs fine.so");
    outcome.failed_with("it holds no gs plugin, only the pad plugin `faulty`");
}

#[test]
fn a_library_is_probed_once_until_it_changes() {
    let sandbox = Sandbox::new();
    sandbox.build_faulty("data/plugins/chatty.so", &["ON_LOAD=write(1, \"opened\", 6)"]);
    let probes = || sandbox.run("config show").succeeded().errors;
    assert_eq!([probes(), probes()], ["opened", ""]);
    sandbox.build_faulty("data/plugins/chatty.so", &["ON_LOAD=write(1, \"change\", 6)"]);
    assert_eq!(probes(), "change");
}

#[test]
fn an_error_in_input_or_audio_is_said_once_and_the_game_goes_on() {
    let sandbox = Sandbox::new();
    sandbox.build_faulty("error.so", &["FAULT=host->error(host, \"no luck\"); return false"]);
    let (report, messages) = sandbox.headless(&format!("{DEMO} --pad error.so --audio error.so"));
    assert_eq!((&report["ended"], messages.lines().count()), (&"frames".into(), 2));
    assert!(
        messages.contains("pad plugin `faulty`: no luck; going on without input"),
        "{messages}"
    );
    assert!(messages.contains("audio plugin `faulty`: no luck; going on without sound"));
}

#[test]
fn a_panic_names_the_plugin_and_ends_the_game_only_if_it_has_to() {
    let sandbox = Sandbox::new();
    sandbox.run("plugins new gs shaky").succeeded();
    let renderer = sandbox.text("shaky/src/lib.rs");
    let source = renderer
        .replace("self.quadwords += data.len() as u64;", "assert!(data.is_empty(), \"oops\");")
        .replace(
            "[Export::gs::<Backdrop>()]",
            "[Export::gs::<Backdrop>(), Export::audio::<Backdrop>()]",
        )
        + "impl plugin_api::audio::Audio for Backdrop {
               fn play(&mut self, _: &[[i16; 2]]) -> Result<()> { panic!(\"oops\") }
           }";
    sandbox.write("shaky/src/lib.rs", source);
    sandbox.build_rust(&sandbox.path("shaky"), "libplugstation_shaky.so", "shaky.so");

    let (report, messages) = sandbox.headless(&format!("{DEMO} --audio shaky.so"));
    assert_eq!(report["frames"], 6);
    assert!(messages.contains("warning: audio plugin `shaky`: it panicked: oops"), "{messages}");

    let outcome = sandbox.run("demo --headless --frames 60 --gs shaky.so");
    assert_eq!(outcome.status, Some(1));
    assert!(
        outcome.errors.contains("error: gs plugin `shaky`: it panicked: oops"),
        "{}",
        outcome.errors
    );

    let checked = sandbox.run("plugins check shaky.so");
    assert_eq!(checked.status, Some(1));
    assert!(checked.out.contains("FAILED   lifetime: gs plugin `shaky`: it panicked: oops"));
}

fn survives_in_isolation(kind: &str, fault: &str, cause: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.build_faulty("data/plugins/faulty.so", &[&format!("FAULT={fault}")]);
    sandbox.write(
        "data/config.toml",
        format!("plugins.{kind} = 'faulty'\nplugin.faulty.isolate = true"),
    );
    let (report, messages) = sandbox.headless(&format!("{DEMO} --record pad.txt"));
    assert_eq!(report["frames"], 6);
    let lines: Vec<&str> = messages.lines().collect();
    let start = format!("warning: {kind} plugin `faulty`: {cause}");
    assert!(lines.iter().all(|line| line.starts_with(&start)), "{messages}");
    let endings: Vec<&str> = lines.iter().filter_map(|line| line.rsplit("; ").next()).collect();
    assert_eq!(endings, ["restarting it", "restarting it", "going on without it"]);
    sandbox
}

#[test]
fn an_isolated_plugin_that_crashes_is_restarted_and_then_dropped() {
    let sandbox = survives_in_isolation("pad", "*(volatile int *)0 = 0", "it crashed (signal: 11");
    assert!(sandbox.text("pad.txt").contains("start"));
    let checked = sandbox.run("plugins check faulty");
    assert!(checked.status == Some(1) && checked.out.contains("FAILED   lifetime: it crashed"));
}

#[test]
fn an_isolated_plugin_that_hangs_is_restarted_and_then_dropped() {
    survives_in_isolation("audio", "for (;;) pause()", "it hung");
}

#[test]
fn an_isolated_disc_plugin_gets_its_disc_back_after_a_crash() {
    let sandbox = Sandbox::new();
    sandbox.write("disc/SYSTEM.CNF", "BOOT2 = cdrom0:\\TEST_123.45;1\n");
    sandbox.write("disc/TEST_123.45", demo_elf());
    sandbox.pack_iso("disc");
    sandbox.build_faulty(
        "once.so",
        &["FAULT=if (open(\"crashed\", O_CREAT | O_EXCL, 0600) >= 0) abort()"],
    );
    let game = "disc.iso --gs null --frames 3";
    let (report, messages) =
        sandbox.headless(&format!("{game} --cdvd once.so --set plugin.faulty.isolate=true"));
    assert!(messages.contains("cdvd plugin `faulty`: it crashed"), "{messages}");
    assert_eq!(report["hashes"], sandbox.headless(game).0["hashes"]);
}
