//! The code's own shape: files of one folder may refer to each other, but folders form layers.

mod imports;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use imports::Crate;
use plugstation_tools::guest::project;
use walkdir::WalkDir;

/// The text of each source file below `src`, by its path from there. Tests may import anything.
fn sources(src: &Path) -> BTreeMap<String, String> {
    let files = WalkDir::new(src).into_iter().filter_map(|file| {
        let path = file.unwrap().into_path();
        let name = path.strip_prefix(src).unwrap().to_str()?.to_owned();
        let is_source = name.ends_with(".rs") && !name.ends_with("tests.rs");
        is_source.then(|| (name, fs::read_to_string(&path).unwrap()))
    });
    files.collect()
}

#[test]
fn no_circle_of_imports_crosses_a_folder() {
    let folders = WalkDir::new(project()).max_depth(4).into_iter();
    let folders = folders.filter_entry(|entry| entry.file_name() != "target").map(Result::unwrap);
    let crates: Vec<_> = folders.filter(|folder| folder.file_name() == "src").collect();
    assert!(crates.len() > 20);
    for src in crates {
        let crossings = Crate::parse(&sources(src.path())).crossings();
        assert!(crossings.is_empty(), "in {}:\n{}", src.path().display(), crossings.join("\n"));
    }
}

#[test]
fn a_circle_is_found_through_a_re_export_and_an_inline_path() {
    let crossings = |cpu: &str| {
        let files = [
            ("lib.rs", "mod bus; mod cpu; mod jit; pub use cpu::Cpu;"),
            ("bus.rs", "use crate::Cpu;"),
            ("cpu.rs", cpu),
            ("jit/mod.rs", "mod emit; pub use emit::run;"),
            ("jit/emit.rs", "use crate::{Cpu, bus::{self}}; pub fn run() {}"),
        ];
        Crate::parse(&files.map(|(name, text)| (name.into(), text.into())).into()).crossings()
    };
    assert_eq!(
        crossings("use super::bus; #[cfg(test)] mod tests { use crate::jit::run; }"),
        [""; 0]
    );
    assert_eq!(
        crossings("fn step() { crate::jit::run() }"),
        ["cpu.rs -> jit/emit.rs", "jit/emit.rs -> bus.rs", "jit/emit.rs -> cpu.rs"]
    );
}
