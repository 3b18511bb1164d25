//! Runs a folder of programs, and writes what became of each as a table and a contact sheet.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use walkdir::WalkDir;

use crate::contact_sheet;
use crate::emulator::{Emulator, Run};

const NTSC_RATE: f64 = 59.94;

#[derive(clap::Args)]
pub struct Arguments {
    /// Holds a folder for each program, with its ELF or disc image
    folder: PathBuf,
    /// Where to write the table, the sheet, and each program's picture, sound and text
    #[arg(long, value_name = "DIR", default_value = "target/compat")]
    output: PathBuf,
    /// The frame at which to look
    #[arg(long, default_value_t = 600)]
    frames: u64,
    /// A tab-separated table whose first three columns give a folder's name, program and frame
    #[arg(long, value_name = "PATH")]
    list: Option<PathBuf>,
    #[command(flatten)]
    emulator: Emulator,
}

struct Program {
    file: PathBuf,
    frames: u64,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let programs = find_programs(arguments)?;
    ensure!(
        !programs.is_empty(),
        "{} holds no folder with an ELF or a disc image",
        arguments.folder.display()
    );
    fs::create_dir_all(&arguments.output)?;

    let mut table = String::from(
        "| program | ended | frames | speed | all frames | audio | EE RAM | notes |\n| --- | --- | --- | --- | --- | --- | --- | --- |\n",
    );
    let mut pictures = Vec::new();
    for (name, program) in &programs {
        let [picture, sound, text] =
            ["png", "wav", "txt"].map(|end| arguments.output.join(format!("{name}.{end}")));
        // A picture left by an earlier run must not stand in for one that this run fails to make.
        let _ = fs::remove_file(&picture);
        let frames = program.frames.to_string();
        let options = [
            ("--frames", OsStr::new(&frames)),
            ("--screenshot", picture.as_os_str()),
            ("--wav", sound.as_os_str()),
        ];
        let options = options.into_iter().flat_map(|(flag, value)| [OsStr::new(flag), value]);
        let run =
            arguments.emulator.run(std::iter::once(program.file.as_os_str()).chain(options))?;
        fs::write(text, &run.text)?;
        let row = row(name, run);
        println!("{row}");
        writeln!(table, "{row}")?;
        pictures.push((name.as_str(), picture));
    }
    fs::write(arguments.output.join("table.md"), table)?;
    contact_sheet::write(&pictures, &arguments.output.join("sheet.png"))?;
    println!("wrote table.md and sheet.png in {}", arguments.output.display());
    Ok(())
}

/// Speed is in multiples of 59.94 frames a second.
fn row(name: &str, run: Run) -> String {
    let Some(report) = run.report else {
        return format!("| {name} | | | | | | | {} |", run.failure.unwrap_or_default());
    };
    let speed = report.frames as f64 / report.seconds / NTSC_RATE;
    let hashes = ["all_frames", "audio", "ee_ram"]
        .map(|key| report.hashes[key].as_str().unwrap_or_default())
        .join(" | ");
    let notes: Vec<String> = run.failure.into_iter().chain(report.unimplemented).collect();
    format!(
        "| {name} | {} | {} | {speed:.1} | {hashes} | {} |",
        report.ended,
        report.frames,
        notes.join("; ")
    )
}

fn find_programs(arguments: &Arguments) -> Result<BTreeMap<String, Program>> {
    let mut programs = BTreeMap::new();
    for entry in WalkDir::new(&arguments.folder).min_depth(2).max_depth(2).sort_by_file_name() {
        let file = entry?.into_path();
        let name = file
            .parent()
            .and_then(Path::file_name)
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let runs = |end: &OsStr| {
            ["elf", "iso", "chd", "cso", "cue"].iter().any(|known| end.eq_ignore_ascii_case(known))
        };
        if file.extension().is_some_and(runs) && arguments.emulator.wants(&name) {
            programs.entry(name).or_insert(Program { file, frames: arguments.frames });
        }
    }
    if let Some(list) = &arguments.list {
        for line in fs::read_to_string(list)
            .with_context(|| format!("cannot read {}", list.display()))?
            .lines()
        {
            if let [name, file, frames, ..] = line.split('\t').collect::<Vec<_>>()[..]
                && let (Some(program), Ok(frames)) = (programs.get_mut(name), frames.parse())
            {
                *program = Program { file: program.file.with_file_name(file), frames };
            }
        }
    }
    Ok(programs)
}
