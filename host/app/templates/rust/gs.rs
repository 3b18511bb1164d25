//! The frame of a renderer: it counts what it is sent, and shows the background colour.

use plugin_api::gs::{DisplayRegisters, Frame, Path, Renderer, Scan, State};
use plugin_api::{Context, Export, Plugin, Result};

plugin_api::export!([Export::gs::<Backdrop>()]);

const WIDTH: u32 = 640;
const HEIGHT: u32 = 448;

struct Backdrop {
    state: Box<State>,
    pixels: Vec<u32>,
    quadwords: u64,
}

impl Plugin for Backdrop {
    const NAME: &'static str = "@NAME@";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &'static str = "Shows the background colour";

    fn create(_: &Context) -> Result<Self> {
        let pixels = vec![0; (WIDTH * HEIGHT) as usize];
        Ok(Self { state: State::boxed(), pixels, quadwords: 0 })
    }
}

impl Renderer for Backdrop {
    /// A renderer parses GIF packets here, and draws into `state.memory`.
    fn transfer(&mut self, _: Path, data: &[[u32; 4]]) {
        self.quadwords += data.len() as u64;
    }

    fn read(&mut self, out: &mut [[u32; 4]]) {
        out.fill([0; 4]);
    }

    fn vsync(&mut self, registers: &DisplayRegisters, _: bool) -> Frame<'_> {
        let [red, green, blue, ..] = registers.bgcolor.to_le_bytes();
        self.pixels.fill(u32::from_ne_bytes([red, green, blue, 255]));
        let pixels = &self.pixels;
        Frame { width: WIDTH, height: HEIGHT, pixels, scale: 1, scan: Scan::Progressive }
    }

    fn reset(&mut self) {
        let mut fresh = State::boxed();
        fresh.memory.copy_from_slice(&self.state.memory);
        self.state = fresh;
    }

    fn reset_path(&mut self, path: Path) {
        self.state.paths[path as usize] = Default::default();
    }

    fn counters(&mut self, report: &mut dyn FnMut(&str, u64)) {
        report("gif_quadwords", self.quadwords);
    }

    fn save(&mut self, state: &mut State) {
        state.as_bytes_mut().copy_from_slice(self.state.as_bytes());
    }

    fn load(&mut self, state: &State) {
        self.state.as_bytes_mut().copy_from_slice(state.as_bytes());
    }
}
