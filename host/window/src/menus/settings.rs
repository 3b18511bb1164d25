//! The settings, on tabs, for all games or for one.

use config::{Hotkey, Row, Value};
use lucide_icons::Icon;
use plugin_api::{Kind, SettingKind};

use super::{Action, Browser, Item, Menu, Page, PageLayout, Purpose, rows, words};
use crate::model::Model;
use crate::preferences::{Scope, ScopedKey, ScopedSettings, plugin_kind};
use crate::task::Task;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tab {
    Graphics,
    Sound,
    Controls,
    Hotkeys,
    Play,
    Cards,
    Console,
    Window,
    Library,
}

const TABS: [(Tab, Icon, &str); 9] = [
    (Tab::Graphics, Icon::Monitor, "Graphics"),
    (Tab::Sound, Icon::Volume2, "Sound"),
    (Tab::Controls, Icon::Gamepad2, "Controls"),
    (Tab::Hotkeys, Icon::Keyboard, "Hotkeys"),
    (Tab::Play, Icon::FastForward, "Play"),
    (Tab::Cards, Icon::MemoryStick, "Memory cards"),
    (Tab::Console, Icon::Cpu, "Console"),
    (Tab::Window, Icon::AppWindow, "Window"),
    (Tab::Library, Icon::Library, "Library"),
];

/// The place and the label of each setting. One that is not here goes at the end of Console.
const PLACES: &[(Tab, &str, &str)] = &[
    (Tab::Graphics, "plugins.gs", "Renderer"),
    (Tab::Graphics, "gs.scale", "Resolution scale"),
    (Tab::Graphics, "video.aspect", "Aspect ratio"),
    (Tab::Graphics, "video.filter", "Filter"),
    (Tab::Graphics, "video.deinterlace", "Deinterlacing"),
    (Tab::Sound, "audio.volume", "Volume"),
    (Tab::Sound, "plugins.audio", "Output"),
    (Tab::Sound, "plugins.spu2", "Sound chip"),
    (Tab::Controls, "plugins.pad", "Input"),
    (Tab::Controls, "console.multitap", "Multitap"),
    (Tab::Play, "speed.normal", "Speed"),
    (Tab::Play, "speed.fast_forward", "Fast-forward speed"),
    (Tab::Play, "states.resume", "Resume on start"),
    (Tab::Play, "states.rewind", "Rewind"),
    (Tab::Play, "states.rewind_memory", "Rewind memory"),
    (Tab::Play, "drive.fast_load", "Fast loading"),
    (Tab::Cards, "cards.slot1", "Slot 1"),
    (Tab::Cards, "cards.slot2", "Slot 2"),
    (Tab::Console, "console.region", "Region"),
    (Tab::Console, "console.language", "Language"),
    (Tab::Console, "console.screen", "Television"),
    (Tab::Console, "ee.cycle_rate", "EE cycle rate"),
    (Tab::Console, "dma.timing", "DMA timing"),
    (Tab::Console, "threads.mtvu", "VU1 thread (MTVU)"),
    (Tab::Console, "threads.mtgs", "GS thread (MTGS)"),
    (Tab::Console, "ee.core", "EE core"),
    (Tab::Console, "vu.core", "VU core"),
    (Tab::Console, "iop.core", "IOP core"),
    (Tab::Console, "floats.fpu", "FPU floats"),
    (Tab::Console, "floats.vu0", "VU0 floats"),
    (Tab::Console, "floats.vu1", "VU1 floats"),
    (Tab::Console, "clock.start", "Clock"),
    (Tab::Console, "host.writable", "Writable host:"),
    (Tab::Console, "pine.enabled", "PINE"),
    (Tab::Console, "pine.slot", "PINE slot"),
    (Tab::Console, "plugins.cdvd", "Disc reader"),
    (Tab::Console, "console.bios", "BIOS"),
    (Tab::Window, "video.fullscreen", "Full screen"),
    (Tab::Window, "window.overlay", "Performance overlay"),
    (Tab::Window, "window.vsync", "Vsync"),
    (Tab::Window, "window.pause_unfocused", "Pause when unfocused"),
    (Tab::Window, "window.menu_scale", "Menu size"),
    (Tab::Library, "library.view", "View"),
    (Tab::Library, "library.order", "Order"),
];

/// Settings that have a list or a menu of their own.
const SHOWN_OTHERWISE: [&str; 4] = ["hotkeys.", "library.paths", "patches.", "plugin."];

pub(super) fn label_of(key: &str) -> Option<&'static str> {
    PLACES.iter().find(|(_, placed, _)| *placed == key).map(|&(.., label)| label)
}

pub(super) fn page(model: &Model, scope: &Scope, tab: Tab) -> Page {
    let scoped = model.preferences.in_scope(scope);
    let tabs = || TABS.into_iter().filter(|&(each, ..)| each != Tab::Library || scope.is_none());
    let go_to = |scope: &Scope, tab| Action::Replace(Menu::Settings(scope.clone(), tab));
    let more = match (scope, model.scope()) {
        (_, None) => None,
        (Some(_), _) => Some(("Switch to all games".to_owned(), go_to(&None, tab))),
        (None, game) => {
            let tab = if tab == Tab::Library { Tab::Graphics } else { tab };
            Some(("Switch to this game".to_owned(), go_to(&game, tab)))
        }
    };
    let title = match scope {
        Some(profile) => format!("Settings for {} only", profile.name),
        None => "Settings for all games".to_owned(),
    };
    let file = model.preferences.file(scope).map(|file| format!("Saved in {}", file.display()));
    let items = if scoped.is_read { items(model, scope, &scoped, tab) } else { Vec::new() };
    Page {
        tabs: tabs()
            .map(|(each, icon, name)| Item::button(icon, name, go_to(scope, each)))
            .collect(),
        tab: tabs().position(|(each, ..)| each == tab).unwrap_or(0),
        text: scoped.problem.as_deref().map(words::message).unwrap_or_default(),
        is_alarming: scoped.problem.is_some(),
        more,
        ..Page::new(PageLayout::Wide, title, items).subtitle(file.unwrap_or_default())
    }
}

fn items(model: &Model, scope: &Scope, scoped: &ScopedSettings, tab: Tab) -> Vec<Item> {
    let keys = || PLACES.iter().filter(|(place, ..)| *place == tab).map(|&(_, key, _)| key);
    let is_unplaced = |row: &&Row| {
        tab == Tab::Console
            && label_of(&row.key).is_none()
            && !SHOWN_OTHERWISE.iter().any(|start| row.key.starts_with(start))
    };
    let own =
        keys().filter_map(|key| scoped.row(key)).chain(scoped.rows.iter().filter(is_unplaced));
    let mut items: Vec<Item> = own.map(|row| rows::item(model, scope, row)).collect();
    items.extend(
        keys().filter_map(plugin_kind).flat_map(|kind| plugin_items(model, scope, scoped, kind)),
    );
    match tab {
        Tab::Hotkeys => items.extend(Hotkey::ALL.iter().filter_map(|hotkey| {
            Some(rows::binding(
                model,
                scope,
                scoped.row(hotkey.key())?,
                hotkey.description().into(),
            ))
        })),
        Tab::Cards => items.extend(card_items(model, scoped)),
        Tab::Library => items.extend(folder_items(model, scoped)),
        _ => {}
    }
    items
}

/// The chosen plugin's own settings, under a heading for each of its tables. An input plugin's
/// lists are bindings, and come first.
fn plugin_items(model: &Model, scope: &Scope, scoped: &ScopedSettings, kind: Kind) -> Vec<Item> {
    let Some(plugin) = scoped.chosen(kind) else { return Vec::new() };
    let is_binding = |row: &Row| kind == Kind::Pad && row.kind == SettingKind::List;
    let mut own = scoped.plugin_rows(kind);
    own.sort_by_key(|(_, row)| !is_binding(row));
    let (mut items, mut last_table) = (Vec::new(), None);
    for (key, row) in own {
        let table = key.rsplit_once('.').map(|(table, _)| table);
        if last_table.replace(table) != Some(table) {
            let heading =
                table.map_or_else(|| format!("The {} plugin", plugin.info.name), words::label);
            items.push(Item::heading(heading));
        }
        items.push(if is_binding(row) {
            rows::binding(model, scope, row, words::label(key))
        } else {
            rows::item(model, scope, row)
        });
    }
    items
}

fn card_items(model: &Model, scoped: &ScopedSettings) -> Vec<Item> {
    let cards = &scoped.layers.settings().cards;
    let saves = [(1, &cards.slot1), (2, &cards.slot2)].map(|(number, file)| {
        let menu = Menu::Saves(model.preferences.host.folders.cards().join(file), Task::default());
        Item::button(Icon::List, format!("Saves in slot {number}"), Action::Open(menu))
            .only_if(!file.as_os_str().is_empty())
    });
    [Item::heading("Contents")].into_iter().chain(saves).collect()
}

fn folder_items(model: &Model, scoped: &ScopedSettings) -> Vec<Item> {
    let paths = &scoped.layers.settings().frontend.library.paths;
    let folder = |path: &String| {
        let rest = paths.iter().filter(|other| *other != path).cloned().collect();
        let remove = Action::Set(ScopedKey::new(&None, "library.paths"), Some(Value::List(rest)));
        Item {
            icon: Some(Icon::Folder),
            remove: Some(("Take out of the library", remove)),
            ..Item::new(path)
        }
    };
    let browse = Action::Open(Menu::Browser(Browser::new(model, Purpose::AddToLibrary)));
    let add = Item::button(Icon::FolderPlus, "Add a folder", browse);
    [Item::heading("Folders")].into_iter().chain(paths.iter().map(folder)).chain([add]).collect()
}
