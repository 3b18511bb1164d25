//! The pause menu, and the small menus under it.

use std::path::Path;

use config::Hotkey;
use lucide_icons::Icon;
use session::PatchGroup;

use super::home::hotkey;
use super::{Action, Browser, Control, Item, Menu, Page, PageLayout, Purpose, Tab, words};
use crate::emulation::{Boot, Command};
use crate::model::Model;
use crate::source::Source;

/// Asks something of the game, and goes back to it.
pub(super) fn and_resume(command: Command) -> Action {
    Action::Game(command).then(Action::Resume)
}

pub(super) fn pause(model: &Model) -> Page {
    let Some(game) = &model.game else { return Page::default() };
    let (scope, has_booted) = (model.scope(), game.status.is_some());
    let is_console = has_booted && game.info.as_ref().is_some_and(|info| info.is_console);
    let open = |icon, label, menu| Item::button(icon, label, Action::Open(menu));
    let asks_to_save = is_console && !model.settings.states.resume;
    let close =
        if asks_to_save { Action::Open(Menu::Closing) } else { Action::CloseGame { save: false } };
    let unpause = Action::Hotkey(Hotkey::Pause);
    let resume = if game.is_paused { unpause.then(Action::Resume) } else { Action::Resume };
    let items = vec![
        Item::button(Icon::Play, "Resume", resume),
        open(Icon::Save, "Save state", Menu::SaveState).only_if(is_console),
        open(Icon::History, "Load state", Menu::LoadState).only_if(is_console),
        open(Icon::Settings, "Settings", Menu::Settings(scope.clone(), Tab::Graphics)),
        open(Icon::MemoryStick, "Memory cards", Menu::Settings(scope.clone(), Tab::Cards))
            .only_if(is_console),
        open(Icon::Bandage, "Patches and cheats", Menu::Patches).only_if(is_console),
        open(Icon::Disc3, "Change disc", Menu::Disc).only_if(is_console),
        hotkey(model, Icon::Camera, "Screenshot", Hotkey::Screenshot).only_if(has_booted),
        hotkey(model, Icon::Maximize, "Full screen", Hotkey::Fullscreen),
        Item::button(
            Icon::FileText,
            "Save a compatibility report",
            Action::Game(Command::SaveReport),
        )
        .only_if(has_booted),
        Item::button(Icon::RotateCcw, "Reset", and_resume(Command::Reset)).only_if(is_console),
        Item::button(Icon::LogOut, "Close game", close),
        hotkey(model, Icon::Power, "Quit", Hotkey::Quit),
    ];
    let id = scope.filter(|profile| !profile.goes_by_name).and_then(|profile| profile.id);
    let renderer = game.status.as_ref().map(|status| format!("{} renderer", status.renderer));
    Page::new(PageLayout::Side, game.source.title(), items).subtitle(words::list([
        Some("Paused".to_owned()),
        id,
        renderer,
    ]))
}

pub(super) fn closing() -> Page {
    let items = vec![
        Item::button(Icon::Save, "Save and close", Action::CloseGame { save: true })
            .detail("The library will resume it from here"),
        Item::button(Icon::LogOut, "Close", Action::CloseGame { save: false })
            .detail("Only its memory cards and save states are kept"),
    ];
    Page::new(PageLayout::Dialog, "Close the game?", items)
}

pub(super) fn disc(model: &Model) -> Page {
    let browse = Action::Replace(Menu::Browser(Browser::new(model, Purpose::ChangeDisc)));
    let items = vec![
        Item::button(Icon::Disc3, "Put in another disc", browse),
        Item::button(Icon::Eject, "Empty the drive", and_resume(Command::ChangeDisc(None))),
    ];
    Page::new(PageLayout::Dialog, "Change disc", items)
        .subtitle("The game goes on, and sees the tray open and shut")
}

pub(super) fn dropped(path: &Path) -> Page {
    let source = Source::File(path.to_owned());
    let mut items = vec![
        Item::button(
            Icon::Disc3,
            "Put it in the drive",
            and_resume(Command::ChangeDisc(Some(path.into()))),
        ),
        Item::button(
            Icon::Play,
            "Close this game and play it",
            Action::Play(source.clone(), Boot::Usual),
        ),
    ];
    if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("elf")) {
        items.remove(0);
    }
    Page::new(PageLayout::Dialog, source.title(), items).subtitle(path.display().to_string())
}

pub(super) fn patches(model: &Model) -> Page {
    let status = model.game.as_ref().and_then(|game| game.status.as_ref());
    let groups = status.map_or(&[][..], |status| &status.patches);
    let switch = |group: &PatchGroup| {
        let author = (!group.author.is_empty()).then(|| format!("by {}", group.author));
        Item::new(group.name.replace('\\', " / "))
            .detail(words::list([Some(group.description.clone()), author]))
            .with(Control::Switch(group.enabled))
            .does(Action::Game(Command::SwitchPatch(group.name.clone(), !group.enabled)))
    };
    let mut items = Vec::new();
    for (heading, is_cheat) in [("Patches", false), ("Cheats", true)] {
        let mut section = groups.iter().filter(|group| group.is_cheat == is_cheat).peekable();
        items.extend(section.peek().map(|_| Item::heading(heading)));
        items.extend(section.map(switch));
    }
    items.push(Item::button(
        Icon::RefreshCw,
        "Read the files again",
        Action::Game(Command::ReloadPatches),
    ));
    let page = Page::new(PageLayout::Dialog, "Patches and cheats", items);
    if !groups.is_empty() {
        return page.subtitle("Lines outside a group are always on");
    }
    let folders = &model.preferences.host.folders;
    let name = model.scope().map_or_else(String::new, |profile| profile.key().to_owned());
    page.text(format!(
        "This game has no groups to switch. Put a .pnach file whose name starts with `{name}` in {} \
         or {}.",
        folders.patches().display(),
        folders.cheats().display(),
    ))
}
