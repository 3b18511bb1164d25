//! Where a game comes from, and what a file's name says of it.

use std::path::{Path, PathBuf};

/// A file with one of these that cannot be run is listed in the library with its problem.
pub const SURE_EXTENSIONS: [&str; 5] = ["iso", "chd", "cso", "zso", "cue"];
/// Other things go by these too, so they are listed only if they can be run.
const LIKELY_EXTENSIONS: [&str; 6] = ["elf", "bin", "img", "mdf", "nrg", "gz"];
/// Stems that say nothing, so that the folder's name makes the better title.
const BLANK_STEMS: [&str; 4] = ["boot", "main", "game", "app"];

/// Where a game comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    Demo,
    File(PathBuf),
}

impl Source {
    /// What to call the game. Discs carry no title, so it comes from the file's name.
    pub fn title(&self) -> String {
        let Self::File(path) = self else { return "plugstation demo".to_owned() };
        let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
        let mut stem = &*name;
        while let Some((rest, _)) =
            stem.rsplit_once('.').filter(|(rest, end)| !rest.is_empty() && is_extension(end))
        {
            stem = rest;
        }
        let is_blank = BLANK_STEMS.iter().any(|blank| blank.eq_ignore_ascii_case(stem));
        let folder = path.parent().and_then(|folder| folder.file_name()).filter(|_| is_blank);
        folder.map_or(stem.into(), |folder| folder.to_string_lossy()).replace('_', " ")
    }
}

fn is_extension(text: &str) -> bool {
    SURE_EXTENSIONS.iter().chain(&LIKELY_EXTENSIONS).any(|known| known.eq_ignore_ascii_case(text))
}

/// Whether a file is named as games are.
pub fn may_be_a_game(path: &Path) -> bool {
    path.extension().and_then(|end| end.to_str()).is_some_and(is_extension)
}

pub fn has_one_of(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|end| extensions.iter().any(|each| end.eq_ignore_ascii_case(each)))
}

pub fn is_disc_folder(folder: &Path) -> bool {
    disc_marker(folder).is_some()
}

/// The file that makes a folder a disc.
pub fn disc_marker(folder: &Path) -> Option<PathBuf> {
    ["SYSTEM.CNF", "system.cnf"]
        .map(|name| folder.join(name))
        .into_iter()
        .find(|file| file.is_file())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_is_the_files_name_or_else_its_folders() {
        let title = |path: &str| Source::File(path.into()).title();
        assert_eq!(title("/games/Kart_Racer v1.2 (Europe).ISO.gz"), "Kart Racer v1.2 (Europe)");
        assert_eq!(title("/homebrew/snake/BOOT.ELF"), "snake");
        assert_eq!(title("/games/.iso"), ".iso");
    }
}
