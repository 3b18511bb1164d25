//! The GS as the host sees it: a [`Renderer`] over any [`Backend`].

mod environment;
mod gif;
mod transfer;
mod vertices;

use plugin_api::gs::{DisplayRegisters, Frame, Path, PathState, Renderer, State};

use crate::Backend;
use crate::display::Picture;
use environment::Environment;
use vertices::Kicks;

/// A whole GS, whose pixels are the work of `B`.
pub struct Chip<B> {
    environment: Environment,
    paths: [PathState; 3],
    kicks: Kicks,
    backend: B,
}

impl<B: Backend> Chip<B> {
    /// A GS at power-on, over a backend whose memory is clear.
    pub fn with_backend(backend: B) -> Self {
        Self {
            environment: Environment::new(),
            paths: Default::default(),
            kicks: Kicks::default(),
            backend,
        }
    }

    /// The backend.
    pub fn backend(&self) -> &B {
        &self.backend
    }
}

impl<B: Backend> Renderer for Chip<B> {
    fn transfer(&mut self, path: Path, data: &[[u32; 4]]) {
        let Self { environment, paths, kicks, backend } = self;
        gif::transfer(environment, backend, kicks, &mut paths[path as usize], data);
    }

    fn read(&mut self, out: &mut [[u32; 4]]) {
        self.environment.read(&mut self.backend, bytemuck::cast_slice_mut(out));
    }

    fn vsync(&mut self, registers: &DisplayRegisters, odd_field: bool) -> Frame<'_> {
        self.environment.finish(&mut self.backend);
        let picture = Picture::new(registers, odd_field);
        let (pixels, scale) = self.backend.display(&picture);
        Frame {
            width: picture.width * scale,
            height: picture.height * scale,
            pixels,
            scale,
            scan: picture.scan,
        }
    }

    fn reset(&mut self) {
        self.environment.reset(&mut self.backend);
        self.paths = Default::default();
    }

    fn reset_path(&mut self, path: Path) {
        self.paths[path as usize] = PathState::default();
    }

    fn set_scale(&mut self, scale: u32) {
        self.environment.finish(&mut self.backend);
        self.environment.batcher.supersampled = self.backend.set_scale(scale);
    }

    fn counters(&mut self, report: &mut dyn FnMut(&str, u64)) {
        report("primitives", self.environment.primitives);
        report("gs_batches", self.environment.batcher.batches);
        report("gs_serial_batches", self.environment.batcher.serial_batches);
        self.backend.counters(report);
    }

    fn save(&mut self, state: &mut State) {
        self.environment.save(&mut self.backend, state);
        state.paths = self.paths;
    }

    fn load(&mut self, state: &State) {
        self.environment.load(&mut self.backend, state);
        self.paths = state.paths;
    }
}

/// Implements [`Renderer`] for a tuple struct around a [`Chip`].
#[macro_export]
macro_rules! forward_renderer {
    ($name:ty) => {
        const _: () = {
            use plugin_api::gs::{DisplayRegisters, Frame, Path, Renderer, State};

            impl Renderer for $name {
                fn transfer(&mut self, path: Path, data: &[[u32; 4]]) {
                    self.0.transfer(path, data);
                }

                fn read(&mut self, out: &mut [[u32; 4]]) {
                    self.0.read(out);
                }

                fn vsync(&mut self, registers: &DisplayRegisters, odd_field: bool) -> Frame<'_> {
                    self.0.vsync(registers, odd_field)
                }

                fn reset(&mut self) {
                    self.0.reset();
                }

                fn reset_path(&mut self, path: Path) {
                    self.0.reset_path(path);
                }

                fn set_scale(&mut self, scale: u32) {
                    self.0.set_scale(scale);
                }

                fn counters(&mut self, report: &mut dyn FnMut(&str, u64)) {
                    self.0.counters(report);
                }

                fn save(&mut self, state: &mut State) {
                    self.0.save(state);
                }

                fn load(&mut self, state: &State) {
                    self.0.load(state);
                }
            }
        };
    };
}
