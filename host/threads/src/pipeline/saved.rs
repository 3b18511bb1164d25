//! VU1 and the renderer in save states.

use plugin_api::gs::State;
use state::{Image, Snapshot, Thumbnail};
use transfer::VideoRegisters;

use super::Pipeline;
use crate::error::Error;
use crate::mtvu;
use crate::ring::Executor;
use crate::sync::{Receiver, bounded};

const VU1: &str = "vu1";
const GS: &str = "gs";

/// The renderer's part of a snapshot, which it makes when it has caught up. The EE need not wait.
pub struct PendingGs(Receiver<(Image, Thumbnail)>);

impl PendingGs {
    /// Waits for it, on any thread.
    pub fn add_to(self, snapshot: &mut Snapshot) -> Result<Thumbnail, state::Error> {
        let (image, thumbnail) = self.0.recv().map_err(|_| failed("the renderer"))?;
        snapshot.put_image(GS, image);
        Ok(thumbnail)
    }
}

fn failed(what: &str) -> state::Error {
    std::io::Error::other(format!("{what} has failed")).into()
}

/// The pipeline's part of a snapshot, read and validated.
pub struct Saved {
    vu1: mtvu::Restored,
    gs: Box<State>,
}

impl Saved {
    /// Reads it.
    pub fn read(snapshot: &Snapshot) -> Result<Self, state::Error> {
        let vu1 = mtvu::Restored::new(snapshot.get(VU1)?)?;
        let mut gs = State::boxed();
        snapshot.memory(GS, State::BYTES)?.copy_to(gs.as_bytes_mut());
        Ok(Self { vu1, gs })
    }

    /// Puts in a renderer at power-on.
    pub fn put_new_gs(snapshot: &mut Snapshot) {
        snapshot.put_memory(GS, State::boxed().as_bytes());
    }
}

impl Pipeline {
    /// Saves VU1, once it has done what is queued. A guest cannot tell.
    pub fn save_vu1(&mut self, snapshot: &mut Snapshot) -> Result<(), state::Error> {
        snapshot.put(VU1, &self.mtvu.save().ok_or_else(|| failed("VU1"))?)
    }

    /// Has the renderer save itself, over its section of `snapshot`, after what is queued.
    pub fn start_saving_gs(&mut self, snapshot: &Snapshot) -> PendingGs {
        let (sender, receiver) = bounded(1);
        let earlier = snapshot.image(GS).cloned();
        self.mtgs.push_call(move |gs| {
            let image = Image::capture(gs.save().as_bytes(), earlier.as_ref());
            let frame = gs.frames.last.as_ref();
            let thumbnail =
                frame.map(|frame| Thumbnail::of(frame.width, frame.height, &frame.pixels));
            sender.send((image, thumbnail.unwrap_or_default())).ok();
        });
        let batch = self.submit_gs();
        if self.mtgs.ring.executor() == Executor::Inline {
            self.mtgs.ring.wait_for(batch);
        }
        PendingGs(receiver)
    }

    /// Takes over from a saved pipeline, and shows its picture by these registers and this field.
    pub fn restore(&mut self, saved: Saved, display: (VideoRegisters, bool)) -> Result<(), Error> {
        let Saved { vu1, gs: state } = saved;
        self.call_gs(move |gs| {
            gs.load(&state);
            gs.show_again(display.0, display.1);
        })?;
        self.mtvu.restore(vu1);
        self.check()
    }
}
