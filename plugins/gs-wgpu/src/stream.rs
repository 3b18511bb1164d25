//! The work of one submission, as it is gathered on the processor.

use bytemuck::Pod;

use crate::kernel::Kernel;
use crate::records::{PrimitiveRecord, StateRecord};

/// One run of a kernel.
pub struct Dispatch {
    pub kernel: Kernel,
    /// Where its arguments are in [`Stream::words`], in bytes.
    pub arguments: u32,
    pub workgroups: [u32; 3],
}

/// Dispatches and what they read.
#[derive(Default)]
pub struct Stream {
    pub dispatches: Vec<Dispatch>,
    pub words: Vec<u32>,
    pub primitives: Vec<PrimitiveRecord>,
    pub states: Vec<StateRecord>,
}

impl Stream {
    /// The room that the GPU's buffers have.
    pub const WORDS: usize = 3 << 20;
    pub const PRIMITIVES: usize = 64 << 10;
    pub const STATES: usize = 4 << 10;
    /// The most words of a kernel's arguments.
    pub const ARGUMENT_WORDS: usize = 4 << 10;
    /// WebGPU's alignment of a binding.
    const ARGUMENT_ALIGNMENT: usize = 256 / size_of::<u32>();

    /// Whether that many more words, primitives and states fit, with one dispatch.
    pub fn has_room(&self, words: usize, primitives: usize, states: usize) -> bool {
        self.words.len() + words + Self::ARGUMENT_ALIGNMENT + Self::ARGUMENT_WORDS <= Self::WORDS
            && self.primitives.len() + primitives <= Self::PRIMITIVES
            && self.states.len() + states <= Self::STATES
    }

    /// The index that the next word gets.
    pub fn position(&self) -> u32 {
        self.words.len() as u32
    }

    /// Appends values as words, and returns the index of the first.
    pub fn push<T: Pod>(&mut self, values: &[T]) -> u32 {
        let position = self.position();
        self.words.extend_from_slice(bytemuck::cast_slice(values));
        position
    }

    /// Appends a dispatch. Whatever is pushed next directly follows its arguments.
    pub fn dispatch<T: Pod>(&mut self, kernel: Kernel, arguments: T, workgroups: [u32; 3]) {
        self.words.resize(self.words.len().next_multiple_of(Self::ARGUMENT_ALIGNMENT), 0);
        let arguments = self.push(&[arguments]) * size_of::<u32>() as u32;
        self.dispatches.push(Dispatch { kernel, arguments, workgroups });
    }

    pub fn clear(&mut self) {
        self.dispatches.clear();
        self.words.clear();
        self.primitives.clear();
        self.states.clear();
    }
}
