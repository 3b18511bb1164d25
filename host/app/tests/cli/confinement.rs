//! What a guest or a disc can reach: its folder, and neither a terminal nor a file's name.

use std::fs;
use std::os::unix::fs::symlink;
use std::process::{Command, Stdio};

use crate::pine::Client;
use crate::sandbox::{BINARY, Outcome, Sandbox, for_the_guest, guest_with, succeed};

/// `game/game.elf`, with files beside it and around its folder.
fn nested_game() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy(&guest_with("session/errands", &[]), "game/game.elf");
    sandbox.write("game/hello.txt", "hello");
    sandbox.write("game-other/outside.txt", "outside");
    sandbox
}

fn errands(sandbox: &Sandbox, errands: &str, options: &str) -> Outcome {
    let arguments = for_the_guest(errands);
    sandbox.run(&format!("game/game.elf --headless --gs null {arguments} {options}")).succeeded()
}

/// jpd002/Play-#1452.
#[test]
fn host_is_the_programs_folder_from_wherever_it_is_started() {
    let sandbox = nested_game();
    sandbox.write("game/absolute", format!("host:{}", sandbox.path("game/hello.txt").display()));
    symlink("hello.txt", sandbox.path("game/link")).unwrap();
    let outcome = errands(&sandbox, "cat host:hello.txt cat @absolute cat host0:LINK", "");
    assert_eq!((&*outcome.out, &*outcome.errors), ("hello\nhello\nhello\n", ""));
}

#[test]
fn no_path_or_link_leads_out_of_the_folder_even_when_it_is_writable() {
    let sandbox = nested_game();
    let outside = sandbox.path("game-other");
    symlink("../game-other", sandbox.path("game/relative")).unwrap();
    symlink(&outside, sandbox.path("game/absolute")).unwrap();
    let (absolute, folder) = (outside.display().to_string(), sandbox.path("game"));
    let by_way_of_the_folder = format!("{}/../game-other", folder.display());
    for way in [
        "../game-other",
        "a\\..\\..\\game-other",
        "relative",
        "ABSOLUTE",
        &absolute,
        &by_way_of_the_folder,
    ] {
        sandbox.write("game/old", format!("host:{way}/outside.txt"));
        sandbox.write("game/new", format!("host:{way}/new"));
        let attempts = "cat @old update @old create @old remove @old create @new mkdir @new";
        let outcome = errands(&sandbox, attempts, "--set host.writable=true");
        assert_eq!(outcome.out.matches("cannot").count(), 6, "{way}: {}", outcome.out);
    }
    symlink("../game-other/new", sandbox.path("game/dangling")).unwrap();
    let outcome = errands(&sandbox, "create host:dangling", "--set host.writable=true");
    assert_eq!(outcome.out, "cannot create\n");
    assert_eq!(sandbox.text("game-other/outside.txt"), "outside");
    assert_eq!(fs::read_dir(outside).unwrap().count(), 1);
}

#[test]
fn each_refused_change_names_the_setting_that_allows_it() {
    for errand in
        ["create host:new", "update host:hello.txt", "remove host:hello.txt", "mkdir host:new"]
    {
        let sandbox = nested_game();
        let files =
            || (sandbox.path("game/new").exists(), fs::read(sandbox.path("game/hello.txt")).ok());
        let before = files();
        let refused = errands(&sandbox, errand, "");
        assert!(refused.out.starts_with("cannot") && files() == before, "{errand}");
        assert!(refused.errors.contains("unless host.writable is set"), "{errand}");
        assert_eq!(errands(&sandbox, errand, "--set host.writable=true").out, "");
        assert_ne!(files(), before, "{errand}");
    }
}

#[test]
fn a_terminal_gets_no_control_from_a_guests_text_or_a_message_that_quotes_it() {
    let sandbox = nested_game();
    let text = "\x1b]0;title\x07\u{9B}2J\x08\x0E\x05café";
    sandbox.write("game/text", text);
    sandbox.write("game/path", format!("host:{text}"));
    let arguments = for_the_guest("say @text cat @path load @path exec @path");
    let line =
        format!("\"$BINARY\" game/game.elf --headless --gs null --data-dir data {arguments}");
    // `script` gives a command a terminal, and prints all that the terminal gets.
    let mut script = Command::new("script");
    script.args(["-qec", &line, "/dev/null"]).env("BINARY", BINARY).env("SHELL", "/bin/sh");
    let shown = Outcome::of(script.current_dir(sandbox.path("")).stdin(Stdio::null())).out;
    assert!(
        shown.starts_with("]0;title2Jcafé") && shown.contains("error: cannot start"),
        "{shown:?}"
    );
    assert!(!shown.replace("\r\n", "").contains(char::is_control), "{shown:?}");
    assert_eq!(errands(&sandbox, "say @text", "").out, format!("{text}\n"));
}

#[test]
fn a_discs_boot_name_and_label_steer_no_file_and_no_terminal() {
    let sandbox = Sandbox::new();
    let placeholder = "ABCD_123.45";
    sandbox.copy(&guest_with("session/counter", &[]), &format!("tree/{placeholder}"));
    sandbox.write(
        "tree/SYSTEM.CNF",
        format!("BOOT2 = cdrom0:\\..\\..\\{placeholder};1\nVER = ../\x1bc"),
    );
    let mut pack = Command::new("genisoimage");
    pack.args(["-quiet", "-iso-level", "2", "-V", "../../\x1b[2J", "-o", "plain.iso", "tree"]);
    succeed(pack.current_dir(sandbox.path("")));

    for name in ["ABCD_123.45", "...._....AB", "C:~$_*?|.<>"] {
        let mut image = sandbox.read("plain.iso");
        while let Some(at) = image
            .windows(name.len())
            .position(|each| name != placeholder && each == placeholder.as_bytes())
        {
            image[at..][..name.len()].copy_from_slice(name.as_bytes());
        }
        sandbox.write("disc.iso", image);
        assert!(!sandbox.run("info disc.iso").succeeded().out.contains('\x1b'));
        let (mut game, mut client) = Client::start(&sandbox, "disc.iso");
        client.ask(&[9, 1]).unwrap();
        game.signal("TERM");
        assert_eq!(game.status(), Some(0));
    }
    let files =
        walkdir::WalkDir::new(sandbox.path("")).into_iter().map(|file| file.unwrap().into_path());
    let states: Vec<_> =
        files.filter(|path| path.extension().is_some_and(|end| end == "state")).collect();
    assert_eq!(states.len(), 3);
    for path in states {
        let name = path.strip_prefix(sandbox.path("data/states")).unwrap().to_str().unwrap();
        let id = name.strip_suffix(".01.state").unwrap();
        assert!(id.chars().all(|each| each.is_ascii_alphanumeric() || "-_".contains(each)), "{id}");
    }
}
