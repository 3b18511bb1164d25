//! Lists plugin-api's source for the binary to carry, since `plugins new` has nowhere to fetch it.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let variable = |name: &str| env::var_os(name).map(PathBuf::from).ok_or(io::ErrorKind::NotFound);
    let root = variable("CARGO_MANIFEST_DIR")?.join("../../plugin-api/src");
    println!("cargo::rerun-if-changed={}", root.display());
    let mut rows = Vec::new();
    list(&root, "src", &mut rows)?;
    rows.sort();
    fs::write(variable("OUT_DIR")?.join("plugin_api_source.rs"), format!("&[{}]", rows.join(",")))
}

fn list(folder: &Path, prefix: &str, rows: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (path, name) = (entry.path(), format!("{prefix}/{}", entry.file_name().display()));
        if path.is_dir() {
            list(&path, &name, rows)?;
        } else if name.ends_with(".rs") {
            rows.push(format!("({name:?}, include_str!({path:?}))"));
        }
    }
    Ok(())
}
