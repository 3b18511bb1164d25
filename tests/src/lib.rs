//! Builds the guest programs in `tests/guests` and runs them on a whole machine.

mod guest;
mod run;

pub use guest::Guest;
pub use run::{Outcome, Run};
