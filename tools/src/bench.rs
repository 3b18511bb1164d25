//! Speed and memory. Each comparison is of medians of runs that alternate.

use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use plugstation_tools::guest;

use crate::emulator::{Emulator, Report};

const DEMO_FRAMES: &str = "1200";
const NTSC_RATE: f64 = 59.94;

/// What a benchmark guest is compared with, from a line such as `bench: ee.core=interpreter`.
const COMPARISON_MARK: &str = "bench:";
/// The comparison with the same C built for the host, with `NATIVE` defined.
const NATIVE: &str = "native";

#[derive(clap::Args)]
pub struct Arguments {
    /// Runs of each side
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    #[command(flatten)]
    emulator: Emulator,
}

/// One way of running a workload, which gives the seconds that it took.
type Side<'a> = (String, Box<dyn Fn() -> Result<f64> + 'a>);

pub fn run(arguments: &Arguments) -> Result<()> {
    println!(
        "| workload | seconds | frames a second | against the console | the default is faster than |"
    );
    println!("| --- | --- | --- | --- | --- |");
    if arguments.emulator.wants("demo") {
        let demo = ["demo", "--frames", DEMO_FRAMES].map(String::from);
        measure(
            arguments,
            "demo",
            &demo,
            vec![emulated(arguments, &demo, "threads.mtvu=false threads.mtgs=false")],
        )?;
        println!("| demo, most resident memory | {} MB | | | |", peak_child_megabytes());
    }
    for source in guest::files_in(&guest::sources().join("bench"), "c")? {
        let name = source.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if !arguments.emulator.wants(&name) {
            continue;
        }
        let workload = [guest::build(std::slice::from_ref(&source))?.display().to_string()];
        let mut others = Vec::new();
        for line in std::fs::read_to_string(&source)?.lines() {
            match line
                .split_once(COMPARISON_MARK)
                .map(|(_, rest)| rest.trim_end_matches("*/").trim())
            {
                Some(NATIVE) => others.push(native(&source)?),
                Some(settings) => others.push(emulated(arguments, &workload, settings)),
                None => {}
            }
        }
        measure(arguments, &name, &workload, others)?;
    }
    Ok(())
}

fn measure(
    arguments: &Arguments,
    name: &str,
    workload: &[String],
    others: Vec<Side>,
) -> Result<()> {
    let mut frames = 0;
    let mut own = Vec::new();
    let mut theirs = vec![Vec::new(); others.len()];
    for _ in 0..arguments.runs {
        let report = report(arguments, workload, "")?;
        frames = report.frames;
        own.push(report.seconds);
        for ((_, side), times) in others.iter().zip(&mut theirs) {
            times.push(side()?);
        }
    }
    let seconds = median(own);
    let rate = frames as f64 / seconds;
    let ratios: Vec<String> = others
        .iter()
        .zip(theirs)
        .map(|((label, _), times)| format!("`{label}` {:.2}×", median(times) / seconds))
        .collect();
    println!(
        "| {name} | {seconds:.3} | {rate:.0} | {:.1}× | {} |",
        rate / NTSC_RATE,
        ratios.join(", ")
    );
    Ok(())
}

fn report(arguments: &Arguments, workload: &[String], settings: &str) -> Result<Report> {
    let settings = settings.split_whitespace().flat_map(|setting| ["--set", setting]);
    let run = arguments.emulator.run(workload.iter().map(String::as_str).chain(settings))?;
    if let Some(failure) = run.failure {
        bail!("{}: {failure}", workload[0]);
    }
    run.report.context("the emulator wrote no report")
}

fn emulated<'a>(arguments: &'a Arguments, workload: &'a [String], settings: &str) -> Side<'a> {
    let settings = settings.to_owned();
    (settings.clone(), Box::new(move || Ok(report(arguments, workload, &settings)?.seconds)))
}

fn native(source: &std::path::Path) -> Result<Side<'static>> {
    let folder = tempfile::tempdir()?;
    let built = Command::new("cc")
        .args(["-O2", "-DNATIVE", "-o"])
        .arg(folder.path().join(NATIVE))
        .arg(source)
        .status();
    ensure!(
        built.context("cannot run cc")?.success(),
        "cannot build {} for the host",
        source.display()
    );
    let time = move || {
        let started = Instant::now();
        let status = Command::new(folder.path().join(NATIVE)).stdout(Stdio::null()).status()?;
        ensure!(status.success(), "the host's build failed: {status}");
        Ok(started.elapsed().as_secs_f64())
    };
    Ok((NATIVE.to_owned(), Box::new(time)))
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// The most memory that any child so far has had resident.
fn peak_child_megabytes() -> i64 {
    nix::sys::resource::getrusage(nix::sys::resource::UsageWho::RUSAGE_CHILDREN)
        .map_or(0, |usage| usage.max_rss() * 1024 / 1_000_000)
}
