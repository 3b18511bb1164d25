//! Crash reports, `--watch` and a program's arguments.

use crate::sandbox::{Sandbox, for_the_guest, guest_with};

#[test]
fn a_crash_is_reported_with_its_calls_code_and_registers() {
    let sandbox = Sandbox::with_guest("session/crash");
    let outcome = sandbox.run("game.elf --headless --report report.json");
    let report = sandbox.report();
    let crash = report["crash"].as_str().unwrap();
    assert!(outcome.status == Some(1) && outcome.errors.starts_with(crash));
    let functions = crash.lines().filter_map(|line| line.split_once('+')?.0.rsplit(' ').next());
    assert_eq!(functions.take(4).collect::<Vec<_>>(), ["inner", "outer", "main", "run_main"]);
    let at_fault = crash.lines().find(|line| line.starts_with('>')).unwrap();
    assert!(at_fault.contains("sw ") && crash.contains("a0 0000000040000010"), "{crash}");
    let error = report["error"].as_str().unwrap();
    assert!(error.contains("store to 0x40000010") && error.contains(", in inner+"), "{error}");
}

#[test]
fn watch_outlasts_an_exit_a_crash_and_a_broken_build() {
    let sandbox = Sandbox::with_guest("session/errands");
    let mut game = sandbox.start("game.elf --headless --gs null --watch --arg say --arg first");
    sandbox.wait_for_text("errors.txt", "has ended with the code 0");
    sandbox.write("game.elf", b"\x7FELF");
    sandbox.wait_for_text("errors.txt", "truncated");
    sandbox.copy(&guest_with("session/crash", &[]), "game.elf");
    sandbox.wait_for_text("errors.txt", ", in inner+");
    sandbox.copy(&guest_with("session/counter", &[]), "game.elf");
    sandbox.wait_for_text("out.txt", "first\nstarted");
    game.signal("TERM");
    assert_eq!(game.status(), Some(0));
}

#[test]
fn arguments_reach_the_program_unless_they_cannot_fit() {
    let sandbox = Sandbox::with_guest("session/errands");
    let mut command = sandbox.command("game.elf --headless --arg say --arg --help --arg say");
    assert_eq!(
        command.args(["--arg", "two words"]).output().unwrap().stdout,
        b"--help\ntwo words\n"
    );
    for words in ["a ".repeat(16), "a".repeat(250)] {
        let outcome = sandbox.run(&format!("game.elf --headless {}", for_the_guest(&words)));
        outcome.failed_with("room for 16 arguments and 256 bytes");
    }
}
