//! MTVU and MTGS: VU1 and the renderer, each fed in batches through a bounded ring.
//!
//! A ring is emptied either by a thread of its own or by the thread that fills it. The work is the
//! same code in the same order, and batch boundaries mean nothing, so the results are the same.
//!
//! `mtvu` and `mtgs` each hold both ends of one `ring`, and `path1` carries XGKICK's packets from
//! one worker to the other. [`Pipeline`] is the two together, as the EE's thread drives them.

mod append;
mod error;
mod mtgs;
mod mtvu;
mod path1;
mod pipeline;
mod ring;
mod sync;

pub use error::Error;
pub use mtgs::{Frame, FrameSink, Recorder};
pub use pipeline::{Executors, Options, PendingGs, Pipeline, Saved, Summary};
pub use ring::Executor;
