//! One setting as an item, from nothing but its description: the host's and any plugin's alike.

use config::{Layer, Row, Value};
use lucide_icons::Icon;
use plugin_api::SettingKind;

use super::prompt::{Prompt, PromptPurpose, SEPARATOR};
use super::{
    Action, Browser, Capture, Control, Item, Menu, Page, PageLayout, Purpose, Slider, settings,
    words,
};
use crate::model::Model;
use crate::preferences::{Scope, ScopedKey, items, plugin_kind};
use crate::task::Task;

pub(super) fn label(key: &str) -> String {
    settings::label_of(key).map_or_else(|| words::label(key), str::to_owned)
}

pub(super) fn text_of(value: &Value) -> String {
    match value {
        Value::List(items) => items.join(SEPARATOR),
        other => other.text().to_string_lossy().into_owned(),
    }
}

pub(super) fn item(model: &Model, scope: &Scope, row: &Row) -> Item {
    let target = ScopedKey::new(scope, &row.key);
    let set = |value| Action::Set(target.clone(), Some(value));
    let (text, options) = (text_of(&row.value), options(model, row));
    let mut item = Item::new(label(&row.key)).detail(&row.description);
    let prompt = Action::Open(Menu::Prompt(Prompt {
        line: text.clone(),
        title: item.label.clone(),
        help: row.description.clone(),
        purpose: PromptPurpose::Setting(target.clone(), row.kind.clone()),
    }));
    let shown = Control::Text(if text.is_empty() { "None".to_owned() } else { text.clone() });

    item = if let Value::Switch(is_on) = row.value {
        let sideways = Some([false, true].map(|is_on| set(Value::Switch(is_on))));
        Item { sideways, ..item }.with(Control::Switch(is_on)).does(set(Value::Switch(!is_on)))
    } else if !options.is_empty() {
        let (at, count) = (options.iter().position(|(word, _)| *word == text), options.len());
        let neighbours = at.map_or([0, 0], |at| [(at + count - 1) % count, (at + 1) % count]);
        item.sideways = Some(neighbours.map(|index| set(word(row, &options[index].0))));
        if let Some((_, about)) = at.map(|at| &options[at]).filter(|(_, about)| !about.is_empty()) {
            item.detail.clone_from(about);
        }
        item.with(Control::Choice(text)).does(Action::Open(Menu::Choice(target.clone())))
    } else if let Some(slider) = Slider::of(&target, row) {
        Item { sideways: Some(slider.steps()), ..item }.with(Control::Slider(slider)).does(prompt)
    } else if row.key.starts_with("cards.") {
        item.with(shown).does(Action::Open(Menu::Cards(target.clone(), Task::default())))
    } else if row.kind == SettingKind::Path {
        let browser = Browser::new(model, Purpose::Setting(target.clone()));
        item.with(shown).does(Action::Open(Menu::Browser(browser)))
    } else {
        item.with(shown).does(prompt)
    };
    with_origin(model, target, row, item)
}

/// A list of keys and gamepad controls.
pub(super) fn binding(model: &Model, scope: &Scope, row: &Row, label: String) -> Item {
    let (target, bindings) = (ScopedKey::new(scope, &row.key), items(&row.value).to_vec());
    let capture = Capture::new(target.clone(), label.clone(), bindings.clone());
    let item = Item::new(label).with(Control::Bindings(bindings));
    with_origin(model, target, row, item.does(Action::Open(Menu::Capture(capture))))
}

/// Says where the value comes from, and offers to undo what this scope has set.
fn with_origin(model: &Model, target: ScopedKey, row: &Row, mut item: Item) -> Item {
    let is_for_one_game = target.scope.is_some();
    let in_force = model.preferences.in_scope(&model.scope()).layers.origin(&row.key).layer;
    match row.origin.layer {
        Layer::CommandLine => return Item { badge: "command line", ..item }.only_if(false),
        Layer::Profile => {
            (item.badge, item.remove) =
                ("this game", Some(("As for all games", Action::Set(target, None))));
        }
        Layer::Config if !is_for_one_game => {
            (item.badge, item.remove) = ("changed", Some(("Default", Action::Set(target, None))));
        }
        Layer::Config | Layer::Default => {}
    }
    if !is_for_one_game && in_force == Layer::Profile {
        item.badge = "this game has its own";
    }
    item
}

/// The words that a setting takes, each with what it means where that is known.
fn options(model: &Model, row: &Row) -> Vec<(String, String)> {
    if let SettingKind::Choice(words) = &row.kind {
        return words.iter().map(|word| (word.clone(), String::new())).collect();
    }
    let kind = plugin_kind(&row.key);
    let infos = model.preferences.host.loader.entries().iter().map(|entry| &entry.info);
    let mut plugins: Vec<(String, String)> = infos
        .filter(|info| Some(info.kind) == kind)
        .map(|info| (info.name.clone(), info.description.clone()))
        .collect();
    plugins.sort_by_key(|(name, _)| (name == "null", name.clone()));
    plugins.dedup_by_key(|(name, _)| name.clone());
    plugins
}

/// A choice among numbers is written as a number.
fn word(row: &Row, word: &str) -> Value {
    let number = word.parse().ok().filter(|_| matches!(row.value, Value::Integer(_)));
    number.map_or_else(|| Value::Text(word.into()), Value::Integer)
}

pub(super) fn choices(model: &Model, target: &ScopedKey) -> Page {
    let scoped = model.preferences.in_scope(&target.scope);
    let Some(row) = scoped.row(&target.key) else { return Page::default() };
    let choice = |(name, about): (String, String)| {
        let set = Action::Set(target.clone(), Some(word(row, &name))).then(Action::Back);
        Item::new(&name).detail(about).ticked_if(name == text_of(&row.value)).does(set)
    };
    let mut items: Vec<Item> = options(model, row).into_iter().map(choice).collect();
    if plugin_kind(&row.key).is_some() {
        let browser = Menu::Browser(Browser::new(model, Purpose::Setting(target.clone())));
        let item = Item::button(Icon::FolderOpen, "A plugin from a file", Action::Replace(browser));
        items.push(item.detail("A plugin is native code, so choose only one that you trust"));
    }
    let about =
        if plugin_kind(&row.key).is_some() { "The installed plugins" } else { &row.description };
    Page::new(PageLayout::Dialog, label(&row.key), items).subtitle(about)
}
