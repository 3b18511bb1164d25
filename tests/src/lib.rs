//! Builds the guest programs in `tests/guests` and runs them on a whole machine.

mod guest;
#[path = "../../plugins/cdvd/tests/discs/pack.rs"]
pub mod pack;
mod run;
mod speaker;

pub use guest::Guest;
pub use run::{Outcome, Run};
pub use speaker::Speaker;
