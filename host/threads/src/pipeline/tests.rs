//! Both rings and PATH1 together, under a model checker.

use plugin_api::gs::{self, DisplayRegisters, Scan};
use transfer::Vu1Start;

use super::*;
use crate::sync::{check_schedules, thread};

/// Shows, as its picture, the last word of each quadword that it has been sent.
#[derive(Default)]
struct Listener(Vec<u32>);

impl Renderer for Listener {
    fn transfer(&mut self, _: Path, data: &[Quad]) {
        self.0.extend(data.iter().map(|quad| quad[3]));
    }

    fn read(&mut self, out: &mut [Quad]) {
        out.fill([self.0.len() as u32; 4]);
    }

    fn vsync(&mut self, _: &DisplayRegisters, _: bool) -> gs::Frame<'_> {
        let width = self.0.len() as u32;
        gs::Frame { width, height: 1, pixels: &self.0, scale: 1, scan: Scan::Progressive }
    }

    fn reset(&mut self) {}
    fn reset_path(&mut self, _: Path) {}
    fn save(&mut self, _: &mut State) {}
    fn load(&mut self, _: &State) {}
}

/// A pipeline whose microprogram sends the quadword at 0.
fn pipeline(mtvu: bool, mtgs: bool) -> Pipeline {
    let vu = vu::Options { core: vu::Core::Interpreter, ..Default::default() };
    let options = Options { mtvu, mtgs, vu };
    let mut pipeline =
        Pipeline::new(options, Box::<Listener>::default(), "", Box::new(|_| ())).unwrap();
    let code = vu::assemble("xgkick vi0\nnop [E]\nnop").unwrap();
    pipeline.vu1(Vu1Command::Upload { instruction: 0 }, bytemuck::cast_slice(&code));
    pipeline
}

/// Has VU1 send an empty packet that holds `number`.
fn xgkick(pipeline: &mut Pipeline, number: u32) {
    let write = Vu1Command::Write { place: Vu1Place::Data(0), offset: 0, bytes: 16 };
    pipeline.vu1(write, &[1 << 15, 0, 0, number]);
    let start = Vu1Start { instruction: Some(0), top: 0, itop: 0, now: 0, budget: 1000 };
    pipeline.vu1(Vu1Command::Start(start), &[]);
}

fn draw_in_order(mtvu: bool, mtgs: bool, rounds: u32) {
    let mut pipeline = pipeline(mtvu, mtgs);
    for round in 0..rounds {
        xgkick(&mut pipeline, 2 * round);
        pipeline.transfer(Path::Two, &[[0, 0, 0, 2 * round + 1]]);
        match round {
            1 => pipeline.set_vu1_sync_point(),
            2 | 3 | 7 => pipeline.vsync(&VideoRegisters::default(), false),
            4 => assert!(!pipeline.collect_vu1(Horizon::SyncPoint).suspended),
            5 => assert_eq!(pipeline.read_vu1(Vu1Place::Data(0))[3], 10),
            6 => {
                let mut read = [Quad::default()];
                pipeline.read_back(&mut read);
                assert_eq!(read[0][0], 14);
            }
            _ => _ = pipeline.submit_gs(),
        }
    }
    pipeline.vsync(&VideoRegisters::default(), false);
    assert_eq!(pipeline.last_frame().unwrap().pixels, Vec::from_iter(0..2 * rounds));
    let executor = |has_thread| if has_thread { Executor::Thread } else { Executor::Inline };
    assert_eq!(pipeline.executors(), Executors { mtvu: executor(mtvu), mtgs: executor(mtgs) });
    let gs_thread = pipeline.call_gs(|_| thread::current().id()).unwrap();
    assert_eq!(gs_thread != thread::current().id(), mtgs);
    // It must also end with work outstanding.
    xgkick(&mut pipeline, 0);
    pipeline.submit_gs();
    xgkick(&mut pipeline, 0);
}

#[test]
fn packets_reach_the_renderer_in_order_under_any_schedule() {
    check_schedules(1500, || draw_in_order(true, true, 9));
    check_schedules(100, || draw_in_order(true, false, 9));
    check_schedules(100, || draw_in_order(false, true, 9));
}

#[test]
fn full_rings_never_deadlock() {
    check_schedules(25, || draw_in_order(true, true, 2 * RING_BATCHES as u32));
}
