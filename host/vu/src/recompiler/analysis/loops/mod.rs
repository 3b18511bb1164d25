//! Pairs the iterations of a loop, so that each half of a wide host register holds one of two.
//!
//! Exact arithmetic takes twenty host instructions where the guest has one, and this halves them.
//! [`trace`] turns two iterations into a dataflow [`graph`], and [`schedule`] merges what both do
//! alike and puts the result in order.
//!
//! The two iterations change nothing until all their values are known. So whenever something is out
//! of the ordinary (the first is the loop's last, a result nears the ends of the range, a load may
//! follow a store to its address) the code bails out, and the plain block runs one iteration
//! instead.

pub mod graph;
pub mod schedule;
mod trace;

use float::Mode;

use super::block::Block;
use schedule::Schedule;

/// Bounds the time to compile a loop, and the spill slots that it needs.
pub const MAX_TASKS: usize = 2048;

/// Two iterations of `block`, if it is a loop that gains by running them together.
pub fn pair_iterations(block: &Block, mode: Mode) -> Option<Schedule> {
    let graph =
        trace::two_iterations(block, mode).filter(|graph| graph.nodes.len() <= MAX_TASKS)?;
    let schedule = Schedule::new(&graph);
    (schedule.tasks.len() <= MAX_TASKS && schedule.is_profitable()).then_some(schedule)
}
