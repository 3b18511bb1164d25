//! What the demo costs in memory, and in time before it shows.

use std::time::Instant;

use anyhow::Result;
use nix::sys::resource::{UsageWho, getrusage};

use super::timing::{Workload, median};
use super::{Arguments, print_head};

/// The demo has set up and shown a picture by then.
const FIRST_FRAMES: u64 = 10;
const SETTLED_FRAMES: u64 = 600;

pub fn measure(arguments: &Arguments) -> Result<()> {
    let mut starts = Vec::new();
    for _ in 0..arguments.runs {
        let started = Instant::now();
        Workload::demo(FIRST_FRAMES).run(arguments, "")?;
        starts.push(started.elapsed().as_secs_f64());
    }
    Workload::demo(SETTLED_FRAMES).run(arguments, "")?;
    let megabytes = getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() * 1024 / 1_000_000;

    print_head(&["the demo", "figure"]);
    let seconds = median(starts, |&seconds| seconds);
    println!("| a whole process that runs {FIRST_FRAMES} frames | {seconds:.3} s |");
    println!("| most resident memory | {megabytes} MB |\n");
    Ok(())
}
