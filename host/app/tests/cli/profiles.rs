//! Where settings and plugins come from, and where they never do.

use crate::sandbox::{Sandbox, demo_elf};

#[test]
fn config_show_gives_each_value_with_its_layer() {
    let sandbox = Sandbox::new();
    sandbox.write("Game.ELF", demo_elf());
    let id = sandbox.id_of("Game.ELF");
    sandbox.write("data/config.toml", "gs.scale = 2\nvu.core = 'interpreter'\nee.cycle_rate = 50");
    sandbox.write(&format!("data/games/{id}.toml"), "gs.scale = 4\nee.cycle_rate = 75");
    sandbox.write("data/games/Game.toml", "ee.cycle_rate = 130\n[plugin.software]\nthreads = 3");

    let shown = sandbox.run("config show Game.ELF --set threads.mtvu=false").succeeded().out;
    let lines: Vec<String> =
        shown.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for expected in [
        "threads.mtgs = true # default",
        "vu.core = \"interpreter\" # config, data/config.toml:2",
        &format!("gs.scale = 4 # profile, data/games/{id}.toml:1"),
        "ee.cycle_rate = 130 # profile, data/games/Game.toml:1",
        "plugin.software.threads = 3 # profile, data/games/Game.toml:3",
        "threads.mtvu = false # command line",
    ] {
        assert!(lines.iter().any(|line| line == expected), "{expected} is not in {shown}");
    }
    let for_the_game = sandbox.run("config show Game.ELF --json").json();
    assert_eq!(
        [&for_the_game["gs"]["scale"], &for_the_game["plugin"]["software"]["threads"]],
        [4, 3]
    );
    assert_eq!(sandbox.run("config show --json").json()["gs"]["scale"], 2);

    sandbox.write("data/config.toml", shown);
    assert_eq!(sandbox.run("config show --json").json()["ee"]["cycle_rate"], 130);
}

#[test]
fn config_set_changes_one_value_and_writes_nothing_wrong() {
    let sandbox = Sandbox::new();
    sandbox.write("data/config.toml", "[gs]\nscale = 4 # sharp\n");
    sandbox.run("config set gs.scale=2").succeeded();
    sandbox.run("config set gs.scale=3").failed_with("gs.scale");
    sandbox.run("config set plugins.gs=sofware").failed_with("did you mean `software`?");
    sandbox.run("config set plugin.software.thread=1").failed_with("did you mean");
    assert_eq!(sandbox.text("data/config.toml"), "[gs]\nscale = 2 # sharp\n");
    sandbox.run("config set plugin.software.threads=3").succeeded();
    assert_eq!(sandbox.run("config show --json").json()["plugin"]["software"]["threads"], 3);
}

#[test]
fn nothing_beside_a_game_or_in_the_current_directory_is_loaded() {
    let sandbox = Sandbox::new();
    sandbox.build_faulty("trap.so", &["ON_LOAD=creat(\"sprung\", 0600)"]);
    for folder in [".", "roms"] {
        for library in ["libplugstation_null.so", "plugins/libplugstation_null.so"] {
            sandbox.copy(&sandbox.path("trap.so"), &format!("{folder}/{library}"));
        }
        for file in ["config.toml", "game.toml", "games/game.toml", "plugstation.toml"] {
            sandbox.write(&format!("{folder}/{file}"), "plugins.pad = './trap.so'");
        }
    }
    sandbox.write("roms/game.elf", demo_elf());
    let game = "roms/game.elf --gs null --frames 1";
    assert_eq!(sandbox.headless(game).0["plugins"]["pad"]["name"], "gamepad");

    // Even the user's own file cannot reach the current directory by a relative path.
    sandbox.write("data/config.toml", "plugins.pad = './trap.so'");
    sandbox.run(&format!("{game} --headless")).failed_with("data/trap.so");
    assert!(!sandbox.path("sprung").exists());
}

#[test]
fn the_settings_page_has_a_row_for_every_setting_of_the_host() {
    let [settings, window] = ["docs/settings.md", "docs/window.md"]
        .map(|page| std::fs::read_to_string(crate::sandbox::in_project(page)).unwrap());
    for row in config::Layers::default().rows() {
        let hotkey = row.key.strip_prefix("hotkeys.");
        let (page, name) = hotkey.map_or((&settings, &*row.key), |name| (&window, name));
        assert!(page.contains(&format!("`{name}`")), "{} is not documented", row.key);
    }
}
