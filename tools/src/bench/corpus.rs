//! A folder of real programs: with graphics, or without them against a peer.

use std::path::Path;

use anyhow::Result;

use super::timing::{Side, Workload, geometric_mean};
use super::{Arguments, NULL_GS, THREADS_OFF, print_head};

pub fn measure(arguments: &Arguments, folder: &Path) -> Result<()> {
    let rival = if arguments.peer.is_some() { "the peer" } else { "threads off" };
    print_head(&["program", "seconds", "times the console", &format!("faster than {rival}")]);
    let (mut speeds, mut ratios) = (Vec::new(), Vec::new());
    for (name, program) in arguments.selection.find(folder, &arguments.emulator)? {
        let sides = match &arguments.peer {
            Some(command) => [Side::ours(NULL_GS), Side::Peer(command.clone(), program.frames)],
            None => [Side::ours(""), Side::ours(THREADS_OFF)],
        };
        let workload = Workload { file: program.file, frames: Some(program.frames) };
        match workload.compare(arguments, &sides) {
            Ok(timings) => {
                let (own, other) = (timings[0], timings[1]);
                let (speed, ratio) = (own.times_the_console(), own.times_faster_than(other));
                println!("| {name} | {:.3} | {speed:.1} | {ratio:.2} |", own.seconds);
                speeds.push(speed);
                ratios.push(ratio);
            }
            Err(error) => println!("| {name} | | | {error:#} |"),
        }
    }
    let least = |values: &[f64]| values.iter().copied().fold(f64::INFINITY, f64::min);
    let [speed, ratio] = [geometric_mean(&speeds), geometric_mean(&ratios)];
    println!("| geometric mean of {} | | {speed:.1} | {ratio:.2} |", speeds.len());
    println!("| least | | {:.1} | {:.2} |", least(&speeds), least(&ratios));
    Ok(())
}
