//! What keys and gamepads mean to the window. Both come as the names that bindings use.

mod hotkeys;
mod nav;

pub use hotkeys::{Hotkeys, MODIFIERS, members};
pub use nav::{Nav, Repeater, Typing};

/// A binding as a keyboard is labelled: `Control+KeyQ` is `Ctrl+Q`.
pub fn caption(binding: &str) -> String {
    let cap = |name: &String| {
        let short = match &**name {
            "Escape" => "Esc",
            "Control" => "Ctrl",
            "Equal" => "=",
            "Minus" => "-",
            "Period" => ".",
            "Comma" => ",",
            _ => ["Key", "Digit", "Arrow"]
                .iter()
                .find_map(|start| name.strip_prefix(start))
                .unwrap_or(name),
        };
        short.to_owned()
    };
    members(binding).iter().map(cap).collect::<Vec<_>>().join("+")
}

/// Where a press came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Device {
    #[default]
    Keyboard,
    Gamepad,
}

impl Device {
    /// Whose binding this is. One that mixes the two counts as the keyboard's.
    pub fn of(binding: &str) -> Self {
        let is_key = |name: &String| pad::is_key(name) || MODIFIERS.contains(&name.as_str());
        if members(binding).iter().any(is_key) { Self::Keyboard } else { Self::Gamepad }
    }
}
