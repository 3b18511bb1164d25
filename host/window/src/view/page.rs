//! Draws any menu's page.

use egui::{Align2, Rangef, Rect, Sense, Ui, vec2};
use lucide_icons::Icon;

use super::paint::{self, Cut, Paint};
use super::theme::{
    ACCENT, BACKGROUND, BODY, BRIGHT, DIM, EDGE, PANEL, RAISED, SCRIM, SMALL, STRONG, TITLE,
    WARNING,
};
use super::tiles::{self, Tile};
use super::{controls, hints};
use crate::app::App;
use crate::input::{Device, Nav};
use crate::menus::{Action, Control, Menu, Page, PageLayout};

const SIDE_WIDTH: f32 = 380.0;
const DIALOG_WIDTH: f32 = 580.0;
const MAX_WIDTH: f32 = 1080.0;
const MAX_HEIGHT: f32 = 860.0;
const MARGIN: f32 = 12.0;
/// From the panel's edge to its text.
const INDENT: f32 = 26.0;
const FIELD_HEIGHT: f32 = 52.0;

pub fn draw(ui: &mut Ui, app: &mut App, depth: usize, page: Page, actions: &mut Vec<Action>) {
    let (screen, device, shown) = (ui.max_rect(), app.model.device, &mut app.menus[depth]);
    let (cursor, has_moved) = (page.nearest(shown.cursor), std::mem::take(&mut shown.has_moved));
    let line =
        if let Menu::Prompt(prompt) = &mut shown.menu { Some(&mut prompt.line) } else { None };

    let room = screen.shrink(if screen.height() < 600.0 { 10.0 } else { 28.0 });
    let width = room.width().min(match page.layout {
        PageLayout::Side => SIDE_WIDTH,
        PageLayout::Dialog => DIALOG_WIDTH,
        PageLayout::Wide | PageLayout::Tiles => MAX_WIDTH,
    });
    let style = BODY.tinted(if page.is_alarming || page.takes_any_press { BRIGHT } else { DIM });
    let rows = (room.height() / 55.0) as usize;
    let text = ui.paragraph(&page.text, style, width - 2.0 * INDENT, rows.max(1));
    let text_height = if page.text.is_empty() { 0.0 } else { text.size().y + 14.0 };
    let header_height = if page.subtitle.is_empty() { 62.0 } else { 82.0 };
    let field_height = if line.is_some() { FIELD_HEIGHT } else { 0.0 };
    let list_height = spans(&page, width - 2.0 * MARGIN).last().map_or(0.0, |span| span.max);
    let footer_height = if page.takes_any_press { 0.0 } else { hints::HEIGHT };
    let needed = header_height + text_height + field_height + list_height + MARGIN + footer_height;
    let mut panel = match page.layout {
        PageLayout::Side => screen.with_max_x(screen.left() + width),
        PageLayout::Wide => {
            Rect::from_center_size(room.center(), vec2(width, room.height().min(MAX_HEIGHT)))
        }
        _ => Rect::from_center_size(room.center(), vec2(width, room.height().min(needed + 1.0))),
    };

    let behind = match (page.layout, &app.model.game) {
        (PageLayout::Wide, None) => BACKGROUND,
        (PageLayout::Side, Some(_)) => SCRIM.gamma_multiply(0.3),
        _ => SCRIM,
    };
    ui.fill(screen, 0.0, behind);
    let outside = ui.interact(screen, ui.scope_id().with("outside"), Sense::CLICK);
    ui.interact(panel, ui.scope_id().with("panel"), Sense::CLICK);
    actions.extend((outside.clicked() || outside.secondary_clicked()).then_some(Action::Back));
    if page.layout == PageLayout::Side {
        ui.fill(panel, 0.0, PANEL)
    } else {
        ui.card(panel, 14.0, PANEL)
    }

    header(ui, panel.cut_top(header_height), &page, actions);
    if !page.takes_any_press {
        footer(ui, panel.cut_bottom(footer_height), &page, cursor, device, actions);
    }
    ui.painter().galley(panel.cut_top(text_height).min + vec2(INDENT, 0.0), text, DIM);
    if let Some(line) = line {
        let place =
            panel.cut_top(field_height).shrink2(vec2(MARGIN, 6.0)).translate(vec2(0.0, -4.0));
        paint::text_field(ui, place, Icon::Pencil, "", line, has_moved);
    }
    panel.cut_bottom(MARGIN / 2.0);
    let tabs_width = if page.tabs.is_empty() {
        0.0
    } else if width < 760.0 {
        60.0
    } else {
        196.0
    };
    let tab_strip = panel.cut_left(tabs_width);
    items(ui, panel, &page, cursor, has_moved, actions);
    tabs(ui, tab_strip, page, actions);
}

fn header(ui: &Ui, strip: Rect, page: &Page, actions: &mut Vec<Action>) {
    let mut rest = strip.shrink2(vec2(INDENT, 0.0));
    rest.cut_top(16.0);
    let mut first = rest.cut_top(30.0);
    let close = first.cut_right(30.0).translate(vec2(8.0, 0.0));
    let response = ui.clickable(close, "close");
    ui.icon(close.center(), Icon::X, 18.0, if response.hovered() { BRIGHT } else { DIM });
    actions.extend(response.clicked().then_some(Action::Back));
    if let Some((label, _)) = &page.more {
        first.cut_right(8.0);
        let button = first.cut_right(ui.width_of(label, SMALL) + 26.0);
        let response = ui.clickable(button, "more");
        ui.card(button, 7.0, if response.hovered() { EDGE } else { RAISED });
        ui.line(button, Align2::CENTER_CENTER, label, SMALL.tinted(BRIGHT));
        actions.extend(response.clicked().then_some(Action::Nav(Nav::More)));
        first.cut_right(12.0);
    }
    if page.is_alarming {
        ui.icon(
            first.cut_left(32.0).left_center() + vec2(11.0, 0.0),
            Icon::TriangleAlert,
            21.0,
            WARNING,
        );
    }
    ui.line(first, Align2::LEFT_CENTER, &page.title, TITLE);
    ui.line(rest.cut_top(22.0), Align2::LEFT_CENTER, &page.subtitle, SMALL);
}

fn footer(
    ui: &Ui,
    strip: Rect,
    page: &Page,
    cursor: usize,
    device: Device,
    actions: &mut Vec<Action>,
) {
    ui.painter().hline(strip.x_range(), strip.top(), (1.0, EDGE));
    let item = page.items.get(cursor);
    let shown = [
        item.and_then(|item| item.accept.as_ref()).map(|_| (Nav::Accept, "Select")),
        Some((Nav::Back, "Back")),
        (!page.tabs.is_empty()).then_some((Nav::NextTab, "Section")),
        page.more.as_ref().map(|(label, _)| (Nav::More, &**label)),
        item.and_then(|item| item.remove.as_ref()).map(|&(label, _)| (Nav::Remove, label)),
    ];
    let shown: Vec<(Nav, &str)> = shown.into_iter().flatten().collect();
    hints::draw(ui, &mut strip.with_min_x(strip.left() + INDENT), device, &shown, actions);
}

/// A narrow strip shows their icons alone.
fn tabs(ui: &Ui, mut strip: Rect, page: Page, actions: &mut Vec<Action>) {
    let height = (strip.height() / page.tabs.len().max(1) as f32).min(40.0);
    strip.cut_left(MARGIN);
    for (index, tab) in page.tabs.into_iter().enumerate() {
        let mut place = strip.cut_top(height).shrink2(vec2(0.0, 1.0));
        let (response, is_open) = (ui.clickable(place, ("tab", index)), index == page.tab);
        if is_open || response.hovered() {
            ui.fill(place, 8.0, RAISED);
        }
        let centre = place.cut_left(48.0).center();
        tab.icon.inspect(|&icon| ui.icon(centre, icon, 18.0, if is_open { ACCENT } else { DIM }));
        if place.width() > 0.0 {
            ui.line(
                place,
                Align2::LEFT_CENTER,
                &tab.label,
                if is_open { STRONG } else { BODY.tinted(DIM) },
            );
        }
        actions.extend(tab.accept.filter(|_| response.clicked()));
    }
}

/// The top and the bottom of each item, in a list this wide.
fn spans(page: &Page, width: f32) -> Vec<Rangef> {
    let (columns, mut span) = (page.columns(), Rangef::point(0.0));
    let next = |(index, item): (usize, _)| {
        if index % columns == 0 {
            let height = if columns > 1 {
                tiles::height(width / columns as f32)
            } else {
                controls::height(item)
            };
            span = Rangef::new(span.max, span.max + height);
        }
        span
    };
    page.items.iter().enumerate().map(next).collect()
}

fn items(
    ui: &mut Ui,
    window: Rect,
    page: &Page,
    cursor: usize,
    reveals: bool,
    actions: &mut Vec<Action>,
) {
    let (columns, width) = (page.columns(), window.width() - 2.0 * MARGIN);
    let spans = spans(page, width);
    // The heading above an item comes into view with it.
    let reveal = spans.get(cursor).filter(|_| reveals).map(|span| span.expand(40.0));
    paint::scrolled(ui, window, spans.last().map_or(0.0, |span| span.max), reveal, |ui, whole| {
        for (index, (item, span)) in page.items.iter().zip(&spans).enumerate() {
            let size = vec2(width / columns as f32, span.span());
            let offset = vec2(MARGIN + size.x * (index % columns) as f32, span.min);
            let rect = Rect::from_min_size(whole.min + offset, size);
            if !ui.is_rect_visible(rect) {
                continue;
            }
            if page.layout != PageLayout::Tiles {
                let is_shown = !page.takes_any_press || ui.rect_contains_pointer(rect);
                controls::row(ui, rect, index, item, index == cursor && is_shown, actions);
                continue;
            }
            let response = ui.clickable(rect, index);
            if response.clicked() || index != cursor && ui.is_pointed_at(&response) {
                actions.push(Action::Point(index));
            }
            actions.extend(response.clicked().then_some(Action::Nav(Nav::Accept)));
            let tile = Tile {
                picture: if let Control::Picture(texture) = item.control {
                    Some(texture)
                } else {
                    None
                },
                icon: item.icon,
                ground: BACKGROUND,
                title: &item.label,
                detail: &item.detail,
                aside: "",
                is_disabled: item.is_disabled,
            };
            tile.draw(ui, rect, index == cursor, false);
        }
    });
}
