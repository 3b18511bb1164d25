//! `--gdb`, driven by gdb-multiarch.

use std::process::Command;

use crate::sandbox::{Running, Sandbox};

fn start(guest: &str) -> (Sandbox, Running, String) {
    let sandbox = Sandbox::with_guest(guest);
    let game = sandbox.start("game.elf --headless --gs null --gdb 0 --report report.json");
    let port = sandbox.wait_for_text("errors.txt", "waiting for gdb on 127.0.0.1:");
    (sandbox, game, port)
}

/// Gives gdb each command, and expects the words beside it to be among what it prints next.
#[track_caller]
fn debug(sandbox: &Sandbox, port: &str, steps: &[(&str, &str)]) {
    const MARK: &str = "<next>";
    let mut gdb = Command::new("timeout");
    gdb.args(["120", "gdb-multiarch", "-nx", "-batch", "-iex", "set debuginfod enabled off"]);
    gdb.arg(sandbox.path("game.elf")).args(["-ex", &format!("target remote 127.0.0.1:{port}")]);
    for (command, _) in steps {
        gdb.args(["-ex", &format!("echo {MARK}"), "-ex", command]);
    }
    let output = gdb.output().unwrap();
    let [out, errors] = [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    let answers: Vec<&str> = out.split(MARK).skip(1).collect();
    assert_eq!(answers.len(), steps.len(), "{out}{errors}");
    for ((command, expected), answer) in steps.iter().zip(answers) {
        assert!(answer.contains(expected), "`{command}` did not give `{expected}`:\n{out}{errors}");
    }
}

#[test]
fn gdb_breaks_steps_watches_and_changes_registers_and_memory() {
    let (sandbox, mut game, port) = start("session/counter");
    let steps = [
        ("info symbol $pc", "__start in section"),
        ("break *add", "Breakpoint 1 at"),
        ("continue", "in add ()"),
        ("continue", "in add ()"),
        ("print $a0", "= 2"),
        ("backtrace", "in main ()"),
        ("stepi", ""),
        ("info symbol $pc", "add + 4"),
        ("set $a0 = 1000", ""),
        ("set $f1 = 1.5", ""),
        ("set $s7_upper = 77", ""),
        ("delete", ""),
        ("watch *(int *)&total", "Hardware watchpoint 2"),
        ("continue", "New value = 1001"),
        ("print $f1 + $s7_upper", "= 78.5"),
        ("delete", ""),
        ("rwatch *(int *)0x200008", "read watchpoint 3"),
        ("continue", "Value = 0"),
        ("delete", ""),
        ("x/x 0x80200000", "0x00000002"),
        ("x/x 0x50000000", "0x50000000"),
        ("set *(int *)0x200008 = 5", ""),
        ("continue", "exited with code 05"),
    ];
    debug(&sandbox, &port, &steps);
    assert_eq!((game.status(), &sandbox.report()["exit_code"]), (Some(0), &5.into()));
    assert_eq!(sandbox.text("out.txt"), "started with 0\ntotal 1004\n");
}

#[test]
fn a_program_runs_on_when_gdb_leaves_and_another_can_come_and_kill_it() {
    let (sandbox, mut game, port) = start("session/counter");
    debug(&sandbox, &port, &[("break main", ""), ("detach", "detached")]);
    sandbox.wait_for_text("out.txt", "started");
    debug(&sandbox, &port, &[("break add", ""), ("continue", "in add ()"), ("kill", "killed")]);
    assert_eq!((game.status(), &sandbox.report()["ended"]), (Some(0), &"closed".into()));
}

#[test]
fn gdb_is_shown_a_crash_where_it_happened() {
    let (sandbox, mut game, port) = start("session/crash");
    let steps =
        [("continue", "SIGSEGV"), ("backtrace", "in outer ()"), ("print/x $a0", "0x40000010")];
    debug(&sandbox, &port, &steps);
    assert_eq!((game.status(), &sandbox.report()["ended"]), (Some(1), &"error".into()));
}

#[test]
fn a_signal_ends_the_wait_for_gdb_and_a_port_in_use_is_named() {
    let (sandbox, mut game, port) = start("session/counter");
    let second = sandbox.run(&format!("game.elf --headless --gdb {port}"));
    second.failed_with(&format!("cannot listen for gdb on port {port}"));
    game.signal("INT");
    assert_eq!((game.status(), &sandbox.report()["frames"]), (Some(0), &0.into()));
}
