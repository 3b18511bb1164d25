//! `plugstation plugins list`.

use std::io::{self, Write};

use anyhow::Result;
use clap::Args;
use loader::{Entry, Refusal};
use serde_json::{Value, json};
use session::Host;

#[derive(Args)]
pub struct Arguments {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments, host: &Host) -> Result<()> {
    let (entries, refusals) = (host.loader.entries(), host.loader.refusals());
    let mut out = io::stdout().lock();
    if arguments.json {
        let rows = entries.iter().map(entry_as_json).chain(refusals.iter().map(refusal_as_json));
        return Ok(writeln!(out, "{:#}", rows.collect::<Value>())?);
    }
    let width = entries.iter().map(|entry| entry.info.name.len()).max().unwrap_or(0);
    for Entry { info, path } in entries {
        let place = path.as_ref().map_or("linked in".to_owned(), |path| path.display().to_string());
        writeln!(
            out,
            "{:<5}  {:<width$}  {:<7}  {}",
            info.kind, info.name, info.version, info.description
        )?;
        writeln!(out, "{:<5}  {:<width$}  {place}", "", "")?;
    }
    refusals.iter().try_for_each(|refusal| writeln!(out, "refused: {refusal}"))?;
    Ok(writeln!(out, "\nYour own plugins go in {}", host.folders.plugins().display())?)
}

fn entry_as_json(Entry { info, path }: &Entry) -> Value {
    json!({
        "kind": info.kind.name(),
        "name": info.name,
        "version": info.version,
        "description": info.description,
        "path": path.as_ref().map(|path| path.to_string_lossy()),
    })
}

fn refusal_as_json(Refusal { path, cause }: &Refusal) -> Value {
    json!({ "kind": null, "name": null, "version": null, "path": path.to_string_lossy(), "refused": cause })
}
