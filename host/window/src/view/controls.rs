//! A page's items as rows, with their switches, choices, sliders and bindings.

use egui::{Align2, Rect, Sense, Ui, pos2, vec2};
use lucide_icons::Icon;

use super::paint::{Cut, Paint};
use super::theme::{
    ACCENT, BACKGROUND, BODY, BRIGHT, DIM, EDGE, FAINT, RAISED, SELECTED, SMALL, TextStyle,
};
use crate::input::{Device, Nav, caption};
use crate::menus::{Action, Control, Item, Slider};

const CHOICE_WIDTH: f32 = 176.0;
const CHIP_WIDTH: f32 = 126.0;
const TRACK_WIDTH: f32 = 150.0;

pub fn height(item: &Item) -> f32 {
    if item.detail.is_empty() { 40.0 } else { 56.0 }
}

pub fn row(
    ui: &Ui,
    rect: Rect,
    index: usize,
    item: &Item,
    is_selected: bool,
    actions: &mut Vec<Action>,
) {
    let mut rest = rect.shrink2(vec2(14.0, 0.0));
    if item.is_heading() {
        rest.cut_bottom(5.0);
        ui.line(
            rest,
            Align2::LEFT_BOTTOM,
            &item.label,
            TextStyle { is_bold: true, ..SMALL.tinted(ACCENT) },
        );
        return;
    }
    let response = ui.clickable(rect, index);
    if response.clicked() || !is_selected && ui.is_pointed_at(&response) {
        actions.push(Action::Point(index));
    }
    actions.extend(response.clicked().then_some(Action::Nav(Nav::Accept)));
    if is_selected {
        ui.fill(
            rect.shrink2(vec2(0.0, 1.0)),
            8.0,
            if item.is_disabled { RAISED } else { SELECTED },
        );
    }
    let colour = if item.is_disabled { FAINT } else { BRIGHT };
    if let Some(icon) = item.icon {
        let tint = if item.is_disabled {
            FAINT
        } else if is_selected {
            ACCENT
        } else {
            DIM
        };
        ui.icon(rest.cut_left(20.0).center(), icon, 18.0, tint);
        rest.cut_left(12.0);
    }
    control(ui, &mut rest, index, item, actions);
    rest.cut_right(10.0);

    let mut lines = rest.shrink2(vec2(0.0, 8.0));
    if !item.detail.is_empty() {
        ui.line(lines.cut_bottom(18.0), Align2::LEFT_CENTER, &item.detail, SMALL);
    }
    let label = ui.line(lines, Align2::LEFT_CENTER, &item.label, BODY.tinted(colour));
    let style = TextStyle { size: 11.5, ..SMALL.tinted(ACCENT) };
    let size = vec2(ui.width_of(item.badge, style) + 14.0, 18.0);
    let badge = Rect::from_min_size(label.right_center() + vec2(10.0, -9.0), size);
    if !item.badge.is_empty() && badge.right() <= lines.right() {
        ui.card(badge, 9.0, BACKGROUND);
        ui.line(badge, Align2::CENTER_CENTER, item.badge, style);
    }
}

/// Takes its room from the right of `rest`.
fn control(ui: &Ui, rest: &mut Rect, index: usize, item: &Item, actions: &mut Vec<Action>) {
    let (accent, colour) = if item.is_disabled { (FAINT, FAINT) } else { (ACCENT, BRIGHT) };
    match &item.control {
        Control::None | Control::Heading | Control::Picture(_) => {}
        Control::Ticked => ui.icon(rest.cut_right(20.0).center(), Icon::Check, 18.0, accent),
        Control::Text(text) => {
            let room = rest.with_min_x(rest.center().x);
            rest.cut_right(
                ui.line(room, Align2::RIGHT_CENTER, text, TextStyle { size: 14.0, ..SMALL })
                    .width(),
            );
        }
        &Control::Switch(is_on) => {
            let track = Rect::from_center_size(rest.cut_right(40.0).center(), vec2(40.0, 22.0));
            ui.card(track, 11.0, if is_on { accent } else { BACKGROUND });
            let (side, knob) = if is_on { (9.0, BACKGROUND) } else { (-9.0, DIM) };
            ui.painter().circle_filled(track.center() + vec2(side, 0.0), 7.5, knob);
        }
        Control::Choice(word) => {
            let width = CHOICE_WIDTH.min(rest.width() / 2.0);
            let mut frame =
                Rect::from_center_size(rest.cut_right(width).center(), vec2(width, 30.0));
            ui.card(frame, 7.0, BACKGROUND);
            let (left, right) = (frame.cut_left(28.0), frame.cut_right(28.0));
            for (place, icon, nav) in
                [(left, Icon::ChevronLeft, Nav::Left), (right, Icon::ChevronRight, Nav::Right)]
            {
                let response = ui.clickable(place, (index, nav == Nav::Left));
                ui.icon(
                    place.center(),
                    icon,
                    16.0,
                    if response.hovered() { accent } else { FAINT },
                );
                if response.clicked() {
                    actions.extend([Action::Point(index), Action::Nav(nav)]);
                }
            }
            ui.line(frame, Align2::CENTER_CENTER, word, BODY.tinted(colour));
        }
        Control::Slider(numbers) => slider(ui, rest, index, item, numbers, actions),
        Control::Bindings(bindings) if bindings.is_empty() => {
            rest.cut_right(ui.line(*rest, Align2::RIGHT_CENTER, "Not bound", SMALL).width());
        }
        Control::Bindings(bindings) => {
            let mut sorted: Vec<&String> = bindings.iter().collect();
            sorted.sort_by_key(|binding| Device::of(binding) == Device::Gamepad);
            sorted
                .into_iter()
                .rev()
                .for_each(|binding| chip(ui, rest, binding, SMALL.tinted(colour)));
        }
    }
}

/// A drag shows its value as it goes, and sets it when it ends.
fn slider(
    ui: &Ui,
    rest: &mut Rect,
    index: usize,
    item: &Item,
    slider: &Slider,
    actions: &mut Vec<Action>,
) {
    let number = rest.cut_right(72.0);
    let area = rest.cut_right(TRACK_WIDTH.min(rest.width() / 3.0));
    let sense = if item.is_disabled { Sense::empty() } else { Sense::CLICK | Sense::DRAG };
    let response =
        ui.interact(area.expand2(vec2(8.0, 0.0)), ui.scope_id().with(("slider", index)), sense);
    let pointed =
        response.interact_pointer_pos().map(|pointer| (pointer.x - area.left()) / area.width());
    let value = pointed.map_or(slider.value, |share| slider.value_at(share));
    if response.clicked() || response.drag_stopped() {
        actions.push(slider.set(value));
    }
    let (accent, colour) = if item.is_disabled { (FAINT, FAINT) } else { (ACCENT, BRIGHT) };
    let track = Rect::from_center_size(area.center(), vec2(area.width(), 4.0));
    let knob = pos2(track.left() + track.width() * slider.share_of(value), track.center().y);
    ui.fill(track, 2.0, EDGE.lerp_to_gamma(FAINT, 0.4));
    ui.fill(track.with_max_x(knob.x), 2.0, accent);
    ui.painter().circle_filled(knob, 7.0, colour);
    ui.line(number, Align2::RIGHT_CENTER, &slider.text(value), BODY.tinted(colour));
}

fn chip(ui: &Ui, rest: &mut Rect, binding: &str, style: TextStyle) {
    let text = caption(binding);
    // Most have one width, so that they line up in columns.
    let place = rest.cut_right((ui.width_of(&text, style) + 42.0).max(CHIP_WIDTH));
    let mut chip = Rect::from_center_size(place.center(), vec2(place.width(), 26.0));
    ui.card(chip, 6.0, BACKGROUND);
    let icon = if Device::of(binding) == Device::Gamepad { Icon::Gamepad2 } else { Icon::Keyboard };
    ui.icon(chip.cut_left(30.0).center() + vec2(1.0, 0.0), icon, 14.0, DIM);
    ui.line(chip, Align2::LEFT_CENTER, &text, style);
    rest.cut_right(6.0);
}
