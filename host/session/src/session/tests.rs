//! What a front end asks of a session, beyond what the command line's tests reach.

use std::env::consts::DLL_EXTENSION;
use std::fs;
use std::sync::mpsc;

use anyhow::Result;
use plugin_api::Kind;
use tempfile::TempDir;

use crate::*;

const FIRST: Slot = Slot::Numbered(1);

/// With the null plugins, and then these settings.
fn host(data: &TempDir, settings: &[&str]) -> Host {
    let quiet = ["plugins.gs=null", "plugins.audio=null", "plugins.pad=null"];
    let assignments = quiet.iter().chain(settings).map(Into::into).collect();
    let overrides = Overrides { assignments, ..Overrides::default() };
    let folders = Folders::new(Some(data.path())).unwrap();
    Host::new(folders, HostOptions { overrides, ..HostOptions::default() })
}

fn plan(host: Host, options: Options) -> Result<Plan> {
    let game = Game::demo(&host)?;
    Plan::new(host, game, options)
}

fn start_with(data: &TempDir, settings: &[&str], options: Options) -> Session {
    Session::start(plan(host(data, settings), options).unwrap(), Callbacks::default()).unwrap()
}

fn start(data: &TempDir) -> Session {
    start_with(data, &[], Options::default())
}

fn headless() -> Options {
    Options { headless: true, ..Options::default() }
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
    let mut session = start(&data);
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
    let mut session = start_with(&data, &["states.rewind=true"], Options::default());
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
    let mut session = start(&data);
    let (closed_at, path) = (session.after(3), session.slots().path(Slot::Resume));
    session.finish(Ok(Ended::Closed)).unwrap();
    assert_eq!(start(&data).moment(), closed_at);
    for options in [Options { no_resume: true, ..Options::default() }, headless()] {
        assert_eq!(start_with(&data, &[], options).moment().0, 0);
    }
    fs::write(path, "PLUGSTAT").unwrap();
    let mut session = start(&data);
    assert_eq!(session.moment().0, 0);
    assert!(session.take_notices()[0].text.ends_with("it is cut short; starting afresh"));
}

#[test]
fn new_settings_for_the_machine_leave_the_game_where_it_was() {
    let data = TempDir::new().unwrap();
    let unbroken = start_with(&data, &[], headless()).after(6);
    let mut session = start_with(&data, &[], headless());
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
    let options = Options { record: Some(data.path().join("pad")), ..Options::default() };
    let mut session = start_with(&data, &[], options);
    let mut layers = session.layers().clone();
    for key in ["drive.fast_load", "states.rewind", "window.overlay"] {
        layers.set(key, "true").unwrap();
    }
    assert_eq!(session.apply_settings(layers).unwrap(), ["drive.fast_load"]);
}

#[test]
fn the_callback_gets_every_frame_even_after_a_change_of_machine() {
    let data = TempDir::new().unwrap();
    let (sender, frames) = mpsc::channel();
    let frame = Box::new(move |frame: &Frame| sender.send(frame.clone()).unwrap());
    let plan = plan(host(&data, &[]), Options { frames: Some(5), ..headless() }).unwrap();
    let mut session = Session::start(plan, Callbacks { frame, ..Callbacks::default() }).unwrap();
    session.after(2);
    assert_eq!(frames.try_iter().count(), 2);

    let mut layers = session.layers().clone();
    layers.set("threads.mtvu", "false").unwrap();
    session.apply_settings(layers).unwrap();
    session.moment();
    frames.try_iter().for_each(drop);
    assert_eq!(session.run_to_end().unwrap(), Ended::Frames);
    let last = session.last_frame();
    let later: Vec<Frame> = frames.try_iter().collect();
    assert_eq!((later.len(), later.last()), (3, last.as_ref()));
}

#[test]
fn without_a_plugin_child_libraries_and_isolation_are_refused_with_the_cause() {
    const CAUSE: &str = "it needs a child process, and this program has no command that starts one";
    let data = TempDir::new().unwrap();
    let library = data.path().join("plugins/mine").with_extension(DLL_EXTENSION);
    store::write(&library, b"never opened").unwrap();
    let host = host(&data, &["plugin.null.isolate=true"]);
    assert_eq!(host.loader.refusals()[0].cause, CAUSE);
    assert!(
        host.find(Kind::Gs, &library.as_os_str().into()).unwrap_err().to_string().ends_with(CAUSE)
    );
    assert_eq!(host.named(Kind::Gs, "software").unwrap().path, None);

    let started = Session::start(plan(host, headless()).unwrap(), Callbacks::default());
    assert!(describe_error(&started.err().unwrap()).ends_with(CAUSE));
}

#[test]
fn a_plan_refuses_an_output_that_would_overwrite_an_input() {
    let data = TempDir::new().unwrap();
    let path = Some(data.path().join("both"));
    let options = Options { input: path.clone(), report: path, ..headless() };
    let error = plan(host(&data, &[]), options).err().unwrap();
    assert!(error.to_string().ends_with("both is named twice, and would be overwritten"));
}
