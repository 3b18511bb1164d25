//! From the renderer's frames to the window's surface.

mod deinterlace;
mod frame_times;
pub mod layout;
mod picture_pass;
mod presenter;
mod queue;

pub use frame_times::FrameTimes;
pub use presenter::{Menus, Presenter};
pub use queue::Queue;

/// A deinterlaced frame, laid out as [`session::Frame`] is.
#[derive(Default)]
pub struct Picture {
    pub width: u32,
    pub height: u32,
    pub pixels: Vec<u32>,
}
