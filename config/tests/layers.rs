//! Settings as users write them.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;

use plugin_api::Setting;
use plugstation_config::{
    Core, Error, Folders, Hotkey, Layer, Layers, PluginChoice, Settings, Value,
};

const VERSION_1: &str = include_str!("files/version-1.toml");

fn read(bytes: impl AsRef<[u8]>) -> Result<Layers, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("config.toml");
    fs::write(&path, bytes).unwrap();
    let mut layers = Layers::default();
    layers.read(&path, Layer::Config).map(|()| layers)
}

fn example_settings() -> [Setting; 3] {
    [
        Setting::number("volume", 1.0, 0.0..=1.0, ""),
        Setting::list("port1.cross", &["Space"], ""),
        Setting::path("log", ""),
    ]
}

#[track_caller]
fn assert_refused(text: &str, ending: &str) {
    let rows = read(text).and_then(|layers| layers.plugin_rows("example", &example_settings()));
    let message = rows.unwrap_err().to_string();
    assert!(message.ends_with(ending), "{message}");
}

#[test]
fn a_version_1_file_sets_every_value_that_it_names() {
    let layers = read(VERSION_1).unwrap();
    let defaults = Layers::default().rows();
    let written: Vec<_> = layers
        .rows()
        .into_iter()
        .zip(defaults)
        .filter(|(row, _)| row.origin.layer == Layer::Config)
        .collect();
    assert_eq!(written.len(), 31);
    assert!(written.iter().all(|(row, default)| row.value != default.value));
    let settings = layers.settings();
    assert_eq!((settings.ee.core, settings.gs.scale), (Core::Interpreter, 4));
    assert_eq!(settings.clock.start_seconds(), 1_078_099_230);
    let rows = layers.plugin_rows("example", &example_settings()).unwrap();
    assert_eq!(rows[0].value, Value::Number(0.5));
    assert_eq!(rows[1].value.text(), "KeyX\nSouth");
}

#[test]
fn the_windows_tables_of_version_1_are_read() {
    let layers = read(include_str!("files/version-1-player.toml")).unwrap();
    let rows = layers.rows().into_iter().zip(Layers::default().rows());
    assert_eq!(rows.filter(|(row, default)| row.value != default.value).count(), 12);
    let frontend = &layers.settings().frontend;
    assert_eq!(frontend.hotkeys.of(Hotkey::Pause), ["KeyP"]);
    assert_eq!((frontend.audio.volume, frontend.library.paths.len()), (40, 2));
}

#[test]
fn files_saved_by_windows_editors_read_the_same() {
    let expected = read(VERSION_1).unwrap().settings().clone();
    let crlf = VERSION_1.replace('\n', "\r\n");
    for text in [crlf.clone(), format!("\u{FEFF}{crlf}")] {
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.into_bytes(), little, big] {
            assert_eq!(*read(bytes).unwrap().settings(), expected);
        }
    }
}

#[test]
fn a_legacy_code_page_is_allowed_in_comments_only() {
    assert_eq!(read(b"# caf\xE9\ngs.scale = 2").unwrap().settings().gs.scale, 2);
    let message = read(b"\ncards.slot1 = 'caf\xE9'").unwrap_err().to_string();
    assert!(message.ends_with(":2: `cards.slot1` is not UTF-8; save the file as UTF-8"));
}

#[test]
fn mistakes_name_the_file_the_line_and_the_nearest_spelling() {
    assert_refused(
        "[threads]\nmtuv = true",
        "config.toml:2: unknown setting `threads.mtuv`; did you mean `threads.mtvu`?",
    );
    assert_refused("mtvu = true", ":1: unknown setting `mtvu`; did you mean `threads.mtvu`?");
    assert_refused("plugin.gs = 'wgpu'", "did you mean `plugins.gs`?");
    assert_refused(
        "\n\nee.core = 'interpeter'",
        ":3: `ee.core` takes one of recompiler, interpreter, not \"interpeter\"; did you mean `interpreter`?",
    );
    assert_refused("gs.scale = 3", ":1: `gs.scale` takes one of 1, 2, 4, not 3");
    assert_refused("ee.cycle_rate = 0", "takes a whole number from 25 to 400, not 0");
    assert_refused("[plugin.example]\nvolum = 1", "did you mean `plugin.example.volume`?");
    assert_refused("[plugin.example]\nvolume = nan", "a number from 0 to 1, not nan");
    assert_refused("version = 2\nnew = 1", "format version 2, and this release reads up to 1");
    assert!(read("\n[ee").unwrap_err().to_string().contains(":2: not valid TOML"));
}

#[test]
fn the_command_line_wins_and_needs_no_quotes() {
    let mut layers = read("ee.core = 'interpreter'\ngs.scale = 2").unwrap();
    layers.assign(OsStr::new("ee.core=recompiler")).unwrap();
    layers.assign(OsStr::new("plugins.gs=\"null\"")).unwrap();
    layers.set_default("gs.scale", "4").unwrap();
    let settings = layers.settings();
    assert_eq!((settings.ee.core, settings.gs.scale), (Core::Recompiler, 2));
    assert_eq!(settings.plugins.gs, PluginChoice::Name("null".into()));
    let layer_of = |key| layers.origin(key).layer;
    assert_eq!(
        ["ee.core", "gs.scale", "vu.core"].map(layer_of),
        [Layer::CommandLine, Layer::Config, Layer::Default]
    );
    assert!(Settings::with(&["ee.core"]).unwrap_err().to_string().contains("KEY=VALUE"));
}

#[test]
fn paths_in_a_file_are_relative_to_that_file() {
    let text = "plugins.pad = 'libmine.so'\nplugin.example.log = 'out.txt'\nconsole.bios = 'rom'";
    let layers = read(text).unwrap();
    let (file, _) = layers.origin("plugins.pad").file.unwrap();
    assert_eq!(
        layers.settings().plugins.pad,
        PluginChoice::Path(file.with_file_name("libmine.so"))
    );
    let rows = layers.plugin_rows("example", &example_settings()).unwrap();
    assert_eq!(rows[2].value.text(), file.with_file_name("out.txt"));
    assert_eq!(layers.settings().console.bios, file.with_file_name("rom"));
    assert_eq!(read("console.bios = ''").unwrap().settings().console.bios, Path::new(""));
}

#[test]
fn a_games_id_cannot_name_a_profile_outside_the_folder() {
    let folders = Folders::new(Some(Path::new("data"))).unwrap();
    assert_eq!(folders.profile("SLUS-12345".as_ref()), Some("data/games/SLUS-12345.toml".into()));
    assert_eq!(folders.profile("../config".as_ref()), None);
    assert_eq!(folders.profile("/tmp/x".as_ref()), None);
}

#[test]
fn a_file_within_the_size_limit_cannot_cost_much_more_than_its_size() {
    let keys: String = (0..50_000).map(|number| format!("k{number}=1\n")).collect();
    let layers = read(format!("[plugin.a]\n{keys}")).unwrap();
    assert_eq!(layers.origin("plugin.a.k49999").file.unwrap().1, 50_001);
    let long = "a".repeat(500_000);
    assert_refused(&format!("\n[plugin.{long}]\n{keys}"), ":2: a key is at most 256 bytes long");
    assert_refused(&format!("ee.core = '{long}'"), "aaa\"");
}

#[test]
#[cfg(unix)]
fn a_pipe_in_a_files_place_is_refused_without_waiting() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("config.toml");
    assert!(std::process::Command::new("mkfifo").arg(&path).status().unwrap().success());
    let error = Layers::default().read(&path, Layer::Config).unwrap_err();
    assert!(error.to_string().ends_with("it is not a regular file"), "{error}");
}
