//! The demo and the guests in `tests/guests/bench`.

use std::fs;
use std::path::Path;

use anyhow::Result;
use plugstation_tools::guest;

use super::timing::{Side, Workload};
use super::{Arguments, NULL_GS, THREADS_OFF, print_head};

const DEMO_FRAMES: u64 = 1200;
/// A guest's line such as `bench: ee.core=interpreter` names something to compare it with:
/// settings, `native` or `peer`.
const COMPARISON_MARK: &str = "bench:";
/// Runs a guest without graphics, on all sides.
const NO_GRAPHICS_MARK: &str = "bench without graphics";
/// A peer's limit for a guest that ends by itself.
const NO_LIMIT: u64 = 1_000_000;

pub fn measure(arguments: &Arguments) -> Result<()> {
    print_head(&["workload", "seconds", "frames a second", "times the console", "faster than"]);
    if arguments.emulator.wants("demo") {
        print_row(arguments, "demo", &Workload::demo(DEMO_FRAMES), "", Vec::new())?;
    }
    for source in guest::files_in(&guest::sources().join("bench"), "c")? {
        let name = source.file_stem().unwrap_or_default().to_string_lossy();
        if !arguments.emulator.wants(&name) {
            continue;
        }
        let text = fs::read_to_string(&source)?;
        let base = if text.contains(NO_GRAPHICS_MARK) { NULL_GS } else { "" };
        let workload =
            Workload { file: guest::build(std::slice::from_ref(&source))?, frames: None };
        print_row(
            arguments,
            &name,
            &workload,
            base,
            comparisons(arguments, &source, &text, base)?,
        )?;
    }
    Ok(())
}

fn comparisons(
    arguments: &Arguments,
    source: &Path,
    text: &str,
    base: &str,
) -> Result<Vec<(String, Side)>> {
    let mut sides = Vec::new();
    for (_, rest) in text.lines().filter_map(|line| line.split_once(COMPARISON_MARK)) {
        let label = rest.trim_end_matches("*/").trim();
        let side = match (label, &arguments.peer) {
            ("native", _) => Side::native(source)?,
            ("peer", Some(command)) => Side::Peer(command.clone(), NO_LIMIT),
            ("peer", None) => continue,
            (settings, _) => Side::Ours(format!("{base} {settings}")),
        };
        sides.push((format!("`{label}`"), side));
    }
    Ok(sides)
}

fn print_row(
    arguments: &Arguments,
    name: &str,
    workload: &Workload,
    base: &str,
    mut others: Vec<(String, Side)>,
) -> Result<()> {
    others.push(("threads off".to_owned(), Side::Ours(format!("{base} {THREADS_OFF}"))));
    let (labels, mut sides): (Vec<String>, Vec<Side>) = others.into_iter().unzip();
    sides.push(Side::ours(base));
    let timings = workload.compare(arguments, &sides)?;
    let own = timings[labels.len()];
    let ratios: Vec<String> = std::iter::zip(labels, timings)
        .map(|(label, other)| format!("{label} {:.2}×", own.times_faster_than(other)))
        .collect();
    println!(
        "| {name} | {:.3} | {:.0} | {:.1} | {} |",
        own.seconds,
        own.frame_rate(),
        own.times_the_console(),
        ratios.join(", ")
    );
    Ok(())
}
