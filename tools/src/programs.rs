//! Finds the programs in a folder that has a folder for each.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use walkdir::WalkDir;

use crate::emulator::Emulator;

const EXTENSIONS: [&str; 5] = ["elf", "iso", "chd", "cso", "cue"];

/// How far to run each program.
#[derive(clap::Args)]
pub struct Selection {
    /// The frames to run of each program in the folder
    #[arg(long, default_value_t = 600)]
    frames: u64,
    /// A tab-separated table whose first three columns give a folder's name, program and frames
    #[arg(long, value_name = "PATH")]
    list: Option<PathBuf>,
}

pub struct Program {
    pub file: PathBuf,
    pub frames: u64,
}

impl Selection {
    /// The programs under `folder` that `emulator` wants, by their folders' names.
    pub fn find(&self, folder: &Path, emulator: &Emulator) -> Result<BTreeMap<String, Program>> {
        let runs = |end: &OsStr| EXTENSIONS.iter().any(|known| end.eq_ignore_ascii_case(known));
        let mut programs = BTreeMap::new();
        for entry in WalkDir::new(folder).min_depth(2).max_depth(2).sort_by_file_name() {
            let file = entry?.into_path();
            let name = file.parent().and_then(Path::file_name).unwrap_or_default();
            let name = name.to_string_lossy().into_owned();
            if file.extension().is_some_and(runs) && emulator.wants(&name) {
                programs.entry(name).or_insert(Program { file, frames: self.frames });
            }
        }
        ensure!(
            !programs.is_empty(),
            "{} holds no folder with an ELF or a disc image",
            folder.display()
        );
        let Some(list) = &self.list else { return Ok(programs) };
        let table =
            fs::read_to_string(list).with_context(|| format!("cannot read {}", list.display()))?;
        for line in table.lines() {
            if let [name, file, frames, ..] = line.split('\t').collect::<Vec<_>>()[..]
                && let (Some(program), Ok(frames)) = (programs.get_mut(name), frames.parse())
            {
                *program = Program { file: program.file.with_file_name(file), frames };
            }
        }
        Ok(programs)
    }
}
