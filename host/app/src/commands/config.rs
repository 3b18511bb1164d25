//! `plugstation config show` and `plugstation config set`.

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Subcommand;
use config::{Layer, Layers, Origin, PluginChoice, Row};
use plugin_api::Kind;
use session::{Folders, Game, Host, Overrides, settings_json, store};

use crate::host;
use crate::options::OverrideOptions;

#[derive(Subcommand)]
pub enum Command {
    /// Print each setting with the layer that its value came from
    Show {
        /// Include this game's profile
        file: Option<PathBuf>,
        /// Print the values alone, as JSON nested like the TOML
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        overrides: OverrideOptions,
    },
    /// Change a setting in config.toml, and keep the rest of the file as it is
    Set {
        /// A relative path in it is relative to that file
        #[arg(value_name = "KEY=VALUE")]
        assignment: OsString,
    },
}

pub fn run(command: Command, folders: Folders) -> Result<()> {
    match command {
        Command::Show { file, json, overrides } => {
            show(file, json, &host::open(folders, overrides.to_overrides())?)
        }
        Command::Set { assignment } => {
            set(&assignment, &host::open(folders, Overrides::default())?)
        }
    }
}

/// Writes nothing that the next start would refuse.
fn set(assignment: &OsStr, host: &Host) -> Result<()> {
    let mut layers = Layers::default();
    layers.assign(assignment)?;
    for kind in Kind::ALL {
        if let PluginChoice::Name(_) = layers.settings().plugins.of(kind) {
            host.chosen(&layers, kind)?;
        }
    }
    let mut rows = layers.rows().into_iter().chain(host.plugin_rows(&layers, &[])?);
    let row = rows.find(|row| row.origin.layer == Layer::CommandLine);
    let Row { key, value, .. } = row.context("there is no such setting")?;
    assignment.to_str().context("a settings file can hold only UTF-8")?;
    let path = host.folders.config_file();
    store::write(&path, &config::edited(&path, &key, Some(&value))?)
}

fn show(file: Option<PathBuf>, json: bool, host: &Host) -> Result<()> {
    let layers = match file {
        Some(file) => Game::open(host, &file)?.layers,
        None => host.layers(&[])?,
    };
    let chosen = Kind::ALL.into_iter().map(|kind| host.chosen(&layers, kind));
    let mut rows = layers.rows();
    rows.extend(host.plugin_rows(&layers, &chosen.collect::<Result<Vec<_>>>()?)?);
    let text = if json { format!("{:#}\n", settings_json::nest(&rows)) } else { as_toml(&rows) };
    Ok(io::stdout().write_all(text.as_bytes())?)
}

fn as_toml(rows: &[Row]) -> String {
    let line = |Row { key, value, origin, .. }: &Row| {
        let source = match origin {
            Origin { layer, file: Some(_) } => format!("{layer}, {origin}"),
            Origin { layer, file: None } => layer.to_string(),
        };
        format!("{:<47} # {source}\n", format!("{key} = {value}"))
    };
    rows.iter().map(line).collect()
}
