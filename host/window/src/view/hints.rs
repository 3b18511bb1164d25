//! The strip that says what each button does. The mouse can click on it too.

use egui::{Align2, Color32, Rect, Ui, vec2};
use lucide_icons::Icon;

use super::paint::{Cut, Paint};
use super::theme::{BRIGHT, DIM, RAISED, SMALL};
use crate::input::{Device, Nav};
use crate::menus::Action;

pub const HEIGHT: f32 = 46.0;

/// Each move's key, and the console's name and colour for its button.
fn buttons(nav: Nav) -> (&'static str, Option<(Icon, Color32)>) {
    match nav {
        Nav::Accept => ("Enter", Some((Icon::X, Color32::from_rgb(140, 180, 255)))),
        Nav::Back => ("Esc", Some((Icon::Circle, Color32::from_rgb(255, 125, 125)))),
        Nav::Remove => ("Del", Some((Icon::Square, Color32::from_rgb(245, 160, 220)))),
        Nav::More => ("F2", Some((Icon::Triangle, Color32::from_rgb(100, 225, 180)))),
        _ => ("Tab", None),
    }
}

/// Draws from the left of `strip`, and leaves the rest of it.
pub fn draw(
    ui: &Ui,
    strip: &mut Rect,
    device: Device,
    hints: &[(Nav, &str)],
    actions: &mut Vec<Action>,
) {
    for (index, &(nav, label)) in hints.iter().enumerate() {
        let (key, symbol) = match (device, buttons(nav)) {
            (Device::Keyboard, (key, _)) => (key, None),
            (Device::Gamepad, (_, None)) => ("L1 R1", None),
            (Device::Gamepad, (_, symbol)) => ("", symbol),
        };
        let cap_width = if symbol.is_some() { 22.0 } else { ui.width_of(key, SMALL) + 14.0 };
        let mut place = strip.cut_left(cap_width + ui.width_of(label, SMALL) + 26.0);
        let response = ui.clickable(place, ("hint", index));
        let cap = Rect::from_center_size(place.cut_left(cap_width).center(), vec2(cap_width, 22.0));
        ui.card(cap, if symbol.is_some() { 11.0 } else { 5.0 }, RAISED);
        ui.line(cap, Align2::CENTER_CENTER, key, SMALL.tinted(BRIGHT));
        if let Some((icon, colour)) = symbol {
            ui.icon(cap.center(), icon, 13.0, colour);
        }
        place.cut_left(7.0);
        ui.line(
            place,
            Align2::LEFT_CENTER,
            label,
            SMALL.tinted(if response.hovered() { BRIGHT } else { DIM }),
        );
        actions.extend(response.clicked().then_some(Action::Nav(nav)));
    }
}
