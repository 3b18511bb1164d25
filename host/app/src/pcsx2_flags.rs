//! PCSX2's flags, which front ends pass, rewritten as this program's options.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::Command;

/// Flags with no value, and the options that they stand for. The firmware has no boot screen.
const SWITCHES: [(&str, &[&str]); 13] = [
    ("-batch", &["--batch"]),
    ("-nogui", &["--batch"]),
    ("--nogui", &["--batch"]),
    ("-fullscreen", &["--set=video.fullscreen=true"]),
    ("--fullscreen", &["--set=video.fullscreen=true"]),
    ("-nofullscreen", &["--set=video.fullscreen=false"]),
    ("-bigpicture", &["--library", "--set=video.fullscreen=true"]),
    ("-turbo", &["--set=speed.normal=200"]),
    ("-unlimited", &["--set=speed.normal=0"]),
    ("-fastboot", &[]),
    ("-slowboot", &[]),
    ("-help", &["--help"]),
    ("-version", &["--version"]),
];

/// Flags with a value, and the option that takes it.
const RENAMED: [(&str, &str); 4] = [
    ("-state", "--load-slot"),
    ("-statefile", "--load-state"),
    ("-datapath", "--data-dir"),
    ("-logfile", "--log-file"),
];

/// The arguments after the program's name, with none of PCSX2's flags left.
#[derive(Default)]
pub struct Rewritten {
    pub arguments: Vec<OsString>,
    pub warnings: Vec<String>,
}

/// `ours` tells which words are commands, and which are the values of options.
pub fn rewrite(ours: &Command, arguments: Vec<OsString>) -> Result<Rewritten, String> {
    let takes_value = |word: &str| {
        let name = word.strip_prefix("--");
        let mut options = ours.get_arguments().filter(|option| option.get_action().takes_values());
        name.is_some() && options.any(|option| option.get_long() == name)
    };
    let (mut new, mut words) = (Rewritten::default(), arguments.iter().cloned());
    let (mut command, mut files, mut program) = (None, Vec::new(), None);
    while let Some(word) = words.next() {
        let flag = word.to_string_lossy().into_owned();
        let mut value = || words.next().ok_or_else(|| format!("{flag} needs a value"));
        if let Some((_, options)) = SWITCHES.iter().find(|(name, _)| *name == flag) {
            new.arguments.extend(options.iter().map(OsString::from));
        } else if let Some((_, option)) = RENAMED.iter().find(|(name, _)| *name == flag) {
            new.arguments.push(assignment(option, &value()?));
        } else {
            match &*flag {
                "-elf" => program = Some(value()?),
                "-disc" => files.push(value()?),
                "-gameargs" => {
                    let text = value()?.to_string_lossy().into_owned();
                    new.arguments
                        .extend(split(&text).map(|each| assignment("--arg", each.as_ref())));
                }
                "-gamecfg" => new.warnings.push(format!(
                    "{} is ignored: a game's settings are in its profile",
                    value()?.display()
                )),
                "-portable" => {
                    let file = env::current_exe().map_err(|error| format!("-portable: {error}"))?;
                    let folder = file.parent().unwrap_or(Path::new("."));
                    new.arguments.push(assignment("--data-dir", folder.as_os_str()));
                }
                "-bios" => {
                    return Err("-bios starts the console's menu, which is not built in".into());
                }
                "--" => {
                    let rest: Vec<OsString> = words.by_ref().collect();
                    files.extend((!rest.is_empty()).then(|| rest.join(OsStr::new(" "))));
                }
                _ if takes_value(&flag) => {
                    new.arguments.extend([word].into_iter().chain(words.next()))
                }
                _ if flag.starts_with('-') => new.arguments.push(word),
                _ if command.is_some() || !files.is_empty() => files.push(word),
                "run" | "demo" => {
                    command = Some(word.clone());
                    new.arguments.push(word);
                }
                _ if flag == "help" || ours.find_subcommand(&flag).is_some() => {
                    return Ok(Rewritten { arguments, warnings: Vec::new() });
                }
                _ => files.push(word),
            }
        }
    }
    // With -elf, the file is what goes in the drive.
    if let Some(program) = program {
        new.arguments.extend(files.drain(..).map(|disc| assignment("--disc", &disc)));
        files.push(program);
    }
    new.arguments.extend((!files.is_empty()).then(|| "--".into()));
    new.arguments.extend(files);
    Ok(new)
}

fn assignment(option: &str, value: &OsStr) -> OsString {
    [OsStr::new(option), value].join(OsStr::new("="))
}

/// Words are separated by spaces, except between double quotes.
fn split(text: &str) -> impl Iterator<Item = &str> {
    text.split('"').enumerate().flat_map(|(index, part)| {
        if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
    })
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;
    use crate::cli::Cli;

    /// Words are separated by `|`.
    fn rewritten(line: &str) -> Result<String, String> {
        let new = rewrite(&Cli::command(), line.split('|').map(OsString::from).collect())?;
        Ok(new.arguments.join(OsStr::new("|")).into_string().unwrap())
    }

    #[test]
    fn front_ends_lines_become_ours() {
        for (theirs, ours) in [
            ("-batch|a.iso", "--batch|--|a.iso"),
            ("a.iso|-nogui|-fullscreen|-slowboot", "--batch|--set=video.fullscreen=true|--|a.iso"),
            ("-state|3|--|My|Game.iso", "--load-slot=3|--|My Game.iso"),
            ("-elf|a.elf|b.iso", "--disc=b.iso|--|a.elf"),
            ("-elf|a.elf|-gameargs|-x \"b c\"", "--arg=-x|--arg=b c|--|a.elf"),
            ("run|demo|--arg|-batch", "run|--arg|-batch|--|demo"),
            ("--data-dir|d|card|export|1|--|-elf|x", "--data-dir|d|card|export|1|--|-elf|x"),
        ] {
            assert_eq!(rewritten(theirs).unwrap(), ours);
        }
        assert_eq!(rewritten("a.iso|-statefile").unwrap_err(), "-statefile needs a value");
    }
}
