//! Swapping the renderer, losing it, and recording what it is told.

use plugin_api::gs::{DisplayRegisters, Frame, Path, Renderer, State};
use plugstation_tests::Guest;
use threads::{Options, Pipeline};

use crate::demo;

fn software() -> Box<dyn Renderer> {
    Box::new(gs_software::Software::new(1))
}

#[test]
fn swapping_the_renderer_at_every_frame_changes_nothing() {
    let guest = Guest::build("transfer/vu1_round_trips");
    let expected = guest.run().finish().summary;
    for mtgs in ["true", "false"] {
        let run = guest.run().set("threads.mtgs", mtgs);
        let swapped =
            run.finish_with(|machine, _| machine.gs().swap_gs(software(), "software").unwrap());
        assert_eq!(swapped.summary.hashes, expected.hashes);
        assert_eq!(swapped.summary.counts["primitives"], expected.counts["primitives"]);
    }
}

#[test]
fn a_dump_begun_in_mid_run_replays_to_the_same_picture() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("demo.gs");
    let mut expected = 0;
    demo::committed().run().frames(demo::FRAMES).finish_with(|machine, frame| {
        if frame == 2 {
            machine.gs().record(Box::new(dump::Writer::create(&path).unwrap())).unwrap();
        } else if frame == demo::FRAMES - 1 {
            machine.gs().finish_recording().unwrap();
            expected = machine.gs().summary().last_frame;
        }
    });
    let pipeline = Pipeline::new(Options::default(), software(), "software", Box::new(|_| ()));
    let mut player = dump::Replayer::open(&path, pipeline.unwrap()).unwrap();
    while player.run_frame().unwrap() {}
    assert_eq!(
        (player.frames(), player.pipeline().summary().last_frame),
        (demo::FRAMES - 3, expected)
    );
}

#[test]
fn a_dump_has_the_same_bytes_with_threads_and_without() {
    let folder = tempfile::tempdir().unwrap();
    let [with, without] = ["true", "false"].map(|threads| {
        let path = folder.path().join(threads);
        let run = demo::committed().run().set("threads.mtvu", threads).set("threads.mtgs", threads);
        run.frames(demo::FRAMES).finish_with(|machine, frame| match frame {
            0 => machine.gs().record(Box::new(dump::Writer::create(&path).unwrap())).unwrap(),
            _ if frame == demo::FRAMES - 1 => machine.gs().finish_recording().unwrap(),
            _ => {}
        });
        std::fs::read(path).unwrap()
    });
    assert!(with == without);
}

struct Broken;

impl Renderer for Broken {
    fn transfer(&mut self, _: Path, _: &[[u32; 4]]) {}

    fn read(&mut self, _: &mut [[u32; 4]]) {}

    fn vsync(&mut self, _: &DisplayRegisters, _: bool) -> Frame<'_> {
        panic!("out of paint")
    }

    fn reset(&mut self) {}

    fn reset_path(&mut self, _: Path) {}

    fn save(&mut self, _: &mut State) {}

    fn load(&mut self, _: &State) {}
}

#[test]
fn a_renderer_that_fails_ends_the_run_with_its_name() {
    let guest = Guest::build("transfer/vu1_round_trips");
    for mtgs in ["true", "false"] {
        let outcome = guest.run().set("threads.mtgs", mtgs).finish_with(|machine, frame| {
            if frame == 1 {
                machine.gs().swap_gs(Box::new(Broken), "broken").unwrap();
            }
        });
        let error = outcome.error.unwrap();
        assert!(error.contains("`broken` failed: out of paint"), "{error}");
    }
}
