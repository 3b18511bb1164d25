//! The library's menus.

use config::Hotkey;
use lucide_icons::Icon;

use super::{Browser, Control, Form, Item, Menu, Page, Purpose, Tab, rows, words};
use crate::window::app::{Action, App};
use crate::window::emulation::Boot;
use crate::window::library::{Entry, Source};

pub(super) fn main(app: &App) -> Page {
    let browse = |purpose| Action::Replace(Menu::Browser(Browser::new(app, purpose)));
    let sheet = app.preferences.sheet(&None);
    let setting = |icon, key| {
        let item = rows::item(app, &None, sheet.row(key)?).detail("");
        Some(Item { icon: Some(icon), badge: "", remove: None, ..item })
    };
    let items = [
        Some(Item::button(Icon::FolderPlus, "Add a folder", browse(Purpose::AddToLibrary))),
        Some(Item::button(Icon::FolderOpen, "Open a file", browse(Purpose::Play))),
        Some(Item::button(Icon::RefreshCw, "Scan again", Action::Rescan.then(Action::Back))),
        setting(Icon::LayoutGrid, "library.view"),
        setting(Icon::ArrowUpDown, "library.order"),
        Some(Item::button(
            Icon::Settings,
            "Settings",
            Action::Open(Menu::Settings(None, Tab::Graphics)),
        )),
        Some(hotkey(app, Icon::Maximize, "Full screen", Hotkey::Fullscreen)),
        Some(hotkey(app, Icon::Power, "Quit", Hotkey::Quit)),
    ];
    Page::new(Form::Side, "plugstation", items.into_iter().flatten().collect())
        .subtitle(concat!("Version ", env!("CARGO_PKG_VERSION")))
}

/// An item that does what a hotkey does, and names its key.
pub(super) fn hotkey(app: &App, icon: Icon, label: &str, hotkey: Hotkey) -> Item {
    let key = Control::Text(app.binding_of(hotkey).unwrap_or_default());
    Item::button(icon, label, Action::Hotkey(hotkey)).with(key)
}

pub(super) fn game(app: &App, entry: &Entry) -> Page {
    let (facts, played) = (&entry.facts, app.library.played(&entry.profile));
    let play =
        |icon, label, boot| Item::button(icon, label, Action::Play(entry.source.clone(), boot));
    let mut items = match played.filter(|played| played.resumable) {
        Some(_) => vec![
            play(Icon::Play, "Resume where it was closed", Boot::Resume),
            play(Icon::RotateCcw, "Start from the beginning", Boot::Afresh),
        ],
        None => vec![play(Icon::Play, "Play", Boot::Afresh)],
    };
    let settings = Action::Open(Menu::Settings(Some(entry.profile.clone()), Tab::Graphics));
    items.push(Item::button(Icon::Settings, "Settings for this game", settings));

    let mut lines: Vec<String> = facts.problem.iter().cloned().collect();
    if let Source::File(path) = &entry.source {
        let path = path.display().to_string();
        items.push(Item::button(Icon::Copy, "Copy its path", Action::Copy(path.clone())));
        lines.extend(facts.problem.is_none().then_some(path));
    }
    lines.extend(played.map(|played| {
        format!("Played for {}, last {}", words::duration(played.seconds), words::ago(played.last))
    }));
    let size = (entry.bytes > 0).then(|| words::size(entry.bytes));
    Page::new(Form::Dialog, &entry.title, items)
        .subtitle(words::list([
            facts.id.clone(),
            Some(facts.kind.clone()),
            facts.region.clone(),
            size,
        ]))
        .text(lines.join("\n"))
}
