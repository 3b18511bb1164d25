//! `plugstation manual`: man pages and shell completions, made from the command line's definition.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, Command};
use clap_complete::Shell;

#[derive(Args)]
pub struct Arguments {
    /// Gets the folders man1/ and completions/
    folder: PathBuf,
}

pub fn run(Arguments { folder }: &Arguments, definition: Command) -> Result<()> {
    let [pages, completions] = ["man1", "completions"].map(|name| folder.join(name));
    for folder in [&pages, &completions] {
        fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    }
    clap_mangen::generate_to(definition.clone(), &pages)?;
    for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
        clap_complete::generate_to(shell, &mut definition.clone(), "plugstation", &completions)?;
    }
    Ok(())
}
