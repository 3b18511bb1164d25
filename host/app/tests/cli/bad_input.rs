//! Wrong files, settings and command lines: one clear message each.

use crate::sandbox::{Sandbox, demo_elf};

#[test]
fn a_file_that_cannot_run_is_named_with_the_cause() {
    let sandbox = Sandbox::new();
    let mut for_arm = demo_elf();
    for_arm[18] = 40;
    sandbox.write("empty.elf", "");
    sandbox.write("stub.elf", &demo_elf()[..3]);
    sandbox.write("short.elf", &demo_elf()[..300]);
    sandbox.write("arm.elf", for_arm);
    for name in ["notes.txt", "notes.iso"] {
        sandbox.write(name, "not a disc ".repeat(100));
    }
    let causes = [
        ("missing.elf", "No such file"),
        ("empty.elf", "empty"),
        ("stub.elf", "truncated"),
        ("short.elf", "truncated"),
        ("arm.elf", "MIPS"),
        ("notes.txt", "not an ELF, an IRX, a disc image or a GS dump"),
        ("notes.iso", "truncated, corrupt or not a disc image"),
    ];
    for (file, cause) in causes {
        let outcome = sandbox.run(&format!("{file} --headless --report report.json"));
        outcome.failed_with(&format!(" {file}: "));
        outcome.failed_with(cause);
        assert_eq!((&*outcome.out, &sandbox.report()["ended"]), ("", &"error".into()));
    }
}

#[test]
fn an_unknown_setting_or_plugin_is_named_with_what_was_meant() {
    let sandbox = Sandbox::new();
    let run = |options: &str| sandbox.run(&format!("demo --headless --frames 1 {options}"));
    run("--set threads.mtuv=false").failed_with("did you mean `threads.mtvu`?");
    run("--set plugin.software.thread=1").failed_with("did you mean `plugin.software.threads`?");
    run("--set plugin.softwar.threads=1").failed_with("did you mean `software`?");
    run("--set plugin.software.isolate=true").failed_with("unknown setting");
    run("--gs sofware").failed_with("no gs plugin is named `sofware`; did you mean `software`?");
    run("--gs wav").failed_with("of the kind audio");
    run("--swap-gs 9=nothing").failed_with("no gs plugin is named `nothing`");
    run("--disc missing.iso").failed_with("missing.iso");
    run("--input missing.txt").failed_with("missing.txt");
    sandbox.write("data/config.toml", "[plugins]\npad = 'gampad'");
    run("").failed_with("data/config.toml:2: no pad plugin is named `gampad`");
}

#[test]
fn a_wrong_command_line_has_status_2() {
    let sandbox = Sandbox::new();
    for arguments in
        ["demo --fast", "demo --frames many", "run", "--frames 1 demo", "plugins new gpu x"]
    {
        assert_eq!(sandbox.run(arguments).status, Some(2), "{arguments}");
    }
}

#[test]
fn no_output_overwrites_an_input() {
    let sandbox = Sandbox::new();
    sandbox.write("game.elf", demo_elf());
    sandbox.run("game.elf --headless --frames 1 --wav ./game.elf").failed_with("overwritten");
    assert_eq!(sandbox.read("game.elf"), demo_elf());
}

#[test]
fn with_no_display_the_message_says_what_to_do() {
    Sandbox::new().run("demo").failed_with("--headless");
}

#[test]
fn a_log_is_never_added_to_a_game() {
    let sandbox = Sandbox::new();
    sandbox.write("game.elf", demo_elf());
    let outcome = sandbox.run("game.elf --headless --frames 1 -v --log-file game.elf");
    outcome.failed_with("game.elf: it is not a text file");
    assert!(sandbox.read("game.elf") == demo_elf());
}
