//! Which keys and gamepad controls work each part of a port's pad.

use super::controls::{AXES, BUTTONS};
use super::keys;
use crate::names;
use plugin_api::{Context, Error, Result, Setting};

const STICK_DIRECTIONS: [&str; 8] = [
    "left_stick_left",
    "left_stick_right",
    "left_stick_up",
    "left_stick_down",
    "right_stick_left",
    "right_stick_right",
    "right_stick_up",
    "right_stick_down",
];

/// The buttons, then the sticks' directions.
pub const TARGETS: usize = names::BUTTONS.len() + STICK_DIRECTIONS.len();

/// For each target, its gamepad control and, on the first port, its key.
const DEFAULTS: [[&str; 2]; TARGETS] = [
    ["Select", "Backspace"],
    ["LeftThumb", "Digit2"],
    ["RightThumb", "Digit4"],
    ["Start", "Enter"],
    ["DPadUp", "ArrowUp"],
    ["DPadRight", "ArrowRight"],
    ["DPadDown", "ArrowDown"],
    ["DPadLeft", "ArrowLeft"],
    ["LeftTrigger", "Digit1"],
    ["RightTrigger", "Digit3"],
    ["LeftBumper", "KeyQ"],
    ["RightBumper", "KeyE"],
    ["North", "KeyI"],
    ["East", "KeyL"],
    ["South", "KeyK"],
    ["West", "KeyJ"],
    ["LeftStickX-", "KeyA"],
    ["LeftStickX+", "KeyD"],
    ["LeftStickY+", "KeyW"],
    ["LeftStickY-", "KeyS"],
    ["RightStickX-", "KeyF"],
    ["RightStickX+", "KeyH"],
    ["RightStickY+", "KeyT"],
    ["RightStickY-", "KeyG"],
];

/// Something that a player can press.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// By its W3C code.
    Key(String),
    Button(usize),
    /// One direction of an axis, as a factor of 1 or -1.
    Axis(usize, f32),
}

impl Source {
    fn parse(name: &str) -> Option<Self> {
        let index_in = |names: &[&str], name: &str| {
            names.iter().position(|known| known.eq_ignore_ascii_case(name))
        };
        let half = |sign: char, factor| {
            Some(Self::Axis(index_in(&AXES, name.strip_suffix(sign)?)?, factor))
        };
        let button = index_in(&BUTTONS, name).map(Self::Button);
        button.or(half('+', 1.0)).or(half('-', -1.0)).or_else(|| keys::code(name).map(Self::Key))
    }
}

/// The usual spelling of a key or a gamepad's control, if `name` is one.
pub fn control_name(name: &str) -> Option<String> {
    Some(match Source::parse(name)? {
        Source::Key(code) => code,
        Source::Button(button) => BUTTONS[button].to_owned(),
        Source::Axis(axis, sign) => format!("{}{}", AXES[axis], if sign > 0.0 { '+' } else { '-' }),
    })
}

/// Whether `name` is a key of the keyboard.
pub fn is_key(name: &str) -> bool {
    matches!(Source::parse(name), Some(Source::Key(_)))
}

fn setting_keys(port: usize) -> impl Iterator<Item = String> {
    names::BUTTONS
        .into_iter()
        .chain(STICK_DIRECTIONS)
        .map(move |target| format!("port{}.{target}", port + 1))
}

/// The settings that hold a port's bindings.
pub fn settings(port: usize) -> impl Iterator<Item = Setting> {
    setting_keys(port).zip(DEFAULTS).map(move |(key, sources)| {
        let sources = if port == 0 { &sources[..] } else { &sources[..1] };
        Setting::list(&key, sources, "The keys and gamepad controls that work it")
    })
}

/// The sources of each target of a port.
pub fn read(context: &Context, port: usize) -> Result<Vec<Vec<Source>>> {
    let parse = |key: &str, name: &str| {
        Source::parse(name.trim()).ok_or_else(|| {
            Error::new(format!(
                "{key}: {name:?} is neither a key, such as KeyX, ArrowUp or ShiftLeft, nor one of a \
                 gamepad's buttons ({}) or axes with + or - after it ({})",
                BUTTONS.join(", "),
                AXES.join(", "),
            ))
        })
    };
    setting_keys(port)
        .map(|key| context.list(&key).iter().map(|name| parse(&key, name)).collect())
        .collect()
}
