//! `plugstation card`: lists, checks, fills and copies from memory cards.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, Subcommand, ValueHint};
use clock::DateTime;
use memcard::{CLUSTER_BYTES, Card, Entry, Flash, FsError, Location, Save, Volume};
use serde_json::json;
use session::{Folders, Host, Overrides, store};

use crate::host;

/// More than the largest card holds.
const MAX_SAVE_BYTES: u64 = 80 << 20;

#[derive(Subcommand)]
pub enum Command {
    /// List the saves on a card, and their files
    List {
        #[command(flatten)]
        card: OptionalCard,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Look for damage on a card, changing nothing
    Check(OptionalCard),
    /// Copy .psu saves onto a card, which is created if it is missing
    Import {
        /// A card's file, or 1 or 2 for the card in that slot
        #[arg(value_hint = ValueHint::FilePath)]
        card: PathBuf,
        /// The .psu files
        #[arg(required = true, value_hint = ValueHint::FilePath)]
        saves: Vec<PathBuf>,
        /// Replace a save that is already on the card
        #[arg(long)]
        force: bool,
    },
    /// Copy a save from a card to a .psu file
    Export {
        /// A card's file, or 1 or 2 for the card in that slot
        #[arg(value_hint = ValueHint::FilePath)]
        card: PathBuf,
        /// The save's name, as `card list` prints it
        save: String,
        /// The file to write, or its folder [default: SAVE.psu]
        #[arg(value_hint = ValueHint::AnyPath)]
        output: Option<PathBuf>,
        /// Replace a file that is already there
        #[arg(long)]
        force: bool,
    },
}

#[derive(Args)]
pub struct OptionalCard {
    /// A card's file, or 1 or 2 for the card in that slot
    #[arg(default_value = "1", value_hint = ValueHint::FilePath)]
    card: PathBuf,
}

pub fn run(command: Command, folders: Folders) -> Result<()> {
    let host = &host::open(folders, Overrides::default())?;
    let text = match command {
        Command::List { card, json } => {
            with_volume(&locate(host, &card.card)?, |volume| list(volume, json))?
        }
        Command::Check(card) => with_volume(&locate(host, &card.card)?, check)?,
        Command::Import { card, saves, force } => import(&locate(host, &card)?, &saves, force)?,
        Command::Export { card, save, output, force } => {
            let save = with_volume(&locate(host, &card)?, |volume| find_save(volume, &save))?;
            export(&save, &output.unwrap_or_default(), force)?
        }
    };
    Ok(io::stdout().write_all(text.as_bytes())?)
}

/// The file that the user means by `name`.
fn locate(host: &Host, name: &Path) -> Result<PathBuf> {
    let Some(slot @ ("1" | "2")) = name.to_str() else { return Ok(name.into()) };
    let layers = host.layers(&[])?;
    let cards = &layers.settings().cards;
    let file = if slot == "1" { &cards.slot1 } else { &cards.slot2 };
    ensure!(file != Path::new(""), "the settings leave slot {slot} empty");
    Ok(host.folders.cards().join(file))
}

fn with_volume<T>(path: &Path, read: impl FnOnce(&Volume<&Flash>) -> Result<T>) -> Result<T> {
    let card = Card::open(path)?;
    let about = || format!("memory card {}", path.display());
    ensure!(
        !card.is_new(),
        "{}: the file is missing or empty; it is created when first used",
        about()
    );
    Volume::mount(card.flash())
        .map_err(Into::into)
        .and_then(|volume| read(&volume))
        .with_context(about)
}

fn list(volume: &Volume<&Flash>, as_json: bool) -> Result<String> {
    let describe = |entry: &Entry, bytes: u64| json!({"name": entry.display_name(), "bytes": bytes, "modified": entry.modified.to_string()});
    let size = |entry: &Entry| if entry.is_folder() { 0 } else { u64::from(entry.length) };
    let (mut text, mut saves) = (String::new(), Vec::new());
    for (location, save) in volume.list(Location::ROOT)? {
        let files = if save.is_folder() { volume.list(location)? } else { Vec::new() };
        let bytes = size(&save) + files.iter().map(|(_, file)| size(file)).sum::<u64>();
        writeln!(text, "{:<34} {bytes:>9}  {}", save.display_name(), save.modified)?;
        for (_, file) in &files {
            writeln!(text, "  {:<32} {:>9}  {}", file.display_name(), size(file), file.modified)?;
        }
        let mut row = describe(&save, bytes);
        row["files"] = files.iter().map(|(_, file)| describe(file, size(file))).collect();
        saves.push(row);
    }
    let free_bytes = volume.free_clusters() * CLUSTER_BYTES;
    Ok(if as_json {
        format!("{:#}\n", json!({"saves": saves, "free_bytes": free_bytes}))
    } else {
        format!("{text}{} KiB free\n", free_bytes / 1024)
    })
}

fn check(volume: &Volume<&Flash>) -> Result<String> {
    let problems = memcard::check(volume);
    ensure!(problems.is_empty(), "the card is damaged:\n  {}", problems.join("\n  "));
    Ok("no errors found\n".into())
}

/// Adds all the saves or none.
fn import(path: &Path, files: &[PathBuf], replace: bool) -> Result<String> {
    let mut card = Card::open(path)?;
    let mut flash = card.flash().clone();
    if flash.is_blank() {
        memcard::format(&mut flash, DateTime::EPOCH);
    }
    // Space that a damaged table calls free may hold someone's save.
    check(&Volume::mount(&flash)?).with_context(|| format!("memory card {}", path.display()))?;
    let mut text = String::new();
    for file in files {
        let save = read_save(file).with_context(|| file.display().to_string())?;
        let name = save.folder.display_name();
        match save.add_to(&mut flash, replace) {
            Err(FsError::Exists) if !replace => {
                bail!("{name} is already on the card; --force replaces it")
            }
            result => result.with_context(|| format!("cannot import {}", file.display()))?,
        }
        writeln!(text, "imported {name}")?;
    }
    *card.flash_mut()? = flash;
    card.save()?;
    Ok(text)
}

fn read_save(path: &Path) -> Result<Save> {
    let mut psu = Vec::new();
    File::open(path)?.take(MAX_SAVE_BYTES).read_to_end(&mut psu)?;
    Ok(Save::from_psu(&psu)?)
}

fn find_save(volume: &Volume<&Flash>, name: &str) -> Result<Save> {
    let name = name.trim_matches('/');
    let is_named = |entry: &Entry| entry.name() == name.as_bytes() || entry.display_name() == name;
    let found = volume
        .list(Location::ROOT)?
        .into_iter()
        .find(|(_, entry)| entry.is_folder() && is_named(entry));
    let (folder, _) = found
        .with_context(|| format!("it has no save named {name}; `card list` shows the names"))?;
    Ok(Save::from_card(volume, folder)?)
}

fn export(save: &Save, output: &Path, replace: bool) -> Result<String> {
    // The name came from a program, so it must not steer the path.
    let unsafe_letter = |letter: char| !letter.is_ascii_alphanumeric() && !"-_ ".contains(letter);
    let name = save.folder.display_name().replace(unsafe_letter, "_") + ".psu";
    let path =
        if output == Path::new("") || output.is_dir() { output.join(name) } else { output.into() };
    ensure!(replace || !path.is_file(), "{} exists; --force replaces it", path.display());
    store::write(&path, &save.to_psu())?;
    Ok(format!("exported {}\n", path.display()))
}
