//! Speed and memory. Each comparison is of medians of runs that alternate.

mod corpus;
mod dumps;
mod footprint;
mod guests;
mod timing;

use std::path::PathBuf;

use anyhow::Result;

use crate::emulator::Emulator;
use crate::programs::Selection;

const THREADS_OFF: &str = "threads.mtvu=false threads.mtgs=false";
const NULL_GS: &str = "plugins.gs=null";

#[derive(clap::Args)]
pub struct Arguments {
    /// Runs of each side
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Measure the programs in this folder, in place of our own guests
    #[arg(long, value_name = "DIR", conflicts_with = "dumps")]
    corpus: Option<PathBuf>,
    /// Measure the renderer alone, on the .gs files in this folder
    #[arg(long, value_name = "DIR")]
    dumps: Option<PathBuf>,
    /// Another emulator, without graphics. It is run as `COMMAND FILE FRAMES`, or with --dumps as
    /// `COMMAND DUMP THREADS`, and starts its last line with the seconds that it took
    #[arg(long, value_name = "COMMAND")]
    peer: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    emulator: Emulator,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    match (&arguments.corpus, &arguments.dumps) {
        (Some(folder), _) => corpus::measure(arguments, folder),
        (_, Some(folder)) => dumps::measure(arguments, folder),
        (None, None) => {
            // First, since the system keeps only the largest size of all children so far.
            if arguments.emulator.wants("demo") {
                footprint::measure(arguments)?;
            }
            guests::measure(arguments)
        }
    }
}

/// Prints the head of a Markdown table.
fn print_head(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}
