//! The commands of `./x` that are more than a line of shell.

mod bench;
mod compat;
mod conformance;
mod contact_sheet;
mod emulator;
mod programs;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use plugstation_tools::guest;

#[derive(Parser)]
#[command(name = "./x")]
enum Tool {
    /// Measure speed and memory
    Bench(bench::Arguments),
    /// Run a folder of programs, and write a table and a contact sheet
    Compat(compat::Arguments),
    /// Run a clone of ps2autotests against a real console's output
    Conformance(conformance::Arguments),
    /// Build a guest program with the tests' runtime
    Guest {
        #[arg(required = true)]
        sources: Vec<PathBuf>,
        #[arg(short, long)]
        output: PathBuf,
    },
}

fn main() -> Result<ExitCode> {
    match Tool::parse() {
        Tool::Bench(arguments) => bench::run(&arguments)?,
        Tool::Compat(arguments) => compat::run(&arguments)?,
        Tool::Conformance(arguments) => return conformance::run(&arguments),
        Tool::Guest { sources, output } => {
            std::fs::write(output, std::fs::read(guest::build(&sources)?)?)?
        }
    }
    Ok(ExitCode::SUCCESS)
}
