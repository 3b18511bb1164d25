//! Gamepads as presses and releases of named controls, for a host's menus and hotkeys.

use super::controls::{AXES, BUTTONS, Event};
use std::collections::BTreeSet;

/// A control counts as pressed from here, and until it falls below the second.
const THRESHOLDS: [f32; 2] = [0.6, 0.4];

/// Calls `report` with each control's name, as bindings spell it, and whether it went down or up.
/// It never returns, unless the system has no way to read gamepads.
pub fn watch(mut report: impl FnMut(String, bool)) {
    let mut presses = Presses::default();
    let each = |device, event| presses.update(device, event, &mut report);
    #[cfg(feature = "device")]
    super::system::listen(each);
    #[cfg(not(feature = "device"))]
    let _ = each;
}

#[derive(Default)]
struct Presses {
    held: BTreeSet<(usize, String)>,
}

impl Presses {
    fn update(&mut self, device: usize, event: Event, report: &mut impl FnMut(String, bool)) {
        let moved = match event {
            Event::Button(button, value) => vec![(BUTTONS[button].to_owned(), value)],
            Event::Axis(axis, value) => {
                vec![(format!("{}+", AXES[axis]), value), (format!("{}-", AXES[axis]), -value)]
            }
            Event::Disconnected => {
                let its_own = self.held.iter().filter(|(owner, _)| *owner == device);
                its_own.map(|(_, name)| (name.clone(), 0.0)).collect()
            }
            Event::Connected | Event::CaughtUp => Vec::new(),
        };
        for (name, value) in moved {
            let control = (device, name);
            let was_pressed = self.held.remove(&control);
            let is_pressed = value >= THRESHOLDS[usize::from(was_pressed)];
            if is_pressed != was_pressed {
                report(control.1.clone(), is_pressed);
            }
            self.held.extend(is_pressed.then_some(control));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trembling_stick_is_one_press_and_unplugging_releases_it() {
        let (mut presses, mut seen) = (Presses::default(), Vec::new());
        let tilts = [-0.3, -0.7, -0.55, -0.65, 0.9].map(|value| Event::Axis(0, value));
        for event in tilts.into_iter().chain([Event::Disconnected]) {
            presses.update(7, event, &mut |name, down| seen.push(format!("{name} {down}")));
        }
        assert_eq!(
            seen,
            ["LeftStickX- true", "LeftStickX+ true", "LeftStickX- false", "LeftStickX+ false"]
        );
    }
}
