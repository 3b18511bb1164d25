//! Everything that threads wait on. This crate's own tests get a model checker's in its place.

#[cfg(test)]
mod model;

#[cfg(test)]
pub use model::*;
#[cfg(not(test))]
pub use {
    crossbeam_channel::{Receiver, Sender, bounded, unbounded},
    parking_lot::{Condvar, Mutex},
    std::thread,
};
