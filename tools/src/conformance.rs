//! Runs ps2autotests, whose `.expected` files hold what a real console printed.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, ensure};
use walkdir::WalkDir;

use crate::emulator::Emulator;

const BEGIN: &str = "-- TEST BEGIN";
const END: &str = "-- TEST END";
/// Every test ends well within this; it stops one that hangs.
const FRAME_LIMIT: &str = "3600";

#[derive(clap::Args)]
pub struct Arguments {
    /// A clone of unknownbrackets/ps2autotests
    folder: PathBuf,
    #[command(flatten)]
    emulator: Emulator,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let (mut passed, mut failed) = (0, 0);
    for entry in WalkDir::new(&arguments.folder).sort_by_file_name() {
        let expected = entry?.into_path();
        let name =
            expected.strip_prefix(&arguments.folder)?.with_extension("").display().to_string();
        let Some(program) = program_for(&expected).filter(|_| arguments.emulator.wants(&name))
        else {
            continue;
        };

        let run = arguments.emulator.run([
            program.as_os_str(),
            OsStr::new("--frames"),
            OsStr::new(FRAME_LIMIT),
        ])?;
        match first_difference(&String::from_utf8_lossy(&std::fs::read(&expected)?), &run.text) {
            None => {
                passed += 1;
                println!("pass  {name}");
            }
            Some(difference) => {
                failed += 1;
                println!("FAIL  {name}: {difference}");
                run.failure.inspect(|failure| println!("      {failure}"));
            }
        }
    }
    ensure!(
        passed + failed > 0,
        "{} holds no program beside an .expected file",
        arguments.folder.display()
    );
    println!("{passed} of {} pass", passed + failed);
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn program_for(expected: &Path) -> Option<PathBuf> {
    let programs = ["elf", "irx"].map(|extension| expected.with_extension(extension));
    programs
        .into_iter()
        .find(|program| expected.extension() == Some(OsStr::new("expected")) && program.is_file())
}

/// The lines from the opening mark to the closing one, without their ends.
fn test_lines(text: &str) -> impl Iterator<Item = &str> {
    let start = text.find(BEGIN).unwrap_or(text.len());
    let end = text[start..].find(END).map_or(text.len(), |end| start + end + END.len());
    text[start..end].lines().map(|line| line.trim_end_matches('\r'))
}

fn first_difference(expected: &str, printed: &str) -> Option<String> {
    let mut printed = test_lines(printed);
    (1..).zip(test_lines(expected)).find_map(|(number, expected): (u32, &str)| {
        let printed = printed.next().unwrap_or("(nothing)");
        (printed != expected)
            .then(|| format!("line {number}\n      console: {expected}\n      here:    {printed}"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const EXPECTED: &str = "-- TEST BEGIN\r\none\r\n-- TEST END\r\n";

    #[test]
    fn line_ends_and_text_outside_the_marks_do_not_count() {
        assert_eq!(
            first_difference(EXPECTED, "loading\n-- TEST BEGIN\none\n-- TEST END\nbye"),
            None
        );
    }

    #[test]
    fn a_wrong_extra_or_missing_line_is_found() {
        for (printed, line) in [
            ("-- TEST BEGIN\ntwo\n-- TEST END", 2),
            ("-- TEST BEGIN\none\nmore\n-- TEST END", 3),
            ("", 1),
        ] {
            assert!(
                first_difference(EXPECTED, printed).unwrap().starts_with(&format!("line {line}\n"))
            );
        }
    }
}
