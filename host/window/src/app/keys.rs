//! Sends each press to whatever it is for: a binding being made, a hotkey, a menu or the game.

use std::time::Instant;

use config::Hotkey;

use super::App;
use crate::emulation::Command;
use crate::input::{Device, Nav, Typing};
use crate::menus::{Action, Capture, Menu};

/// Holding their keys does them again.
const REPEATING: [Hotkey; 3] = [Hotkey::FrameAdvance, Hotkey::VolumeUp, Hotkey::VolumeDown];

/// A key or a gamepad's control going down.
pub struct Press {
    pub name: String,
    pub device: Device,
    pub is_repeat: bool,
    /// Whether it writes a character.
    pub is_text: bool,
}

impl App {
    /// Says whether the press was used. One that was not is for a text field.
    pub fn press(&mut self, press: Press) -> bool {
        let Press { name, device, is_repeat, .. } = &press;
        self.model.device = *device;
        let was_in_menus = self.is_in_menus();
        if *device == Device::Gamepad && was_in_menus {
            self.awaited_release = Some(name.clone());
        }
        if let Some(capture) = self.capture() {
            let action = if *is_repeat { None } else { capture.press(name) };
            action.into_iter().for_each(|action| self.perform(action));
            return true;
        }
        let hotkey = if *is_repeat {
            REPEATING.into_iter().find(|&hotkey| self.hotkeys.is_held(hotkey))
        } else {
            self.hotkeys.press(name)
        };
        if was_in_menus {
            return self.press_in_menus(&press, hotkey);
        }
        match hotkey {
            Some(hotkey) => self.perform(Action::Hotkey(hotkey)),
            // The pad plugin reads gamepads itself.
            None if *is_repeat || *device == Device::Gamepad => {}
            None => self.send(Command::Key(press.name, true)),
        }
        true
    }

    fn press_in_menus(&mut self, press: &Press, hotkey: Option<Hotkey>) -> bool {
        let is_typed = press.is_text && self.typing() != Typing::None && !self.is_modifier_down();
        let action = match (hotkey, self.nav_of(&press.name)) {
            (Some(hotkey @ (Hotkey::Fullscreen | Hotkey::Quit)), _) if !is_typed => {
                Action::Hotkey(hotkey)
            }
            (_, Some(nav)) if press.is_repeat && !nav.repeats() => return true,
            (_, Some(nav)) => {
                if press.device == Device::Gamepad {
                    self.repeater.press(&press.name, nav, Instant::now());
                }
                Action::Nav(nav)
            }
            (Some(Hotkey::Menu), None) if !is_typed => Action::Hotkey(Hotkey::Menu),
            _ => return self.typing() == Typing::None,
        };
        self.perform(action);
        true
    }

    pub fn release(&mut self, name: &str, device: Device) {
        self.hotkeys.release(name);
        self.repeater.release(name);
        self.awaited_release.take_if(|awaited| awaited == name);
        if device == Device::Keyboard {
            self.send(Command::Key(name.to_owned(), false));
        }
        match self.capture().and_then(|capture| capture.release(name)) {
            Some(action) => self.perform(action),
            None => self.sync(),
        }
    }

    /// Says which of Control, Alt, Shift and Super are down.
    pub fn set_modifiers(&mut self, down: [bool; 4]) {
        self.hotkeys.set_modifiers(down);
        self.sync();
    }

    pub fn set_focus(&mut self, is_focused: bool) {
        self.is_focused = is_focused;
        if !is_focused {
            self.hotkeys.release_all();
            self.send(Command::ReleaseKeys);
        }
        self.sync();
    }

    pub fn typing(&self) -> Typing {
        match self.menus.last().map(|shown| &shown.menu) {
            Some(Menu::Prompt(_)) => Typing::Line,
            None if self.shows_library() => Typing::Search,
            _ => Typing::None,
        }
    }

    pub fn nav_of(&self, name: &str) -> Option<Nav> {
        Nav::of(name, self.hotkeys.is_down("Shift"), self.typing())
    }

    pub(super) fn capture_end(&self) -> Option<Instant> {
        match &self.menus.last()?.menu {
            Menu::Capture(capture) => Some(capture.end),
            _ => None,
        }
    }

    fn capture(&mut self) -> Option<&mut Capture> {
        match &mut self.menus.last_mut()?.menu {
            Menu::Capture(capture) => Some(capture),
            _ => None,
        }
    }

    fn is_in_menus(&self) -> bool {
        self.model.game.is_none() || !self.menus.is_empty()
    }

    fn is_modifier_down(&self) -> bool {
        ["Control", "Alt", "Super"].into_iter().any(|name| self.hotkeys.is_down(name))
    }
}
