//! Draws the app with egui, and turns what the mouse does into actions.
//!
//! The keyboard and gamepads move a cursor that the app keeps, so egui's own focus is used only by
//! text fields.

mod controls;
mod game;
mod hints;
mod library;
mod overlay;
mod page;
mod paint;
mod theme;
mod tiles;

use egui::{Align2, Color32, Rect, Ui, UiBuilder, pos2, vec2};
use lucide_icons::Icon;

pub use theme::install as install_theme;

use crate::app::App;
use crate::menus::{Action, Page, PageLayout, words};
use crate::notices::Severity;
use paint::Paint;
use theme::{ACCENT, BODY, HEADING, PANEL, SCRIM, WARNING};

pub fn draw(ui: &mut Ui, app: &mut App) -> Vec<Action> {
    let mut actions = Vec::new();
    let mut pages: Vec<(usize, Page)> = Vec::new();
    for (depth, shown) in app.menus.iter().enumerate().rev() {
        let page = shown.menu.page(&app.model);
        let is_dialog = page.layout == PageLayout::Dialog;
        // Under a dialog, only the page that it belongs to shows.
        if pages.is_empty() || !is_dialog {
            pages.push((depth, page));
        }
        if !is_dialog {
            break;
        }
    }

    let mut ground = layer(ui, "ground", pages.is_empty());
    if app.shows_library() {
        library::draw(&mut ground, app, &mut actions);
    } else if app.model.game.is_some() {
        game::draw(&mut ground, app, &mut actions);
    }
    while let Some((depth, page)) = pages.pop() {
        page::draw(&mut layer(ui, depth, pages.is_empty()), app, depth, page, &mut actions);
    }
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        drop_target(ui);
    }
    notices(ui, app);
    actions
}

/// The whole window again. Only the top layer answers the mouse.
fn layer(ui: &mut Ui, name: impl egui::AsIdSalt, is_top: bool) -> Ui {
    let builder = UiBuilder::new().scope_id(ui.scope_id().with(name)).max_rect(ui.max_rect());
    let mut layer = ui.new_child(if is_top { builder } else { builder.disabled() });
    layer.set_opacity(1.0);
    layer
}

fn drop_target(ui: &Ui) {
    let screen = ui.max_rect();
    ui.fill(screen, 0.0, SCRIM);
    ui.outline(screen.shrink(24.0), 16.0, ACCENT);
    ui.icon(screen.center() - vec2(0.0, 36.0), Icon::Download, 44.0, ACCENT);
    let line =
        Rect::from_center_size(screen.center() + vec2(0.0, 24.0), vec2(screen.width(), 30.0));
    ui.line(line, Align2::CENTER_CENTER, "Drop a game to play it, or a folder to add it", HEADING);
}

/// The newest is at the bottom, above the hints.
fn notices(ui: &Ui, app: &App) {
    let screen = ui.max_rect();
    let mut corner = pos2(screen.right() - 16.0, screen.bottom() - hints::HEIGHT - 12.0);
    for notice in app.notices.shown().rev() {
        let (icon, colour) = match notice.severity {
            Severity::Plain => (Icon::Info, ACCENT),
            Severity::Warning => (Icon::TriangleAlert, WARNING),
        };
        let text = ui.paragraph(&words::message(&notice.text), BODY, 440.0, 5);
        let card = Rect::from_min_max(corner - text.size() - vec2(60.0, 22.0), corner);
        ui.card(card, 10.0, PANEL.gamma_multiply(0.96));
        ui.icon(card.min + vec2(22.0, 21.0), icon, 18.0, colour);
        ui.painter().galley(card.min + vec2(42.0, 11.0), text, Color32::WHITE);
        corner.y = card.top() - 8.0;
    }
}
