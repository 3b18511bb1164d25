//! The interface to VU1 and the renderer, which may lag behind the EE on threads of their own.

pub mod saved;
mod vu1;

use plugin_api::gs::Path;

pub use vu1::{Vu1Command, Vu1Place, Vu1Report, Vu1Start};

use crate::gs::VideoRegisters;
use crate::quad::Quad;

/// VU1 and the renderer. Calls take effect in order; only those that return something wait.
pub trait Graphics {
    /// Sends GIF data to the renderer.
    fn transfer(&mut self, path: Path, data: &[Quad]);
    /// Makes the renderer forget a half-read packet.
    fn reset_path(&mut self, path: Path);
    /// Resets the renderer, all but its memory.
    fn reset_gs(&mut self);
    /// Reads the next quadwords of a local-to-host transfer.
    fn read_back(&mut self, data: &mut [Quad]);
    /// Ends the frame.
    fn vsync(&mut self, registers: &VideoRegisters, odd_field: bool);
    /// Queues work for VU1. What a run kicks takes this place among the GIF data.
    fn vu1(&mut self, command: Vu1Command, words: &[u32]);
    /// Hints that no more work for VU1 is coming soon.
    fn flush_vu1(&mut self);
    /// Reads VU1's state once everything queued is done.
    fn read_vu1(&mut self, place: Vu1Place) -> Quad;
    /// Notes the point that the next [`Horizon::SyncPoint`] waits for.
    fn set_vu1_sync_point(&mut self);
    /// Waits for VU1, and returns what it did since the last report.
    fn collect_vu1(&mut self, horizon: Horizon) -> Vu1Report;
}

/// How far to wait for VU1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Horizon {
    /// Up to the sync point.
    SyncPoint,
    /// For everything queued. This also removes the sync point.
    All,
}
