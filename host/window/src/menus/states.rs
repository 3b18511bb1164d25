//! The slots for save states, as pictures.

use lucide_icons::Icon;
use session::Slot;

use super::pause::and_resume;
use super::{Action, Browser, Control, Item, Menu, Page, PageLayout, Purpose, words};
use crate::emulation::Command;
use crate::model::Model;
use crate::running_game::{RunningGame, SlotContent};

pub(super) fn save(model: &Model) -> Page {
    let Some(game) = &model.game else { return Page::default() };
    let tiles = Slot::NUMBERS.map(|number| tile(game, Slot::Numbered(number), Command::Save));
    let can_undo = game.status.as_ref().is_some_and(|status| status.can_undo_save);
    let undo = || Action::Game(Command::UndoSave).then(Action::Replace(Menu::SaveState));
    Page {
        more: can_undo.then(|| ("Undo the last save".to_owned(), undo())),
        ..page(game, "Save state", tiles.collect())
    }
}

pub(super) fn load(model: &Model) -> Page {
    let Some(game) = &model.game else { return Page::default() };
    let slots = Slot::NUMBERS.map(Slot::Numbered).chain([Slot::Resume]);
    let may_be_filled = |slot| game.slots.is_none() || content(game, slot).is_some();
    let mut tiles: Vec<Item> =
        slots.map(|slot| tile(game, slot, Command::Load).only_if(may_be_filled(slot))).collect();
    let browse = Action::Open(Menu::Browser(Browser::new(model, Purpose::LoadState)));
    tiles.push(Item::button(Icon::FolderOpen, "From a file", browse));
    let can_undo = game.status.as_ref().is_some_and(|status| status.can_undo_load);
    Page {
        more: can_undo.then(|| ("Undo the last load".to_owned(), and_resume(Command::UndoLoad))),
        ..page(game, "Load state", tiles)
    }
}

fn page(game: &RunningGame, title: &str, tiles: Vec<Item>) -> Page {
    let page = Page::new(PageLayout::Tiles, title, tiles).subtitle(game.source.title());
    Page { start: usize::from(game.slot - 1), ..page }
}

fn content(game: &RunningGame, slot: Slot) -> Option<&SlotContent> {
    game.slots.iter().flatten().find(|(filled, _)| *filled == slot).map(|(_, content)| content)
}

fn tile(game: &RunningGame, slot: Slot, command: fn(Slot) -> Command) -> Item {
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
