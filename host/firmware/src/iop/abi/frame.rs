//! The frame that a suspended built-in function leaves on the guest's stack.
//!
//! A save state holds it as guest memory, so its layout is part of the state format.

/// What a suspended function keeps on the guest's stack.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub struct Frame {
    /// A callee may store its first four arguments here, and finds the others after them.
    pub callee_arguments: [u32; 8],
    pub entry: u32,
    pub step: u32,
    pub return_address: u32,
    pub gp: u32,
    pub args: [u32; 4],
    pub locals: [u32; 6],
}

pub const FRAME_WORDS: usize = size_of::<Frame>() / 4;
