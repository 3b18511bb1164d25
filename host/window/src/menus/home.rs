//! The library's menus.

use config::Hotkey;
use lucide_icons::Icon;

use super::{Action, Browser, Control, Item, Menu, Page, PageLayout, Purpose, Tab, rows, words};
use crate::emulation::Boot;
use crate::library::Entry;
use crate::model::Model;
use crate::source::Source;

pub(super) fn main(model: &Model) -> Page {
    let browse = |purpose| Action::Replace(Menu::Browser(Browser::new(model, purpose)));
    let scoped = model.preferences.in_scope(&None);
    let setting = |icon, key| {
        let item = rows::item(model, &None, scoped.row(key)?).detail("");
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
        Some(hotkey(model, Icon::Maximize, "Full screen", Hotkey::Fullscreen)),
        Some(hotkey(model, Icon::Power, "Quit", Hotkey::Quit)),
    ];
    Page::new(PageLayout::Side, "plugstation", items.into_iter().flatten().collect())
        .subtitle(concat!("Version ", env!("CARGO_PKG_VERSION")))
}

/// An item that does what a hotkey does, and names its key.
pub(super) fn hotkey(model: &Model, icon: Icon, label: &str, hotkey: Hotkey) -> Item {
    let key = Control::Text(model.binding_of(hotkey).unwrap_or_default());
    Item::button(icon, label, Action::Hotkey(hotkey)).with(key)
}

pub(super) fn game(model: &Model, entry: &Entry) -> Page {
    let (details, played) = (&entry.details, model.library.played(&entry.profile));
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

    let mut lines: Vec<String> = details.problem.iter().cloned().collect();
    if let Source::File(path) = &entry.source {
        let path = path.display().to_string();
        items.push(Item::button(Icon::Copy, "Copy its path", Action::Copy(path.clone())));
        lines.extend(details.problem.is_none().then_some(path));
    }
    lines.extend(played.map(|played| {
        format!("Played for {}, last {}", words::duration(played.seconds), words::ago(played.last))
    }));
    let size = (entry.bytes > 0).then(|| words::size(entry.bytes));
    Page::new(PageLayout::Dialog, &entry.title, items)
        .subtitle(words::list([
            details.id.clone(),
            Some(details.kind.clone()),
            details.region.clone(),
            size,
        ]))
        .text(lines.join("\n"))
}
