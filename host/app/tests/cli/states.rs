//! Save states from the command line.

use serde_json::Value;

use crate::outputs::DRAWN;
use crate::pine::{COUNT, Client, EXIT_CODE};
use crate::sandbox::{Sandbox, for_the_guest, guest_with, module};

const NO_THREADS: &str = "--set threads.mtvu=false --set threads.mtgs=false";
const INTERPRETERS: &str =
    "--set ee.core=interpreter --set vu.core=interpreter --set iop.core=interpreter";

/// A sandbox whose `game.elf` uses all of the console, with the files that it needs.
pub fn busy_game() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy(&guest_with("transfer/busy", &["demo/pad.c", "demo/music_chip.c"]), "game.elf");
    sandbox.copy(&module("iop/driver"), "driver.irx");
    sandbox.write("ramp.bin", Vec::from_iter(0..=u8::MAX));
    sandbox
}

fn ending(report: &Value) -> [Value; 3] {
    [&report["hashes"]["last_frame"], &report["hashes"]["ee_ram"], &report["exit_code"]]
        .map(Value::clone)
}

#[test]
fn the_demo_goes_on_in_a_new_process_as_if_unbroken() {
    let sandbox = Sandbox::new();
    let (unbroken, _) = sandbox.headless(&format!("demo --frames {} --wav whole.wav", DRAWN + 3));
    sandbox.headless(&format!("demo --frames {DRAWN} --save-state a.state --wav first.wav"));
    let (resumed, messages) =
        sandbox.headless("demo --frames 3 --load-state a.state --wav second.wav");
    assert_eq!((ending(&resumed), &resumed["frames"]), (ending(&unbroken), &3.into()));
    assert_eq!(messages, "");
    let [whole, first, second] =
        ["whole.wav", "first.wav", "second.wav"].map(|name| sandbox.read(name).split_off(44));
    assert!(whole == [first, second].concat());

    let description = state::file::describe(&sandbox.path("a.state")).unwrap();
    assert_eq!((&*description.title, description.frame), ("demo", DRAWN.into()));
    assert!(description.thumbnail.rgb.iter().any(|&value| value > 100));
}

#[test]
fn a_state_loads_under_other_threads_cores_and_renderers() {
    let sandbox = busy_game();
    sandbox.write("disc/DATA.BIN", [7; 200_000]);
    sandbox.write("pad.txt", "20-40 cross");
    let run = |options: &str| {
        sandbox.headless(&format!("game.elf --disc disc --input pad.txt {options}")).0
    };
    let unbroken = ending(&run(""));
    assert_eq!(unbroken[2], 0);
    run("--frames 2 --save-state a.state");
    let renderer = if cfg!(feature = "wgpu-renderer") { "--gs wgpu" } else { "" };
    for options in [NO_THREADS, renderer, INTERPRETERS] {
        run(&format!("--frames 17 --load-state a.state --save-state a.state {options}"));
    }
    assert_eq!(ending(&run("--load-state a.state")), unbroken);
}

#[test]
fn an_echo_goes_on_from_a_state_sample_for_sample() {
    let sandbox = Sandbox::with_guest("sound/host");
    sandbox.copy(&module("sound/echo"), "echo.irx");
    let sound = |options: &str| {
        sandbox
            .headless(&format!("game.elf --gs null --arg host:echo.irx --wav out.wav {options}"));
        sandbox.read("out.wav").split_off(44)
    };
    let (first, second) = (sound("--frames 9 --save-state a.state"), sound("--load-state a.state"));
    assert!(second.iter().any(|&byte| byte != 0) && sound("") == [first, second].concat());
}

#[test]
fn an_iop_module_run_alone_has_states_too() {
    let sandbox = Sandbox::new();
    sandbox.copy(&module("iop/interrupts"), "alone.irx");
    let frames = sandbox.headless("alone.irx").0["frames"].as_u64().unwrap();
    assert_eq!(sandbox.headless("alone.irx --frames 1 --save-state a.state").0["ended"], "frames");
    let (resumed, _) = sandbox.headless("alone.irx --load-state a.state");
    assert_eq!((&resumed["exit_code"], &resumed["frames"]), (&0.into(), &(frames - 1).into()));
}

/// PCSX2/pcsx2#6437.
#[test]
fn each_unfit_state_is_refused_by_name_and_the_game_goes_on() {
    let sandbox = Sandbox::with_guest("session/counter");
    let id = sandbox.id_of("game.elf");
    sandbox.headless("demo --gs null --frames 1 --save-state demo.state");
    sandbox.headless("game.elf --frames 1 --save-state good.state");
    let good = sandbox.read("good.state");
    let changed = |index: usize| {
        let mut bytes = good.clone();
        bytes[index] ^= 0x40;
        Some(bytes)
    };
    let newer =
        format!("from a newer version of plugstation: its format is {}", state::VERSION ^ 0x40);
    let unfit = [
        (None, "slot 1 is empty"),
        (changed(8), &newer),
        (changed(good.len() - 9), "it is damaged: its checksum is wrong"),
        (Some(good[..good.len() / 2].to_vec()), "it is damaged: it is cut short"),
        (Some(sandbox.read("demo.state")), "from another game or another version of it: demo"),
        (Some(sandbox.read("game.elf")), "it is not a save state"),
    ];

    let (mut game, mut client) = Client::start(&sandbox, "game.elf");
    for (slot, (bytes, cause)) in (1..).zip(unfit) {
        let path = format!("data/states/{id}.{slot:02}.state");
        bytes.inspect(|bytes| sandbox.write(&path, bytes));
        let before = client.read(COUNT);
        assert_eq!(client.ask(&[0xA, slot]), None);
        assert!(client.read(COUNT) > before);
        let errors = sandbox.text("errors.txt");
        let message = errors.lines().last().unwrap();
        assert!(message.contains(&path) && message.contains(cause), "{message}");
        sandbox.run(&format!("game.elf --headless --load-slot {slot}")).failed_with(cause);
    }
    client.write(EXIT_CODE, 3);
    assert_eq!((game.status(), &sandbox.report()["exit_code"]), (Some(0), &3.into()));
    sandbox.run("good.state --headless").failed_with("it is a save state; name its game");
}

/// PCSX2/pcsx2#12008.
#[test]
fn loading_never_rolls_a_card_back_and_says_that_it_has_changed() {
    let sandbox = Sandbox::with_guest("session/errands");
    let errands = "load rom0:SIO2MAN load rom0:MCMAN create mc0:/A wait 40 create @next";
    sandbox.headless(&format!("game.elf {} --frames 30 --save-state a", for_the_guest(errands)));
    let go_on = |file: &str| {
        sandbox.write("next", file);
        sandbox.run("game.elf --headless --load-state a").succeeded()
    };
    assert_eq!(go_on("mc0:/B").errors, "");
    let second = go_on("mc0:/C");
    assert!(second.errors.contains("memory card 1 has changed since this state was saved"));
    assert_eq!(second.out, "");

    sandbox.run("card check").succeeded();
    let listed = sandbox.run("card list --json").json();
    let names: Vec<_> =
        listed["saves"].as_array().unwrap().iter().map(|row| &row["name"]).collect();
    assert_eq!(names, ["A", "B", "C"]);
}

/// PCSX2/pcsx2#11607.
#[test]
fn ten_replays_that_compete_for_the_host_see_the_same_pad_timers_and_disc() {
    let sandbox = busy_game();
    sandbox.write("disc/DATA.BIN", [7; 200_000]);
    sandbox.write("written.txt", "20-40 cross");
    let run = |options: &str| {
        sandbox.run(&format!("game.elf --headless --disc disc {options}")).succeeded().out
    };
    let recorded = run("--input written.txt --record pad.txt");
    assert!(recorded.starts_with("done") && recorded != run(""), "{recorded}");
    std::thread::scope(|scope| {
        for _ in 0..10 {
            scope.spawn(|| assert_eq!(run("--input pad.txt"), recorded));
        }
    });
}
