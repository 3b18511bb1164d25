//! The software renderer alone, replaying GS dumps.

use std::path::Path;

use anyhow::{Result, ensure};
use plugstation_tools::guest;

use super::timing::{Side, Workload, geometric_mean};
use super::{Arguments, print_head};

const THREAD_COUNTS: [u64; 2] = [1, 2];

pub fn measure(arguments: &Arguments, folder: &Path) -> Result<()> {
    let dumps = guest::files_in(folder, "gs")?;
    ensure!(!dumps.is_empty(), "{} holds no .gs file", folder.display());
    print_head(&["dump", "threads", "frames a second", "faster than the peer"]);
    for threads in THREAD_COUNTS {
        let mut ratios = Vec::new();
        for file in &dumps {
            let name = file.file_stem().unwrap_or_default().to_string_lossy();
            if !arguments.emulator.wants(&name) {
                continue;
            }
            // Without MTGS, the thread that reads the dump is one of those that draw.
            let ours = Side::Ours(format!("threads.mtgs=false plugin.software.threads={threads}"));
            let peer = arguments.peer.clone().map(|command| Side::Peer(command, threads));
            let sides: Vec<Side> = std::iter::once(ours).chain(peer).collect();
            let timings =
                Workload { file: file.clone(), frames: None }.compare(arguments, &sides)?;
            let ratio = timings.get(1).map(|&peer| timings[0].times_faster_than(peer));
            let shown = ratio.map(|ratio| format!("{ratio:.2}")).unwrap_or_default();
            println!("| {name} | {threads} | {:.0} | {shown} |", timings[0].frame_rate());
            ratios.extend(ratio);
        }
        if !ratios.is_empty() {
            println!("| geometric mean | {threads} | | {:.2} |", geometric_mean(&ratios));
        }
    }
    Ok(())
}
