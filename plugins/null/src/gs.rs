//! A renderer that draws nothing, for measuring the rest of the machine.

use plugin_api::gs::{DisplayRegisters, Frame, Path, Renderer, Scan, State};

const BLACK: u32 = u32::from_ne_bytes([0, 0, 0, 255]);
/// Tiny, so that hashing and copying frames costs nothing either.
const WIDTH: u32 = 4;
const HEIGHT: u32 = 3;

/// Ignores every packet and shows black. It hands on the state that it was given.
#[derive(Default)]
pub struct NullGs {
    loaded: Option<Box<State>>,
}

impl Renderer for NullGs {
    fn transfer(&mut self, _: Path, _: &[[u32; 4]]) {}

    fn read(&mut self, out: &mut [[u32; 4]]) {
        out.fill([0; 4]);
    }

    fn vsync(&mut self, _: &DisplayRegisters, _: bool) -> Frame<'_> {
        let pixels = &[BLACK; (WIDTH * HEIGHT) as usize];
        Frame { width: WIDTH, height: HEIGHT, pixels, scale: 1, scan: Scan::Progressive }
    }

    fn reset(&mut self) {}

    fn reset_path(&mut self, _: Path) {}

    fn save(&mut self, state: &mut State) {
        let loaded = self.loaded.get_or_insert_with(State::boxed);
        state.as_bytes_mut().copy_from_slice(loaded.as_bytes());
    }

    fn load(&mut self, state: &State) {
        self.loaded = State::from_bytes(state.as_bytes());
    }
}
