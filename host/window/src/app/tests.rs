//! The app without a window, worked by a gamepad, which Xvfb cannot give.

use std::fs;

use crossbeam_channel::Receiver;
use session::{Folders, HostOptions};
use tempfile::TempDir;

use super::*;
use crate::menus::{Control, Item};
use crate::view;

const DEMO: &[u8] = include_bytes!("../../../../demo/demo.elf");
const QUIET: &str = "[plugins]\naudio = 'null' # no device here\ngs = 'null'\n";

struct Rig {
    app: App,
    events: Receiver<Event>,
    folder: TempDir,
}

impl Rig {
    /// With these files in the data folder.
    fn new(files: &[(&str, &[u8])]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, bytes) in files {
            session::store::make_folder_for(&folder.path().join(name)).unwrap();
            fs::write(folder.path().join(name), bytes).unwrap();
        }
        let host = Host::new(Folders::new(Some(folder.path())).unwrap(), HostOptions::default());
        let (sender, events) = crossbeam_channel::unbounded();
        let sender = EventSender::new(move |event| drop(sender.send(event)));
        let mut app = App::new(host, &Options::default(), WindowOptions::default(), sender);
        view::install_theme(&app.context);
        app.begin(None);
        let mut rig = Self { app, events, folder };
        rig.wait(|app| app.model.library.progress.is_none());
        rig
    }

    #[track_caller]
    fn wait(&mut self, is_done: impl Fn(&App) -> bool) {
        while !is_done(&self.app) {
            self.app.receive(self.events.recv_timeout(Duration::from_secs(120)).unwrap());
        }
    }

    #[track_caller]
    fn wait_for_notice(&mut self, start: &str) {
        self.wait(|app| app.notices.shown().any(|notice| notice.text.starts_with(start)));
    }

    /// Taps each in turn. Those joined by `+` are held together.
    fn tap(&mut self, controls: &str) {
        for chord in controls.split(' ') {
            for is_down in [true, false] {
                for name in chord.split('+') {
                    self.app.receive(Event::Gamepad(name.into(), is_down));
                }
            }
        }
    }

    fn selected(&self) -> Item {
        let shown = self.app.menus.last().unwrap();
        let mut page = shown.menu.page(&self.app.model);
        page.items.swap_remove(page.nearest(shown.cursor))
    }

    #[track_caller]
    fn go_to(&mut self, label: &str) {
        let found =
            (0..100).any(|_| self.selected().label == label || (self.tap("DPadDown"), false).1);
        assert!(found, "no item is labelled {label}");
    }

    #[track_caller]
    fn choose(&mut self, label: &str) {
        self.go_to(label);
        self.tap("South");
    }

    fn play(&mut self) {
        self.tap("South");
        self.wait(|app| app.model.game.as_ref().is_some_and(|game| game.status.is_some()));
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path().join(name)).unwrap()
    }

    /// How many shapes one pass draws on a screen of this size.
    fn draw(&mut self, width: f32, height: f32) -> usize {
        let screen_rect =
            Some(egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(width, height)));
        let input = egui::RawInput { screen_rect, ..Default::default() };
        let output =
            self.app.context.clone().run_ui(input, |ui| drop(view::draw(ui, &mut self.app)));
        let shapes = output.shapes.len();
        output.drop_without_applying_deltas();
        shapes
    }
}

#[test]
fn a_gamepad_plays_patches_closes_and_resumes() {
    let patch = b"[Extra lives]\npatch=1,EE,01000000,word,00000009\n";
    let mut rig = Rig::new(&[("config.toml", QUIET.as_bytes()), ("cheats/demo.pnach", patch)]);
    rig.play();
    assert!(rig.app.is_moving());
    rig.tap("Select+Start");
    assert!(!rig.app.is_moving());

    // The game must not see the button that resumes it.
    rig.app.receive(Event::Gamepad("South".into(), true));
    assert!(rig.app.menus.is_empty() && !rig.app.is_moving());
    rig.app.receive(Event::Gamepad("South".into(), false));
    assert!(rig.app.is_moving());

    rig.tap("Mode");
    rig.choose("Patches and cheats");
    rig.choose("Extra lives");
    rig.wait(|app| app.model.game.as_ref().unwrap().status.as_ref().unwrap().patches[0].enabled);
    assert!(rig.text("games/demo.toml").contains("Extra lives"));

    rig.tap("East");
    rig.choose("Close game");
    rig.choose("Save and close");
    rig.wait(|app| app.model.game.is_none());
    fs::write(rig.folder.path().join("states/demo.resume.state"), "damaged").unwrap();
    rig.tap("South");
    rig.wait(|app| app.model.game.is_none());
    let page = rig.app.menus[0].menu.page(&rig.app.model);
    assert!(page.text.contains("demo.resume.state"), "{}", page.text);
}

#[test]
fn a_game_takes_a_dropped_disc_and_another_card_and_then_resumes_by_its_setting() {
    let settings = format!("states.resume = true\n{QUIET}");
    let mut rig = Rig::new(&[
        ("config.toml", settings.as_bytes()),
        ("Two/SYSTEM.CNF", b"BOOT2 = cdrom0:\\TWO.ELF;1"),
        ("Two/TWO.ELF", DEMO),
    ]);
    rig.play();
    rig.app.take_dropped(vec![rig.folder.path().join("Two")]);
    rig.choose("Put it in the drive");
    rig.wait_for_notice("put Two in the drive");
    rig.tap("Mode");
    rig.choose("Memory cards");
    rig.choose("Slot 2");
    rig.choose("No card");
    rig.tap("East");
    assert!(rig.text("games/demo.toml").contains("[cards]\nslot2 = \"\""));
    rig.choose("Reset");
    rig.wait_for_notice("reset the console");
    rig.tap("Mode");
    rig.choose("Close game");
    rig.wait(|app| app.model.game.is_none());
    rig.play();
    rig.wait_for_notice("resumed from");
}

#[test]
fn bindings_and_a_plugins_own_settings_are_written_with_comments_kept() {
    let mut rig = Rig::new(&[("config.toml", QUIET.as_bytes())]);
    rig.tap("East");
    rig.choose("Settings");
    rig.tap("RightBumper RightBumper");
    rig.choose("Cross");
    rig.tap("North");
    assert!(
        matches!(rig.selected().control, Control::Bindings(names) if names == ["KeyK", "North"])
    );
    rig.go_to("Dead zone");
    rig.tap("DPadLeft DPadLeft RightBumper");
    rig.choose("Save a state");
    rig.tap("Select+RightBumper");
    let text = rig.text("config.toml");
    for line in [QUIET, "dead_zone = 0.13\n", r#"save_state = ["F1", "Select+RightBumper"]"#] {
        assert!(text.contains(line), "{text}");
    }
    rig.tap("West");
    assert!(!rig.text("config.toml").contains("save_state"));
}

#[test]
fn the_volume_scales_what_the_output_gets() {
    let [full, half] = [100, 50].map(|volume| {
        let settings = format!(
            "plugins = {{ gs = 'null', audio = 'wav' }}\nplugin.wav.path = 'out.wav'\naudio.volume = {volume}"
        );
        let mut rig = Rig::new(&[("config.toml", settings.as_bytes())]);
        let file = rig.folder.path().join("out.wav");
        rig.play();
        rig.wait(|_| file.metadata().unwrap().len() > 70_000);
        rig.app.quit();
        rig.wait(App::is_over);
        bytemuck::pod_collect_to_vec::<u8, i16>(&fs::read(file).unwrap()[100..64_000])
    });
    assert!(full.iter().any(|&level| level > 500));
    assert!(full.iter().map(|level| level / 2).eq(half));
}

#[test]
fn a_broken_settings_file_is_shown_and_never_overwritten() {
    let broken = "[threads]\nmtuv = true\n";
    let mut rig = Rig::new(&[("config.toml", broken.as_bytes())]);
    assert!(rig.app.menus[0].menu.page(&rig.app.model).text.contains("config.toml:2"));
    rig.app.take_dropped(vec![rig.folder.path().into()]);
    assert_eq!(rig.text("config.toml"), broken);
}

#[test]
fn a_dropped_folder_is_scanned_and_searched() {
    let files = [("roms/Kart_Racer.elf", DEMO), ("roms/bad.iso", b"x"), ("roms/notes.bin", b"x")];
    let mut rig = Rig::new(&files);
    rig.app.take_dropped(vec![rig.folder.path().join("roms")]);
    rig.wait(|app| app.model.library.progress.is_none());
    let listed = |app: &App| -> Vec<String> {
        let entries =
            app.model.game_list.places.iter().map(|&place| &app.model.library.entries[place]);
        entries.map(|entry| format!("{}, {}", entry.title, entry.details.kind)).collect()
    };
    let all = ["plugstation demo, Built in", "bad, Cannot be run", "Kart Racer, ELF"];
    assert_eq!(listed(&rig.app), all);
    rig.app.model.game_list.search = "elf RAC".into();
    rig.app.sync();
    assert_eq!(listed(&rig.app), all[2..]);
}

#[test]
fn five_thousand_games_cost_no_more_to_draw_than_a_screenful() {
    let mut rig = Rig::new(&[]);
    let shapes = [100, 5000].map(|count| {
        let demo = rig.app.model.library.entries[0].clone();
        rig.app.model.library.entries.resize(count, demo);
        rig.app.model.library.revision += 1;
        rig.draw(1280.0, 720.0);
        rig.draw(1280.0, 720.0)
    });
    assert!(shapes[0] > 50 && shapes[0] == shapes[1], "{shapes:?}");
}

#[test]
fn every_setting_is_on_a_tab_that_draws_in_a_window_of_any_size() {
    let mut rig = Rig::new(&[]);
    rig.tap("East");
    rig.choose("Settings");
    let mut settings = 0;
    for _ in 0..rig.app.menus[1].menu.page(&rig.app.model).tabs.len() {
        assert!([(1280.0, 720.0), (4.0, 4.0)].iter().all(|&(x, y)| rig.draw(x, y) > 0));
        let items = rig.app.menus[1].menu.page(&rig.app.model).items;
        settings += items
            .iter()
            .filter(|it| !matches!(it.control, Control::None | Control::Heading))
            .count();
        rig.tap("RightBumper");
    }
    let scoped = rig.app.model.preferences.in_scope(&None);
    let of_plugins: usize =
        plugin_api::Kind::ALL.map(|kind| scoped.plugin_rows(kind).len()).iter().sum();
    // The library's folders and the patches have lists instead.
    assert_eq!(settings, scoped.layers.rows().len() + of_plugins - 2);
}
