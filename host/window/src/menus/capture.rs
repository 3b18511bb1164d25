//! Press-to-bind.

use std::time::{Duration, Instant};

use config::{Hotkey, Value};
use lucide_icons::Icon;

use super::{Action, Item, Page, PageLayout};
use crate::input::{Device, MODIFIERS, caption};
use crate::preferences::ScopedKey;

/// Every button of a gamepad could be the one meant, so its way to cancel is to wait.
const TIMEOUT: Duration = Duration::from_secs(6);

pub struct Capture {
    pub end: Instant,
    target: ScopedKey,
    label: String,
    bindings: Vec<String>,
    held: Vec<String>,
}

impl Capture {
    pub(super) fn new(target: ScopedKey, label: String, bindings: Vec<String>) -> Self {
        Self { end: Instant::now() + TIMEOUT, target, label, bindings, held: Vec::new() }
    }

    /// A hotkey may be several keys, so it is complete only when one is let go.
    fn takes_chords(&self) -> bool {
        self.target.key.starts_with("hotkeys.")
    }

    pub fn press(&mut self, name: &str) -> Option<Action> {
        match name {
            "Escape" if self.target.key != Hotkey::Menu.key() => return Some(Action::Back),
            "Delete" if self.held.is_empty() => return Some(self.set(Vec::new())),
            _ => {}
        }
        let name = pad::control_name(name)?;
        if !self.takes_chords() {
            return Some(self.bind(name));
        }
        self.held.push(name);
        None
    }

    pub fn release(&self, name: &str) -> Option<Action> {
        self.held.iter().any(|held| held == name).then(|| self.bind(self.chord()))
    }

    fn chord(&self) -> String {
        let either_side = |name: &String| {
            let modifier = MODIFIERS.into_iter().find(|modifier| name.starts_with(modifier));
            modifier.filter(|_| self.held.len() > 1).unwrap_or(name).to_owned()
        };
        self.held.iter().map(either_side).collect::<Vec<_>>().join("+")
    }

    /// A key replaces the keys, and a gamepad's control the gamepad's.
    fn bind(&self, new: String) -> Action {
        let others = self.bindings.iter().filter(|old| Device::of(old) != Device::of(&new));
        self.set(others.cloned().chain([new.clone()]).collect())
    }

    fn set(&self, bindings: Vec<String>) -> Action {
        Action::Back.then(Action::Set(self.target.clone(), Some(Value::List(bindings))))
    }

    pub(super) fn page(&self) -> Page {
        let text = match (self.held.is_empty(), self.takes_chords()) {
            (false, _) => caption(&self.chord()),
            (true, true) => "Press a key or a gamepad's button, or several together.".to_owned(),
            (true, false) => "Press a key or a gamepad's button, or move a stick.".to_owned(),
        };
        let items = vec![
            Item::button(Icon::X, "Cancel", Action::Back).detail("Esc, or wait a few seconds"),
            Item::button(Icon::Trash2, "Bind nothing", self.set(Vec::new())).detail("Delete"),
        ];
        let page = Page::new(PageLayout::Dialog, &self.label, items).text(text);
        Page { takes_any_press: true, ..page }
    }
}
