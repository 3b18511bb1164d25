//! `.pnach` files in the user's folders.

use crate::sandbox::Sandbox;

/// PCSX2/pcsx2#6220.
#[test]
fn a_bad_line_is_named_and_the_rest_apply_with_the_groups_that_are_on() {
    let sandbox = Sandbox::with_guest("session/counter");
    let crc = sandbox.id_of("game.elf");
    let patches = "patch=0,EE,00200004,word,12G4\npatch=0,EE,00200004,word,0x1234";
    sandbox.write(&format!("data/patches/{crc}.PNACH"), patches);
    let cheats =
        "[End at 3]\npatch=1,EE,E0010003,extended,00200000\npatch=1,EE,20200008,extended,9";
    sandbox.write("data/cheats/game.pnach", cheats);

    let outcome = sandbox.run("game.elf --headless --frames 10").succeeded();
    assert_eq!(outcome.out, "started with 1234\n");
    assert_eq!(
        outcome.errors,
        format!(
            "warning: data/patches/{crc}.PNACH:1: `12G4` is not hexadecimal; line 1 is skipped\n"
        )
    );
    sandbox.write("data/games/game.toml", "patches.enabled = 'Other; end at 3'");
    let (report, _) = sandbox.headless("game.elf --frames 10");
    assert_eq!((&report["exit_code"], &report["frames"]), (&9.into(), &4.into()));
}

#[test]
fn a_program_that_another_starts_gets_its_own_patches() {
    let sandbox = Sandbox::with_guest("session/counter");
    let crc = sandbox.id_of("game.elf");
    sandbox.write(&format!("data/patches/{crc}.pnach"), "patch=0,EE,00200004,byte,77");
    sandbox.copy(&crate::sandbox::guest_with("session/errands", &[]), "launcher.elf");
    let outcome = sandbox.run("launcher.elf --headless --frames 9 --arg exec --arg host:game.elf");
    assert_eq!(outcome.succeeded().out, "started with 77\n");
}
