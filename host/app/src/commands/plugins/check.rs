//! `plugstation plugins check`.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Args, ValueHint};
use config::{Layers, PluginChoice};
use loader::Entry;
use loader::check::{Check, Outcome};
use session::Host;

#[derive(Args)]
pub struct Arguments {
    /// A shared library, or the name of an installed plugin
    #[arg(value_name = "PATH", value_hint = ValueHint::FilePath)]
    plugin: OsString,

    /// Give a disc plugin this disc to read
    #[arg(long, value_name = "PATH")]
    disc: Option<PathBuf>,

    /// Change one of the plugin's settings from its default; repeatable
    #[arg(long, value_name = "plugin.NAME.KEY=VALUE")]
    set: Vec<OsString>,
}

pub fn run(arguments: &Arguments, host: &Host) -> Result<()> {
    let entries = find(host, &arguments.plugin.as_os_str().into())?;
    // The user's own settings are left out: they may name files that a check would overwrite.
    let mut layers = Layers::default();
    arguments.set.iter().try_for_each(|assignment| layers.assign(assignment))?;
    host.plugin_rows(&layers, &entries)?;

    let mut out = io::stdout().lock();
    let mut failures = 0;
    for entry in &entries {
        writeln!(out, "{} {}", entry.info, entry.info.version)?;
        let (context, _) = host.context(&layers, &entry.info)?;
        for check in Check::all_for(entry.info.kind) {
            let name = check.name();
            match host.loader.check(entry, &context, check, arguments.disc.as_deref()) {
                Outcome::Passed => writeln!(out, "  ok       {name}")?,
                Outcome::Skipped(reason) => writeln!(out, "  skipped  {name}: {reason}")?,
                Outcome::Failed(cause) => {
                    failures += 1;
                    writeln!(out, "  FAILED   {name}: {cause}")?;
                }
            }
        }
    }
    ensure!(failures == 0, "{}: {failures} of the checks failed", arguments.plugin.display());
    Ok(())
}

fn find(host: &Host, choice: &PluginChoice) -> Result<Vec<Entry>> {
    match choice {
        PluginChoice::Path(path) => {
            Ok(host.loader.inspect(path).into_iter().collect::<Result<_, _>>()?)
        }
        PluginChoice::Name(name) => {
            let named = host.loader.entries().iter().filter(|entry| entry.info.name == *name);
            let entries: Vec<Entry> = named.cloned().collect();
            ensure!(!entries.is_empty(), "no plugin is named `{name}`; for a file, write ./{name}");
            Ok(entries)
        }
    }
}
