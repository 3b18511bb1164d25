//! The slots for save states, as pictures.

use lucide_icons::Icon;

use super::pause::and_resume;
use super::{Browser, Control, Form, Item, Menu, Page, Purpose, words};
use crate::session::Slot;
use crate::window::app::{Action, App, Playing, SlotContent};
use crate::window::emulation::Command;

pub(super) fn save(app: &App) -> Page {
    let Some(game) = &app.game else { return Page::default() };
    let tiles = Slot::NUMBERS.map(|number| tile(game, Slot::Numbered(number), Command::Save));
    let can_undo = game.status.as_ref().is_some_and(|status| status.can_undo_save);
    let undo = || Action::Game(Command::UndoSave).then(Action::Replace(Menu::SaveState));
    Page {
        more: can_undo.then(|| ("Undo the last save".to_owned(), undo())),
        ..page(game, "Save state", tiles.collect())
    }
}

pub(super) fn load(app: &App) -> Page {
    let Some(game) = &app.game else { return Page::default() };
    let slots = Slot::NUMBERS.map(Slot::Numbered).chain([Slot::Resume]);
    let may_be_filled = |slot| game.slots.is_none() || content(game, slot).is_some();
    let mut tiles: Vec<Item> =
        slots.map(|slot| tile(game, slot, Command::Load).only_if(may_be_filled(slot))).collect();
    let browse = Action::Open(Menu::Browser(Browser::new(app, Purpose::LoadState)));
    tiles.push(Item::button(Icon::FolderOpen, "From a file", browse));
    let can_undo = game.status.as_ref().is_some_and(|status| status.can_undo_load);
    Page {
        more: can_undo.then(|| ("Undo the last load".to_owned(), and_resume(Command::UndoLoad))),
        ..page(game, "Load state", tiles)
    }
}

fn page(game: &Playing, title: &str, tiles: Vec<Item>) -> Page {
    let page = Page::new(Form::Tiles, title, tiles).subtitle(game.source.title());
    Page { start: usize::from(game.slot - 1), ..page }
}

fn content(game: &Playing, slot: Slot) -> Option<&SlotContent> {
    game.slots.iter().flatten().find(|(filled, _)| *filled == slot).map(|(_, content)| content)
}

fn tile(game: &Playing, slot: Slot, command: fn(Slot) -> Command) -> Item {
    let action = and_resume(command(slot));
    let item = match slot {
        Slot::Numbered(number) => {
            Item::new(format!("Slot {number}")).does(Action::UseSlot(number).then(action))
        }
        Slot::Resume => Item::new("When closed").does(action),
    };
    match content(game, slot) {
        Some(SlotContent::State { saved_at, picture }) => item
            .detail(words::sentence(&words::ago(*saved_at)))
            .with(picture.as_ref().map_or(Control::None, |picture| Control::Picture(picture.id()))),
        // Loading it names the cause.
        Some(SlotContent::Unreadable) => {
            Item { icon: Some(Icon::TriangleAlert), ..item.detail("Cannot be read") }
        }
        None if game.slots.is_some() => item.detail("Empty"),
        None => item,
    }
}
