//! Cards, states and settings under kills, signals, full disks and rivals.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::media::psu;
use crate::sandbox::{Outcome, Running, Sandbox, for_the_guest, succeed};

const CARD: &str = "data/cards/Mcd001.ps2";
const STATE: &str = "states/game.state";
const SETTINGS: &str = "data/config.toml";

/// Each file, and a command that replaces it.
const WRITES: [(&str, &str); 3] = [
    (CARD, "card import 1 new.psu"),
    (STATE, "game.elf --headless --gs null --frames 2 --save-state states/game.state"),
    (SETTINGS, "config set gs.scale=2"),
];

/// Makes a write beyond the limit on a file's size fail, as one to a full disk does.
const WITHOUT_SIGXFSZ: [&str; 4] = ["sh", "-c", "trap '' XFSZ; exec \"$@\"", "sh"];

fn with_old_files() -> Sandbox {
    let sandbox = Sandbox::with_guest("session/counter");
    sandbox.write("old.psu", psu(b"OLD", b"old"));
    sandbox.write("new.psu", psu(b"NEW", &[7; 50_000]));
    sandbox.run("card import 1 old.psu").succeeded();
    sandbox.headless(&format!("game.elf --gs null --frames 1 --save-state {STATE}"));
    sandbox.write(SETTINGS, "# A comment, to be kept.\n".repeat(2000) + "gs.scale = 1\n");
    sandbox
}

/// Starts a command, and returns once it has begun to change the folder of `file`.
fn start_writing(sandbox: &Sandbox, file: &str, arguments: &str) -> Running {
    let listing = || {
        let entries = fs::read_dir(sandbox.path(file).with_file_name("")).unwrap().flatten();
        let stamp = |entry: fs::DirEntry| {
            Some((entry.file_name(), entry.metadata().ok()?.modified().ok()?))
        };
        entries.map(stamp).collect::<Vec<_>>()
    };
    let before = listing();
    let mut writer = Running(sandbox.command(arguments).stdout(Stdio::null()).spawn().unwrap());
    while listing() == before && writer.0.try_wait().unwrap().is_none() {
        sleep(Duration::from_micros(200));
    }
    writer
}

/// Kills the command at random moments between its first write and its end.
fn kill_repeatedly((file, arguments): (&str, &str), kills: u32) {
    let sandbox = with_old_files();
    // A state holds the time at which it was saved, so its bytes differ from run to run.
    let contents = || match file {
        STATE => state::file::read(&sandbox.path(file)).unwrap().0.frame.to_le_bytes().to_vec(),
        _ => sandbox.read(file),
    };
    let (old_bytes, old) = (sandbox.read(file), contents());
    let mut writer = start_writing(&sandbox, file, arguments);
    let started = Instant::now();
    assert!(writer.0.wait().unwrap().success());
    let (mut span, new) = (started.elapsed(), contents());
    assert!(old != new);

    let (mut random, mut left_old) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..kills {
        sandbox.write(file, &old_bytes);
        let writer = start_writing(&sandbox, file, arguments);
        sleep(span.mul_f64(random.f64()));
        drop(writer);
        let found = contents();
        assert!(found == old || found == new, "{file} is broken");
        // This keeps the kills around the moment at which the file changes.
        span = span.mul_f64(if found == old { 1.2 } else { 0.8 });
        left_old += u32::from(found == old);
    }
    println!("{left_old} of {kills} kills left the old {file}");
    sandbox.write(file, &old_bytes);
    sandbox.run(arguments).succeeded();
    assert!(contents() == new);
}

#[test]
fn a_kill_leaves_the_old_card_or_the_new() {
    kill_repeatedly(WRITES[0], 70);
}

#[test]
fn a_kill_leaves_the_old_state_or_the_new() {
    kill_repeatedly(WRITES[1], 65);
}

#[test]
fn a_kill_leaves_the_old_settings_or_the_new() {
    kill_repeatedly(WRITES[2], 65);
}

#[test]
fn a_full_disk_gives_a_message_and_keeps_the_old_file() {
    let sandbox = with_old_files();
    let files = || {
        let paths = walkdir::WalkDir::new(sandbox.path("")).sort_by_file_name().into_iter();
        let paths = paths.map(|entry| entry.unwrap().into_path());
        paths
            .filter(|path| path.extension().is_none_or(|end| end != "txt"))
            .map(|path| (fs::read(&path).ok(), path))
            .collect::<Vec<_>>()
    };
    let before = files();
    for (file, arguments) in [WRITES[0], WRITES[2]] {
        let wrapper = [&WITHOUT_SIGXFSZ[..], &["prlimit", "--fsize=1000"]].concat();
        let outcome = Outcome::of(&mut sandbox.command_under(&wrapper, arguments));
        outcome.failed_with(file);
        outcome.failed_with("File too large");
    }
    // The console's memory counts as a file, so a game gets its limit once it has started.
    let arguments = format!("game.elf --headless --gs null --save-state {STATE}");
    let mut game = sandbox.start_under(&WITHOUT_SIGXFSZ, &arguments);
    sandbox.wait_for_text("out.txt", "started");
    succeed(Command::new("prlimit").args(["--fsize=1000", "--pid", &game.0.id().to_string()]));
    game.signal("TERM");
    assert_eq!(game.status(), Some(1));
    assert!(sandbox.text("errors.txt").contains(&format!("cannot write {STATE}: File too large")));
    assert!(files() == before);
}

#[test]
fn a_read_only_folder_or_file_gives_a_message_and_keeps_the_old_file() {
    let sandbox = with_old_files();
    for (file, arguments) in WRITES {
        let (old, folder) = (sandbox.read(file), sandbox.path(file).with_file_name(""));
        for locked in [folder, sandbox.path(file)] {
            let permissions = locked.metadata().unwrap().permissions();
            fs::set_permissions(&locked, Permissions::from_mode(0o555)).unwrap();
            // Permissions bind root only once it has given up its right to pass them.
            let is_root = locked.is_dir() && tempfile::tempfile_in(&locked).is_ok();
            let wrapper =
                if is_root { &["setpriv", "--bounding-set=-dac_override"][..] } else { &[] };
            let outcome = Outcome::of(&mut sandbox.command_under(wrapper, arguments));
            fs::set_permissions(&locked, permissions).unwrap();
            outcome.failed_with(file);
            assert!(sandbox.read(file) == old);
        }
    }
}

#[test]
fn a_file_that_is_replaced_keeps_its_links_and_its_permissions() {
    let sandbox = with_old_files();
    for (file, arguments) in WRITES {
        let (old, target) = (sandbox.read(file), sandbox.path(file).with_extension("target"));
        fs::rename(sandbox.path(file), &target).unwrap();
        fs::set_permissions(&target, Permissions::from_mode(0o640)).unwrap();
        symlink(&target, sandbox.path(file)).unwrap();
        sandbox.run(arguments).succeeded();
        assert!(sandbox.path(file).is_symlink() && fs::read(&target).unwrap() != old);
        assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }
}

#[test]
fn one_instance_alone_writes_a_card_and_a_signal_saves_it() {
    let with_cards = |errands: &str| {
        let errands = for_the_guest(&format!("load rom0:SIO2MAN load rom0:MCMAN {errands}"));
        format!("game.elf --headless --gs null {errands}")
    };
    for signal in ["INT", "TERM"] {
        let sandbox = Sandbox::with_guest("session/errands");
        let mut first =
            sandbox.start(&(with_cards("rewrite mc0:/FIRST") + "--save-state end.state"));
        sandbox.wait_for_text("out.txt", "writing");
        let second = sandbox.run(&with_cards("create mc0:/SECOND")).succeeded();
        assert_eq!(second.out, "cannot create\n");
        assert!(second.errors.contains("another"), "{}", second.errors);
        sandbox.write("in.psu", psu(b"THIRD", b""));
        sandbox.run("card import 1 in.psu").failed_with("another");

        first.signal(signal);
        assert_eq!(first.status(), Some(0));
        state::file::read(&sandbox.path("end.state")).unwrap();
        sandbox.run("card check").succeeded();
        let saves = &sandbox.run("card list --json").json()["saves"];
        assert!(saves[0]["name"] == "FIRST" && saves[1].is_null(), "{saves}");
    }
}
