//! `plugstation info`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};
use serde_json::{Map, Value};
use session::{Folders, Game};

use crate::host;
use crate::options::OverrideOptions;

#[derive(Args)]
pub struct Arguments {
    /// An ELF, IRX, disc image, disc folder or GS dump
    #[arg(value_hint = ValueHint::AnyPath)]
    file: PathBuf,
    /// Print JSON, with null for what the file lacks
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    overrides: OverrideOptions,
}

pub fn run(arguments: &Arguments, folders: Folders) -> Result<()> {
    let host = host::open(folders, arguments.overrides.to_overrides())?;
    let identity = Game::open(&host, &arguments.file)?.identity;
    let identity = identity.as_ref();
    let text = |field: fn(&drive::disc::Identity) -> Option<String>| identity.and_then(field);
    let fields = [
        // Only a GS dump has no identity.
        ("kind", Some(identity.map_or("gs-dump".into(), |known| known.kind.to_string()))),
        ("id", text(|known| Some(known.id.clone()))),
        ("serial", text(|known| known.serial.clone())),
        ("crc", text(|known| Some(format!("{:08X}", known.crc)))),
        ("boot_file", text(|known| known.boot_file.clone())),
        ("region", text(|known| known.region.map(|region| region.to_string()))),
        ("version", text(|known| known.version.clone())),
        ("label", text(|known| known.label.clone())),
    ];
    let output = if arguments.json {
        let object: Map<_, _> =
            fields.into_iter().map(|(key, value)| (key.into(), value.into())).collect();
        format!("{:#}\n", Value::Object(object))
    } else {
        let line = |(key, value): (&str, Option<String>)| {
            Some(format!("{:<10} {}\n", key.replace('_', " "), value?))
        };
        fields.into_iter().filter_map(line).collect()
    };
    Ok(io::stdout().write_all(output.as_bytes())?)
}
