//! Tells which hotkey a press completes.

use std::collections::BTreeSet;

use config::{Hotkey, Layer, Layers};

/// In a binding, each stands for the key on either side.
pub const MODIFIERS: [&str; 4] = ["Control", "Alt", "Shift", "Super"];

#[derive(Default)]
pub struct Hotkeys {
    bindings: Vec<Binding>,
    held: BTreeSet<String>,
    /// Those that were completed and are still held.
    active: Vec<Binding>,
}

#[derive(Clone)]
struct Binding {
    hotkey: Hotkey,
    members: Vec<String>,
    is_users: bool,
}

/// The names in a binding such as `Shift+F2`. The name of an axis may itself end in `+`.
pub fn members(binding: &str) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for piece in binding.split('+').map(str::trim) {
        match names.last_mut() {
            Some(axis) if piece.is_empty() => axis.push('+'),
            _ => names.push(piece.to_owned()),
        }
    }
    names
}

fn usual_spelling(name: &str) -> Option<String> {
    let name = if name.eq_ignore_ascii_case("Ctrl") { "Control" } else { name };
    let modifier = MODIFIERS.into_iter().find(|modifier| modifier.eq_ignore_ascii_case(name));
    modifier.map(str::to_owned).or_else(|| pad::control_name(name))
}

impl Hotkeys {
    /// Takes the bindings from the settings, and returns a complaint for each that means nothing.
    /// A default gives way to a key that the user has bound to the pad, short of the menu's.
    pub fn bind(&mut self, layers: &Layers, pad_bindings: &[String]) -> Vec<String> {
        let taken: Vec<String> =
            pad_bindings.iter().filter_map(|name| usual_spelling(name)).collect();
        let mut complaints = Vec::new();
        self.bindings.clear();
        for &hotkey in Hotkey::ALL {
            let origin = layers.origin(hotkey.key());
            let is_users = origin.layer != Layer::Default;
            let gives_way = !is_users && hotkey != Hotkey::Menu;
            for binding in layers.settings().frontend.hotkeys.of(hotkey) {
                let names = members(binding);
                match names.iter().map(|name| usual_spelling(name)).collect::<Option<Vec<_>>>() {
                    Some(members)
                        if gives_way && members.iter().all(|name| taken.contains(name)) => {}
                    Some(members) => self.bindings.push(Binding { hotkey, members, is_users }),
                    None => complaints.push(format!(
                        "{origin}: `{}`: `{binding}` is not a key or a gamepad's control",
                        hotkey.key()
                    )),
                }
            }
        }
        complaints
    }

    /// Of two hotkeys that the press completes, the one with more keys wins, then the user's own.
    pub fn press(&mut self, name: &str) -> Option<Hotkey> {
        self.held.insert(name.to_owned());
        let completed = self.bindings.iter().filter(|Binding { members, .. }| {
            members.iter().any(|member| member == name)
                && members.iter().all(|member| self.held.contains(member))
        });
        let best =
            completed.rev().max_by_key(|binding| (binding.members.len(), binding.is_users))?;
        self.active.push(best.clone());
        Some(best.hotkey)
    }

    pub fn release(&mut self, name: &str) {
        self.held.remove(name);
        self.active.retain(|binding| binding.members.iter().all(|member| member != name));
    }

    /// Says which of [`MODIFIERS`] are down.
    pub fn set_modifiers(&mut self, down: [bool; 4]) {
        for (name, is_down) in MODIFIERS.into_iter().zip(down) {
            if is_down {
                self.held.insert(name.to_owned());
            } else {
                self.release(name)
            }
        }
    }

    /// Ends those that act while they are held.
    pub fn end_all(&mut self) {
        self.active.clear();
    }

    pub fn release_all(&mut self) {
        self.held.clear();
        self.active.clear();
    }

    pub fn is_held(&self, hotkey: Hotkey) -> bool {
        self.active.iter().any(|binding| binding.hotkey == hotkey)
    }

    /// Whether this key or control is down.
    pub fn is_down(&self, name: &str) -> bool {
        self.held.contains(name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bound(assignments: &[&str], pad_bindings: &[String]) -> (Hotkeys, Vec<String>) {
        let (mut layers, mut hotkeys) = (Layers::default(), Hotkeys::default());
        assignments.iter().for_each(|each| layers.assign(each.as_ref()).unwrap());
        let complaints = hotkeys.bind(&layers, pad_bindings);
        (hotkeys, complaints)
    }

    #[test]
    fn the_longest_chord_wins_and_lasts_until_a_member_is_released() {
        let (mut hotkeys, complaints) = bound(&["hotkeys.rewind=LeftZ++south"], &[]);
        assert_eq!(complaints, [""; 0]);
        assert_eq!(hotkeys.press("F2"), Some(Hotkey::NextSlot));
        hotkeys.set_modifiers([false, false, true, false]);
        assert_eq!(hotkeys.press("F2"), Some(Hotkey::PreviousSlot));
        assert_eq!([hotkeys.press("Start"), hotkeys.press("Select")], [None, Some(Hotkey::Menu)]);
        assert_eq!([hotkeys.press("LeftZ+"), hotkeys.press("South")], [None, Some(Hotkey::Rewind)]);
        assert!(hotkeys.is_held(Hotkey::Rewind));
        hotkeys.release("LeftZ+");
        assert!(!hotkeys.is_held(Hotkey::Rewind));
    }

    #[test]
    fn a_default_gives_way_to_the_pad_and_nonsense_is_named() {
        let pad = ["space", "Escape", "m"].map(String::from);
        let (mut hotkeys, complaints) = bound(&["hotkeys.mute=M", "hotkeys.quit=Ctrl+Qq"], &pad);
        let presses = ["Space", "Escape", "KeyM"].map(|name| hotkeys.press(name));
        assert_eq!(presses, [None, Some(Hotkey::Menu), Some(Hotkey::Mute)]);
        assert!(complaints[0].contains("`hotkeys.quit`: `Ctrl+Qq` is not a key"));
    }
}
