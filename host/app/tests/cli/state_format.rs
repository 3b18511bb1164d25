//! The states of every release still load. `docs/state-format.md` says what to do when one does not.

use std::fs;
use std::path::PathBuf;

use crate::sandbox::{Sandbox, in_project};
use crate::states::busy_game;

const ADVICE: &str = "users' states would break; see docs/state-format.md";

fn kept(name: &str) -> PathBuf {
    in_project("host/app/tests/files/states").join(name)
}

#[test]
fn a_state_of_each_version_runs_to_its_end() {
    for version in 1..=state::VERSION {
        let sandbox = Sandbox::new();
        sandbox.copy(&kept(&format!("version-{version}.elf")), "game.elf");
        sandbox.copy(&kept(&format!("version-{version}.state")), "old.state");
        sandbox.write("ramp.bin", Vec::from_iter(0..=u8::MAX));
        let outcome =
            sandbox.run("game.elf --headless --load-state old.state --frames 100 --wav sound.wav");
        assert!(
            outcome.out.starts_with("done") && outcome.errors.is_empty(),
            "version {version}: {}{}{ADVICE}",
            outcome.out,
            outcome.errors
        );
        let sound = sandbox.read("sound.wav");
        let mut samples = sound[44..].as_chunks().0.iter().copied().map(i16::from_le_bytes);
        assert!(samples.any(|sample| sample > 1000), "the note has stopped; {ADVICE}");
    }
}

#[test]
#[ignore = "it writes the kept files of the present version"]
fn remake_the_kept_state() {
    let sandbox = busy_game();
    sandbox.headless("game.elf --frames 30 --save-state new.state");
    fs::create_dir_all(kept("")).unwrap();
    for (made, extension) in [("game.elf", "elf"), ("new.state", "state")] {
        let name = format!("version-{}.{extension}", state::VERSION);
        fs::write(kept(&name), sandbox.read(made)).unwrap();
    }
    a_state_of_each_version_runs_to_its_end();
}
