//! Runs a folder of programs, and writes what became of each as a table and a contact sheet.

use std::ffi::OsStr;
use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use anyhow::Result;

use crate::contact_sheet;
use crate::emulator::{Emulator, NTSC_RATE, Run};
use crate::programs::Selection;

#[derive(clap::Args)]
pub struct Arguments {
    /// Holds a folder for each program, with its ELF or disc image
    folder: PathBuf,
    /// Where to write the table, the sheet, and each program's picture, sound and text
    #[arg(long, value_name = "DIR", default_value = "target/compat")]
    output: PathBuf,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    emulator: Emulator,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let programs = arguments.selection.find(&arguments.folder, &arguments.emulator)?;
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
