//! What lies over a running game.

use egui::{Align2, CursorIcon, Rect, Sense, Ui, vec2};
use lucide_icons::Icon;

use super::overlay;
use super::paint::{Cut, Paint};
use super::theme::{ACCENT, BODY, DIM, HEADING, PANEL};
use crate::app::App;
use crate::emulation::Pace;
use crate::menus::{Action, Menu, words};
use crate::running_game::RunningGame;

/// In seconds.
const POINTER_TIME: f32 = 2.0;
const DOUBLE_CLICK_TIME: f64 = 0.4;

pub fn draw(ui: &mut Ui, app: &App, actions: &mut Vec<Action>) {
    let Some(game) = &app.model.game else { return };
    if game.status.is_none() {
        let text = format!("Starting {}…", game.source.title());
        ui.line(ui.max_rect().shrink(24.0), Align2::CENTER_CENTER, &text, HEADING.tinted(DIM));
    }
    if !app.menus.is_empty() {
        return;
    }
    mouse(ui, actions);
    if app.shows_overlay() {
        overlay::draw(ui, game);
    }
    let mut column = ui.max_rect().shrink(16.0);
    for (icon, text) in conditions(game) {
        let mut pill = column.cut_top(34.0).cut_right(ui.width_of(&text, BODY) + 52.0);
        column.cut_top(6.0);
        ui.card(pill, 17.0, PANEL.gamma_multiply(0.92));
        ui.icon(pill.cut_left(38.0).center() + vec2(2.0, 0.0), icon, 16.0, ACCENT);
        ui.line(pill, Align2::LEFT_CENTER, &text, BODY);
    }
}

/// Whatever makes the game run or sound other than as usual.
fn conditions(game: &RunningGame) -> impl Iterator<Item = (Icon, String)> {
    let motion = match game.pace() {
        Pace::Backward => Some((Icon::Rewind, "Rewinding")),
        Pace::Paused => game.is_paused.then_some((Icon::Pause, "Paused")),
        Pace::Forward(_) => game.is_fast_forwarding.then_some((Icon::FastForward, "Fast-forward")),
    };
    let held = game.status.as_ref().and_then(|status| status.held).map(|why| (Icon::Bug, why));
    let muted = game.is_muted.then_some((Icon::VolumeX, "Muted"));
    [motion, held, muted].into_iter().flatten().map(|(icon, text)| (icon, words::sentence(text)))
}

/// A right click opens the menu, a double click fills the screen, and a pointer at rest hides.
fn mouse(ui: &Ui, actions: &mut Vec<Action>) {
    let (id, screen): (_, Rect) = (ui.scope_id().with("game"), ui.max_rect());
    let response = ui.interact(screen, id, Sense::CLICK);
    actions.extend(response.secondary_clicked().then_some(Action::Open(Menu::Pause)));
    // egui's own double click would count the click that started the game.
    if response.clicked() {
        let now = ui.input(|input| input.time);
        match ui.data_mut(|data| data.remove_temp::<f64>(id)) {
            Some(earlier) if now - earlier < DOUBLE_CLICK_TIME => {
                actions.push(Action::Hotkey(config::Hotkey::Fullscreen));
            }
            _ => drop(ui.data_mut(|data| data.insert_temp(id, now))),
        }
    }
    match POINTER_TIME - ui.input(|input| input.pointer.time_since_last_movement()) {
        left @ 0.0.. => ui.ctx().request_repaint_after_secs(left),
        _ => ui.ctx().set_cursor_icon(CursorIcon::None),
    }
}
