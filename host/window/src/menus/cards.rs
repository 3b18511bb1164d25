//! The memory cards that could go in a slot, and the saves on one.

use std::fs;
use std::path::Path;

use anyhow::Result;
use config::Value;
use lucide_icons::Icon;
use memcard::{CLUSTER_BYTES, Card, Location, Volume};
use session::describe_error;

use super::prompt::{Prompt, PromptPurpose};
use super::{Action, Browser, Control, Item, Menu, Page, PageLayout, Purpose, rows, words};
use crate::model::Model;
use crate::preferences::ScopedKey;
use crate::task::Task;

const EXTENSIONS: [&str; 5] = ["ps2", "bin", "mc2", "mcd", "vmc"];

#[derive(Default)]
pub struct Contents {
    /// The name, the time and the bytes of each.
    saves: Vec<(String, String, u64)>,
    /// `None` on a card that is not formatted.
    free_bytes: Option<u64>,
}

pub(super) fn picker(model: &Model, target: &ScopedKey, files: &Task<Vec<String>>) -> Page {
    let scoped = model.preferences.in_scope(&target.scope);
    let current = scoped.row(&target.key).map(|row| rows::text_of(&row.value)).unwrap_or_default();
    let folder = model.preferences.host.folders.cards();
    let subtitle = folder.display().to_string();
    let found = files.result(&model.redraw, move || cards_in(&folder));
    let others = found.into_iter().flatten().filter(|name| **name != current);

    let choice = |icon, label: &str, name: &str| {
        let set = Action::Set(target.clone(), Some(Value::Text(name.into())));
        Item::button(icon, label, set.then(Action::Back)).ticked_if(name == current)
    };
    let names = [&current].into_iter().filter(|name| !name.is_empty()).chain(others);
    let mut items: Vec<Item> = names.map(|name| choice(Icon::MemoryStick, name, name)).collect();
    let prompt = Prompt {
        line: String::new(),
        title: "Name the new card".to_owned(),
        help: "Its file is made when a game first saves on it".to_owned(),
        purpose: PromptPurpose::NewCard(target.clone()),
    };
    let browser = Browser::new(model, Purpose::Setting(target.clone()));
    items.extend([
        choice(Icon::Eject, "No card", ""),
        Item::button(Icon::Plus, "A new card", Action::Replace(Menu::Prompt(prompt))),
        Item::button(
            Icon::FolderOpen,
            "A card from elsewhere",
            Action::Replace(Menu::Browser(browser)),
        ),
    ]);
    Page::new(PageLayout::Dialog, rows::label(&target.key), items).subtitle(subtitle)
}

fn cards_in(folder: &Path) -> Vec<String> {
    let is_card = |name: &String| {
        name.rsplit_once('.').is_some_and(|(_, end)| EXTENSIONS.contains(&&*end.to_lowercase()))
    };
    let files = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<String> =
        files.filter_map(|file| file.file_name().into_string().ok()).filter(is_card).collect();
    names.sort_unstable();
    names
}

pub(super) fn saves(model: &Model, path: &Path, contents: &Task<Result<Contents, String>>) -> Page {
    let page = Page::new(
        PageLayout::Dialog,
        path.file_name().unwrap_or_default().to_string_lossy(),
        Vec::new(),
    );
    let path = path.to_owned();
    let work = move || read(&path).map_err(|error| describe_error(&error));
    let Contents { saves, free_bytes } = match contents.result(&model.redraw, work) {
        Some(Ok(contents)) => contents,
        Some(Err(problem)) => return page.text(words::message(problem)),
        None => return page,
    };
    let item = |(name, time, bytes): &(String, String, u64)| {
        Item::new(name).detail(time).with(Control::Text(words::size(*bytes)))
    };
    let room = free_bytes
        .map_or("not formatted".to_owned(), |bytes| format!("{} free", words::size(bytes)));
    Page { items: saves.iter().map(item).collect(), ..page }
        .subtitle(words::list([Some(words::count(saves.len(), "save")), Some(room)]))
        .text(if saves.is_empty() { "Nothing is saved on this card yet." } else { "" })
}

fn read(path: &Path) -> Result<Contents> {
    let card = Card::open(path)?;
    if card.flash().is_blank() {
        return Ok(Contents::default());
    }
    let (volume, mut saves) = (Volume::mount(card.flash())?, Vec::new());
    for (location, save) in volume.list(Location::ROOT)? {
        let files = if save.is_folder() { volume.list(location)? } else { vec![(location, save)] };
        let files = files.iter().filter(|(_, file)| !file.is_folder());
        let bytes = files.map(|(_, file)| u64::from(file.length)).sum();
        saves.push((save.display_name(), save.modified.to_string(), bytes));
    }
    Ok(Contents { saves, free_bytes: Some((volume.free_clusters() * CLUSTER_BYTES) as u64) })
}
