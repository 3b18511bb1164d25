//! Runs a loop two laps at a time, one in each half of the host's wide registers.
//!
//! Exact arithmetic takes twenty host instructions where the guest has one, and this halves them.
//! [`trace`] turns two laps into a [`graph`] of values, [`pairing`] merges what both laps do alike,
//! and [`code`] generates the result, with registers from [`homes`].
//!
//! The two laps change nothing until all their values are known. So whenever something is out of
//! the ordinary (the first lap is the last, a result nears the ends of the range, a load may follow
//! a store to its address) they are given up, and the block's plain code runs one lap instead.

mod code;
mod graph;
mod homes;
mod pairing;
mod trace;

use dynasmrt::DynamicLabel;

use super::block::Block;

/// Bounds the time to compile a loop, and the [`Scratch`] that it needs.
const MOST_TASKS: usize = 2048;

/// Room for any one value.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Slot {
    _lanes: [u32; 8],
}

/// A slot for each task, and one that counts the plain laps to come after laps were given up.
pub struct Scratch(Box<[Slot]>);

impl Scratch {
    pub fn new() -> Self {
        Self(vec![Slot::default(); MOST_TASKS + 1].into())
    }
}

/// Generates two laps of `block` if it is a loop that gains by it. They go on to `ending` with the
/// branch decided, or to the code that follows them with nothing done.
pub fn emit(block: &mut Block, scratch: &mut Scratch, ending: DynamicLabel) {
    let graph = trace::two_laps(block.plan, block.generator.mode)
        .filter(|graph| graph.nodes.len() <= MOST_TASKS);
    let schedule = graph.as_ref().map(pairing::schedule);
    if let Some(schedule) = schedule.filter(|it| it.tasks.len() <= MOST_TASKS && it.is_a_gain()) {
        code::emit(block, &schedule, scratch, ending);
    }
}
