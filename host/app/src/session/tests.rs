//! What only the window asks of a session, without the window.

use std::fs;

use clap::Parser;
use config::Folders;
use tempfile::TempDir;

use super::{Ended, Plan, Session, Slot};
use crate::cli::Cli;
use crate::game::Game;
use crate::host::Host;

const FIRST: Slot = Slot::Numbered(1);

fn start(data: &TempDir, options: &str) -> Session {
    let line = format!("plugstation --gs null --audio null --pad null {options}");
    let options = Cli::parse_from(line.split_whitespace()).options;
    let host = Host::new(Folders::new(Some(data.path())).unwrap()).unwrap();
    let game = Game::demo(&host, &options.overrides).unwrap();
    let plan = Plan::new(host, game, options, Default::default()).unwrap();
    Session::start(plan, Box::new(|_| {})).unwrap()
}

impl Session {
    /// The frame and the hash of RAM.
    fn moment(&mut self) -> (u64, u64) {
        let summary = self.engine.machine().unwrap().summary();
        (summary.frames, summary.hashes.ee_ram)
    }

    fn after(&mut self, frames: u32) -> (u64, u64) {
        (0..frames).for_each(|_| assert!(self.step().unwrap().is_none()));
        self.moment()
    }

    fn frame_in(&mut self, slot: Slot) -> u64 {
        self.wait_for_saves();
        self.slots().describe(slot).unwrap().unwrap().frame
    }
}

#[test]
fn a_save_a_load_and_a_reset_can_each_be_undone() {
    let data = TempDir::new().unwrap();
    let mut session = start(&data, "");
    let early = session.after(2);
    session.save_slot(FIRST).unwrap();
    assert!(!session.can_undo_save() && !session.can_undo_load());
    let late = session.after(3);
    session.save_slot(FIRST).unwrap();
    assert_eq!(session.frame_in(FIRST), 5);
    session.undo_save().unwrap();
    assert_eq!(session.frame_in(FIRST), 2);

    session.load_slot(FIRST).unwrap();
    assert_eq!(session.moment(), early);
    session.undo_load().unwrap();
    assert_eq!(session.moment(), late);
    session.reset().unwrap();
    assert_eq!(session.after(2), early);
    session.undo_load().unwrap();
    assert_eq!(session.moment(), late);
}

#[test]
fn rewinding_goes_back_in_steps_to_moments_that_repeat() {
    let data = TempDir::new().unwrap();
    let mut session = start(&data, "--set states.rewind=true");
    let moments = [15, 15, 5].map(|frames| session.after(frames));
    for moment in [moments[1], moments[0]] {
        assert!(session.rewind().unwrap());
        assert_eq!(session.moment(), moment);
    }
    assert!(!session.rewind().unwrap());
    assert_eq!(session.after(20), moments[2]);
}

#[test]
fn a_closed_game_resumes_unless_told_not_to_or_its_state_is_damaged() {
    let data = TempDir::new().unwrap();
    fs::write(data.path().join("config.toml"), "states.resume = true").unwrap();
    let mut session = start(&data, "");
    let (closed_at, path) = (session.after(3), session.slots().path(Slot::Resume));
    session.finish(Ok(Ended::Closed)).unwrap();
    assert_eq!(start(&data, "").moment(), closed_at);
    for options in ["--no-resume", "--headless"] {
        assert_eq!(start(&data, options).moment().0, 0);
    }
    fs::write(path, "PLUGSTAT").unwrap();
    let mut session = start(&data, "");
    assert_eq!(session.moment().0, 0);
    assert!(session.take_notices()[0].text.ends_with("it is cut short; starting afresh"));
}

#[test]
fn new_settings_for_the_machine_leave_the_game_where_it_was() {
    let data = TempDir::new().unwrap();
    let unbroken = start(&data, "--headless").after(6);
    let mut session = start(&data, "--headless");
    session.after(3);
    let mut layers = session.layers().clone();
    layers.set("threads.mtvu", "false").unwrap();
    layers.set("console.region", "ntsc").unwrap();
    assert_eq!(session.apply_settings(layers).unwrap(), ["console.region"]);
    assert_eq!(session.after(3), unbroken);
}

#[test]
fn a_recording_run_names_each_setting_of_the_machine_that_has_to_wait() {
    let data = TempDir::new().unwrap();
    let mut session = start(&data, &format!("--record {}", data.path().join("pad").display()));
    let mut layers = session.layers().clone();
    for key in ["drive.fast_load", "states.rewind", "window.overlay"] {
        layers.set(key, "true").unwrap();
    }
    assert_eq!(session.apply_settings(layers).unwrap(), ["drive.fast_load"]);
}
