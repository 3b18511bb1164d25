//! The session's host as this binary sets it up: plugins lie beside it, and it is their child.

use std::env;
use std::path::Path;

use anyhow::{Context, Result};
use session::{ChildCommand, Folders, Host, HostOptions, Overrides};

/// The hidden command that makes this program serve as a plugin's child process.
pub const CHILD_COMMAND: &str = "plugin-child";

/// Finds the plugins, trusting what earlier runs learnt about unchanged libraries.
pub fn open(folders: Folders, overrides: Overrides) -> Result<Host> {
    Ok(Host::new(folders, HostOptions { overrides, ..options()? }))
}

/// Finds the plugins, opening every library again.
pub fn rescan(folders: Folders) -> Result<Host> {
    Ok(Host::new(folders, HostOptions { rescan_plugins: true, ..options()? }))
}

fn options() -> Result<HostOptions> {
    let program = env::current_exe().context("cannot find this program's own file")?;
    Ok(HostOptions {
        plugin_folders: program.parent().map(Path::to_owned).into_iter().collect(),
        plugin_child: Some(ChildCommand { program, arguments: vec![CHILD_COMMAND.into()] }),
        ..HostOptions::default()
    })
}
