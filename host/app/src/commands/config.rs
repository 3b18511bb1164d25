//! `plugstation config show`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::Subcommand;
use config::{Origin, Row};
use plugin_api::Kind;

use crate::cli::Overrides;
use crate::game::Game;
use crate::host::Host;
use crate::settings_json;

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
        overrides: Overrides,
    },
}

pub fn run(Command::Show { file, json, overrides }: Command, host: &Host) -> Result<()> {
    let layers = match file {
        Some(file) => Game::open(host, &file, &overrides)?.layers,
        None => host.layers(&[], &overrides)?,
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
