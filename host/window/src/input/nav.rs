//! The moves that work the menus, from a keyboard or a gamepad.

use std::time::{Duration, Instant};

const REPEAT_DELAY: Duration = Duration::from_millis(350);
const REPEAT_INTERVAL: Duration = Duration::from_millis(70);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nav {
    Up,
    Down,
    Left,
    Right,
    PageUp,
    PageDown,
    First,
    Last,
    NextTab,
    PreviousTab,
    Accept,
    Back,
    /// Reset or remove what is selected.
    Remove,
    /// The screen's second function, which its footer names.
    More,
}

/// Which keys a screen keeps for text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Typing {
    None,
    /// Text goes to a search, while the arrows still move the selection.
    Search,
    /// A line is being edited.
    Line,
}

impl Nav {
    pub fn of(name: &str, is_shifted: bool, typing: Typing) -> Option<Self> {
        Some(match name {
            "Space" | "Delete" if typing != Typing::None => return None,
            "ArrowLeft" | "ArrowRight" | "Home" | "End" if typing == Typing::Line => return None,
            "ArrowUp" | "DPadUp" | "LeftStickY+" => Self::Up,
            "ArrowDown" | "DPadDown" | "LeftStickY-" => Self::Down,
            "ArrowLeft" | "DPadLeft" | "LeftStickX-" => Self::Left,
            "ArrowRight" | "DPadRight" | "LeftStickX+" => Self::Right,
            "PageUp" | "LeftTrigger" => Self::PageUp,
            "PageDown" | "RightTrigger" => Self::PageDown,
            "Home" => Self::First,
            "End" => Self::Last,
            "Tab" if is_shifted => Self::PreviousTab,
            "LeftBumper" => Self::PreviousTab,
            "Tab" | "RightBumper" => Self::NextTab,
            "Enter" | "NumpadEnter" | "Space" | "South" => Self::Accept,
            "Escape" | "East" => Self::Back,
            "Delete" | "West" => Self::Remove,
            "F2" | "ContextMenu" | "North" => Self::More,
            _ => return None,
        })
    }

    /// Whether holding its key does it again.
    pub fn repeats(self) -> bool {
        matches!(
            self,
            Self::Up | Self::Down | Self::Left | Self::Right | Self::PageUp | Self::PageDown
        )
    }
}

/// Repeats a gamepad's held direction, as the system does a key's.
#[derive(Default)]
pub struct Repeater(Option<(String, Nav, Instant)>);

impl Repeater {
    pub fn press(&mut self, name: &str, nav: Nav, now: Instant) {
        self.0 = nav.repeats().then(|| (name.to_owned(), nav, now + REPEAT_DELAY));
    }

    pub fn release(&mut self, name: &str) {
        self.0.take_if(|(held, ..)| held == name);
    }

    pub fn next(&self) -> Option<Instant> {
        self.0.as_ref().map(|&(.., due)| due)
    }

    pub fn take(&mut self, now: Instant) -> Option<Nav> {
        let (_, nav, due) = self.0.as_mut().filter(|(.., due)| *due <= now)?;
        *due = now + REPEAT_INTERVAL;
        Some(*nav)
    }
}
