//! The patches of one program: its files, and which of their groups are on.

use std::collections::BTreeSet;
use std::fmt;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use crate::apply::apply;
use crate::code::Code;
use crate::parse::parse;
use crate::{Memory, Moment};

/// Far more than the largest collections of cheats.
const MAX_FILE_BYTES: u64 = 16 << 20;
/// What one group may do at one moment. Beyond it, a frame would take minutes.
const MAX_ACCESSES: usize = 1 << 20;
/// A file with more bad lines is no file of patches.
const MAX_PROBLEMS: usize = 100;

/// What a program's files are known by.
pub struct Target<'a> {
    /// Its serial, its file's stem, or both.
    pub names: &'a [&'a str],
    /// Of the ELF that is running.
    pub crc: u32,
}

impl Target<'_> {
    fn matches_file(&self, path: &Path) -> bool {
        let file = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
        let Some(stem) = file.strip_suffix(".PNACH") else { return false };
        let crc = format!("{:08X}", self.crc);
        let mut after_names =
            self.names.iter().filter_map(|name| stem.strip_prefix(&name.to_uppercase()));
        stem.starts_with(&crc)
            || after_names.any(|rest| rest.is_empty() || rest.starts_with(&format!("_{crc}")))
    }
}

/// Patches that are switched together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    pub name: String,
    pub description: String,
    pub author: String,
    /// Whether its file is among the cheats.
    pub is_cheat: bool,
    pub enabled: bool,
}

/// A file, or a line of one, that is left out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    path: PathBuf,
    line: Option<usize>,
    cause: String,
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { path, line, cause } = self;
        match line {
            Some(line) => write!(out, "{}:{line}: {cause}; line {line} is skipped", path.display()),
            None => write!(out, "{}: {cause}", path.display()),
        }
    }
}

struct Part {
    /// `None` for the lines outside any group, which are always on.
    group: Option<Group>,
    path: PathBuf,
    codes: Vec<Code>,
    /// The lines that have been reported as reaching outside memory.
    reported: BTreeSet<usize>,
}

/// Every patch of a program. Its groups start off.
#[derive(Default)]
pub struct PatchSet {
    parts: Vec<Part>,
    problems: Vec<Problem>,
}

impl PatchSet {
    /// Adds the files in `folder` that are meant for `target`, in the order of their names.
    pub fn add_folder(&mut self, folder: &Path, target: &Target, are_cheats: bool) {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let paths = entries.map(|entry| entry.path()).filter(|path| target.matches_file(path));
        for path in paths.collect::<BTreeSet<_>>() {
            match read(&path) {
                Ok(file) => self.add_file(&path, &file, are_cheats),
                Err(error) => {
                    self.problems.push(Problem { path, line: None, cause: error.to_string() })
                }
            }
        }
    }

    /// Adds a file's contents. Of two groups with one name, the first stands.
    pub fn add_file(&mut self, path: &Path, file: &[u8], is_cheat: bool) {
        let mut bad = Vec::new();
        let mut names: BTreeSet<_> = self.groups().map(|group| group.name.to_lowercase()).collect();
        for mut section in parse(file, &mut bad) {
            let mut accesses = 0;
            if let Some(index) = section.codes.iter().position(|code| {
                accesses += code.action.cost();
                accesses > MAX_ACCESSES
            }) {
                let cause =
                    format!("its group makes over {MAX_ACCESSES} accesses at once, and ends here");
                bad.push((section.codes[index].line, cause));
                section.codes.truncate(index);
            }
            if section.name.as_ref().is_none_or(|name| names.insert(name.to_lowercase())) {
                let (description, author) = (section.description, section.author);
                let group = |name| Group { name, description, author, is_cheat, enabled: false };
                let (group, codes) = (section.name.map(group), section.codes);
                self.parts.push(Part {
                    group,
                    path: path.into(),
                    codes,
                    reported: BTreeSet::new(),
                });
            }
        }
        let problem = |(line, cause)| Problem { path: path.into(), line: Some(line), cause };
        let unnamed = bad.len().saturating_sub(MAX_PROBLEMS);
        self.problems.extend(bad.into_iter().take(MAX_PROBLEMS).map(problem));
        if unnamed > 0 {
            let cause = format!("{unnamed} more lines are skipped");
            self.problems.push(Problem { path: path.into(), line: None, cause });
        }
    }

    /// The groups, in the order of their files and lines.
    pub fn groups(&self) -> impl Iterator<Item = &Group> {
        self.parts.iter().filter_map(|part| part.group.as_ref())
    }

    /// Switches on the groups with these names, in any case, and the others off. With `running`,
    /// those that ask to be applied on being switched on are.
    pub fn enable(&mut self, names: &[&str], mut running: Option<&mut dyn Memory>) {
        let names: BTreeSet<_> = names.iter().map(|name| name.to_lowercase()).collect();
        for part in &mut self.parts {
            let Some(group) = &mut part.group else { continue };
            let was_enabled = group.enabled;
            group.enabled = names.contains(&group.name.to_lowercase());
            if let Some(memory) = running.as_deref_mut().filter(|_| !was_enabled) {
                part.apply(Moment::SwitchedOn, memory, &mut self.problems);
            }
        }
    }

    /// Applies every patch that is on and meant for this moment.
    pub fn apply(&mut self, moment: Moment, memory: &mut dyn Memory) {
        self.parts.iter_mut().for_each(|part| part.apply(moment, memory, &mut self.problems));
    }

    /// What has been found wrong since the last call. Each line is named once.
    pub fn take_problems(&mut self) -> Vec<Problem> {
        std::mem::take(&mut self.problems)
    }
}

impl Part {
    fn apply(&mut self, moment: Moment, memory: &mut dyn Memory, problems: &mut Vec<Problem>) {
        if self.group.as_ref().is_some_and(|group| !group.enabled) {
            return;
        }
        apply(&self.codes, moment, memory, |line| {
            if self.reported.len() < MAX_PROBLEMS && self.reported.insert(line) {
                let cause = "its address is not in memory".to_owned();
                problems.push(Problem { path: self.path.clone(), line: Some(line), cause });
            }
        });
    }
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() || metadata.len() > MAX_FILE_BYTES {
        return Err(io::Error::other("it is not a text file of patches"));
    }
    fs::read(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_are_known_by_crc_with_or_without_a_name_or_by_the_name_alone() {
        let target = Target { names: &["ABCD-12345", "game"], crc: 0x0A1B_2C3D };
        for name in
            ["ABCD-12345_0A1B2C3D.pnach", "0a1b2c3d wide.PNACH", "ABCD-12345.pnach", "Game.pnach"]
        {
            assert!(target.matches_file(Path::new(name)), "{name}");
        }
        for name in [
            "ABCD-12345_FFFFFFFF.pnach",
            "ABCD-99999_0A1B2C3D.pnach",
            "0A1B2C3D.txt",
            "game2.pnach",
        ] {
            assert!(!target.matches_file(Path::new(name)), "{name}");
        }
    }
}
