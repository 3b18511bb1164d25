//! VU1 and the renderer in save states.

use plugin_api::gs::State;
use state::{Image, Snapshot, Thumbnail};
use transfer::{VideoRegisters, Vu1Report};

use super::Pipeline;
use crate::sync::{Receiver, bounded};
use crate::{Error, vu1};

const VU1: &str = "vu1";
const VU1_MARK: &str = "vu1.mark";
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

/// The pipeline's part of a snapshot, read and checked.
pub struct Saved {
    vu1: vu1::Restored,
    mark: Option<Vu1Report>,
    gs: Box<State>,
}

impl Saved {
    /// Reads it.
    pub fn read(snapshot: &Snapshot) -> Result<Self, state::Error> {
        let vu1 = snapshot.get::<vu1::Saved>(VU1)?.validate()?;
        let mark = snapshot.get::<Option<_>>(VU1_MARK)?.map(Vu1Report::restore).transpose()?;
        let mut gs = State::boxed();
        snapshot.memory(GS, State::BYTES)?.copy_to(gs.as_bytes_mut());
        Ok(Self { vu1, mark, gs })
    }

    /// Puts in a renderer at power-on.
    pub fn put_new_gs(snapshot: &mut Snapshot) {
        snapshot.put_memory(GS, State::boxed().as_bytes());
    }
}

impl Pipeline {
    /// Saves VU1, once it has done what is queued. A guest cannot tell.
    pub fn save_vu1(&mut self, snapshot: &mut Snapshot) -> Result<(), state::Error> {
        self.finish_vu1();
        let saved = self.vu1.inspect(|vu1| {
            let mark = self.marks.try_recv().ok();
            vu1.send_mark(mark.clone());
            snapshot.put(VU1_MARK, &mark.as_ref().map(Vu1Report::save))?;
            snapshot.put(VU1, &vu1.saved())
        });
        saved.unwrap_or_else(|| Err(failed("VU1")))
    }

    /// Has the renderer save itself, over its section of `snapshot`, after what is queued.
    pub fn start_saving_gs(&mut self, snapshot: &Snapshot) -> PendingGs {
        let (answer, answered) = bounded(1);
        let earlier = snapshot.image(GS).cloned();
        self.gs_batch.push_call(move |gs| {
            let image = Image::capture(gs.save().as_bytes(), earlier.as_ref());
            let frame = gs.screen.last.as_ref();
            let thumbnail =
                frame.map(|frame| Thumbnail::of(frame.width, frame.height, &frame.pixels));
            answer.send((image, thumbnail.unwrap_or_default())).ok();
        });
        let ticket = self.submit_gs();
        if !self.gs.has_thread() {
            self.gs.wait_for(ticket);
        }
        PendingGs(answered)
    }

    /// Takes over from a saved pipeline, and shows its picture by these registers and this field.
    pub fn restore(&mut self, saved: Saved, display: (VideoRegisters, bool)) -> Result<(), Error> {
        let Saved { vu1, mark, gs: state } = saved;
        self.ask_gs(move |gs| {
            gs.load(&state);
            gs.show_again(display.0, display.1);
        })?;
        self.vu1.inspect(|worker| {
            self.marks.try_iter().for_each(drop);
            worker.send_mark(mark);
            worker.restore(vu1);
            self.vu1_core = worker.core();
        });
        self.check()
    }
}
