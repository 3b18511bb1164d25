//! The library's screen. Only the games in view are drawn, however many there are.

use config::{LibraryView, Value};
use egui::ecolor::Hsva;
use egui::{Align2, Color32, Rangef, Rect, Shape, Stroke, Ui, pos2, vec2};
use lucide_icons::Icon;

use super::hints;
use super::paint::{self, Cut, Paint};
use super::theme::{
    ACCENT, BACKGROUND, BODY, BRIGHT, DIM, EDGE, HEADING, PANEL, RAISED, SELECTED, SMALL, STRONG,
    TITLE,
};
use super::tiles::{self, Tile};
use crate::app::App;
use crate::input::{Device, Nav};
use crate::library::{Entry, Library, PlayRecord, Progress};
use crate::menus::{Action, Browser, Menu, Purpose, Tab, words};
use crate::preferences::ScopedKey;
use crate::source::Source;

const BAR_HEIGHT: f32 = 64.0;
const MARGIN: f32 = 16.0;
const MIN_TILE_WIDTH: f32 = 196.0;
const ROW_HEIGHT: f32 = 52.0;

pub fn draw(ui: &mut Ui, app: &mut App, actions: &mut Vec<Action>) {
    let mut screen = ui.max_rect();
    ui.fill(screen, 0.0, BACKGROUND);
    bar(ui, screen.cut_top(BAR_HEIGHT), app, actions);
    app.model.game_list.follow(&app.model.library, app.model.settings.frontend.library.order);
    footer(ui, screen.cut_bottom(hints::HEIGHT), app, actions);
    games(ui, screen, app, actions);

    if app.model.game_list.places.is_empty() {
        let text = format!("No game matches “{}”", app.model.game_list.search.trim());
        ui.line(screen.shrink(MARGIN), Align2::CENTER_CENTER, &text, HEADING.tinted(DIM));
    } else if app.model.library.entries.len() == 1 && app.model.library.progress.is_none() {
        screen.cut_left(MIN_TILE_WIDTH + 4.0 * MARGIN);
        screen.cut_right(if screen.width() > 800.0 { MIN_TILE_WIDTH + 4.0 * MARGIN } else { 0.0 });
        welcome(ui, screen, app, actions);
    }
}

fn bar(ui: &mut Ui, strip: Rect, app: &mut App, actions: &mut Vec<Action>) {
    ui.fill(strip, 0.0, PANEL);
    let mut rest = strip.shrink2(vec2(MARGIN + 8.0, 14.0));
    logo(ui, rest.cut_left(rest.height()));
    rest.cut_left(12.0);
    rest.cut_left(ui.line(rest, Align2::LEFT_CENTER, "plugstation", TITLE).width() + 28.0);

    let browse = |purpose| Action::Open(Menu::Browser(Browser::new(&app.model, purpose)));
    let view = app.model.settings.frontend.library.view.next();
    let switch =
        Action::Set(ScopedKey::new(&None, "library.view"), Some(Value::Text(view.word().into())));
    let has_labels = strip.width() >= 1000.0;
    let buttons = [
        (Icon::Menu, "", Action::Open(Menu::Main)),
        (if view == LibraryView::Grid { Icon::LayoutGrid } else { Icon::List }, "", switch),
        (Icon::Settings, "Settings", Action::Open(Menu::Settings(None, Tab::Graphics))),
        (Icon::FolderOpen, "Open a file", browse(Purpose::Play)),
        (Icon::FolderPlus, "Add a folder", browse(Purpose::AddToLibrary)),
    ];
    for (index, (icon, label, action)) in buttons.into_iter().enumerate() {
        let label = if has_labels { label } else { "" };
        let width = if label.is_empty() { 38.0 } else { ui.width_of(label, BODY) + 52.0 };
        let mut place = rest.cut_right(width);
        let response = ui.clickable(place, ("bar", index));
        if response.hovered() {
            ui.fill(place, 8.0, RAISED);
        }
        ui.icon(place.cut_left(38.0).center(), icon, 18.0, DIM);
        ui.line(place, Align2::LEFT_CENTER, label, BODY);
        actions.extend(response.clicked().then_some(action));
        rest.cut_right(4.0);
    }
    rest.cut_right(12.0);
    paint::text_field(
        ui,
        rest.cut_left(380.0),
        Icon::Search,
        "Type to search",
        &mut app.model.game_list.search,
        false,
    );
}

/// The plug of packaging/plugstation.svg, in its units.
fn logo(ui: &Ui, rect: Rect) {
    let (unit, ground) = (rect.width() / 64.0, Color32::from_rgb(34, 56, 140));
    let at = |x: f32, y: f32| rect.min + vec2(x, y) * unit;
    ui.fill(rect, 13.0 * unit, ground);
    for (x, top) in [(25.0, 10.0), (39.0, 10.0), (32.0, 42.0)] {
        ui.fill(Rect::from_min_max(at(x - 2.5, top), at(x + 2.5, top + 14.0)), 2.0, ACCENT);
    }
    let round = (15.0 * unit) as u8;
    let corners = egui::CornerRadius { nw: 0, ne: 0, sw: round, se: round };
    ui.painter().rect_filled(
        Rect::from_min_max(at(16.0, 21.0), at(48.0, 46.0)),
        corners,
        Color32::WHITE,
    );
    let play = vec![at(28.0, 26.0), at(39.0, 33.0), at(28.0, 40.0)];
    ui.painter().add(Shape::convex_polygon(play, ground, Stroke::NONE));
}

fn footer(ui: &Ui, strip: Rect, app: &App, actions: &mut Vec<Action>) {
    ui.fill(strip, 0.0, PANEL);
    let (game_list, library) = (&app.model.game_list, &app.model.library);
    let played = game_list.selected(library).and_then(|entry| library.played(&entry.profile));
    let mut shown = vec![
        (
            Nav::Accept,
            if played.is_some_and(|played| played.resumable) { "Resume" } else { "Play" },
        ),
        (Nav::More, "Options"),
        (Nav::Back, if game_list.search.is_empty() { "Menu" } else { "Clear the search" }),
    ];
    shown.extend((app.model.device == Device::Gamepad).then_some((Nav::NextTab, "Next letter")));
    let mut rest = strip.shrink2(vec2(MARGIN + 8.0, 0.0));
    hints::draw(ui, &mut rest, app.model.device, &shown, actions);

    let all = words::count(library.entries.len(), "game");
    let text = match library.progress {
        Some(Progress { examined: 0, found }) => format!("Looking for games: {found} found"),
        Some(Progress { examined, found }) => {
            let done = strip.width() * examined as f32 / found.max(1) as f32;
            ui.fill(Rect::from_min_size(strip.min, vec2(strip.width(), 3.0)), 0.0, EDGE);
            ui.fill(Rect::from_min_size(strip.min, vec2(done, 3.0)), 0.0, ACCENT);
            format!("Scanning: {examined} of {found}")
        }
        None if game_list.search.is_empty() => all,
        None => format!("{} of {all}", game_list.places.len()),
    };
    ui.line(rest, Align2::RIGHT_CENTER, &text, SMALL);
}

fn welcome(ui: &Ui, room: Rect, app: &App, actions: &mut Vec<Action>) {
    let mut rest = Rect::from_center_size(room.center(), vec2(room.width() - 2.0 * MARGIN, 210.0));
    ui.icon(rest.cut_top(56.0).center(), Icon::Library, 40.0, DIM);
    let has_folders = !app.model.settings.frontend.library.paths.is_empty();
    let title = if has_folders { "Your folders hold no games" } else { "Add your games" };
    ui.line(rest.cut_top(36.0), Align2::CENTER_CENTER, title, TITLE);
    for line in [
        "Disc images, disc folders and ELF programs all work.",
        "You can also drop them on this window.",
    ] {
        ui.line(rest.cut_top(24.0), Align2::CENTER_CENTER, line, BODY.tinted(DIM));
    }
    let button = Rect::from_center_size(rest.center(), vec2(150.0, 38.0));
    let response = ui.clickable(button, "welcome");
    ui.fill(button, 8.0, if response.hovered() { BRIGHT } else { ACCENT });
    ui.line(button, Align2::CENTER_CENTER, "Add a folder", STRONG.tinted(BACKGROUND));
    if response.clicked() {
        actions.push(Action::Open(Menu::Browser(Browser::new(&app.model, Purpose::AddToLibrary))));
    }
}

/// A click selects a game, and a click on the selected one plays it.
fn games(ui: &mut Ui, window: Rect, app: &mut App, actions: &mut Vec<Action>) {
    let (game_list, library) = (&mut app.model.game_list, &mut app.model.library);
    let is_grid = app.model.settings.frontend.library.view == LibraryView::Grid;
    let width = window.width() - 2.0 * MARGIN;
    let columns = if is_grid { ((width / MIN_TILE_WIDTH) as usize).max(1) } else { 1 };
    let cell_width = (width / columns as f32).floor();
    let cell = vec2(cell_width, if is_grid { tiles::height(cell_width) + 4.0 } else { ROW_HEIGHT });
    game_list.grid = [columns, (window.height() / cell.y) as usize];

    let top_of = |index: usize| MARGIN + (index / columns) as f32 * cell.y;
    let height = top_of(game_list.places.len().next_multiple_of(columns)) + MARGIN;
    let selected =
        Rangef::new(top_of(game_list.cursor), top_of(game_list.cursor) + cell.y).expand(MARGIN);
    let reveal = std::mem::take(&mut game_list.has_moved).then_some(selected);
    paint::scrolled(ui, window, height, reveal, |ui, whole| {
        let first = ((window.top() - whole.top() - MARGIN) / cell.y) as usize * columns;
        let in_view =
            game_list.places.iter().enumerate().skip(first).take((game_list.grid[1] + 2) * columns);
        for (index, &place) in in_view {
            let left = MARGIN + (index % columns) as f32 * cell.x;
            let rect =
                Rect::from_min_size(whole.min + vec2(left, top_of(index)), cell - vec2(0.0, 4.0));
            let (response, is_selected) = (ui.clickable(rect, index), index == game_list.cursor);
            if response.secondary_clicked() {
                actions.extend([Action::Point(index), Action::Nav(Nav::More)]);
            } else if response.clicked() {
                actions.push(if is_selected {
                    Action::Nav(Nav::Accept)
                } else {
                    Action::Point(index)
                });
            }
            game(ui, rect, library, place, is_grid, [is_selected, response.hovered()]);
        }
    });
}

fn game(ui: &Ui, rect: Rect, library: &mut Library, place: usize, is_grid: bool, state: [bool; 2]) {
    let ([is_selected, is_hovered], entry) = (state, &library.entries[place]);
    let played = library.played(&entry.profile);
    let time = played.map(|played| words::duration(played.seconds)).unwrap_or_default();
    let tile = Tile {
        picture: played.and_then(|_| library.thumbnails.get(entry.profile.key())),
        icon: Some(icon_of(entry)),
        ground: colour_of(&entry.title),
        title: &entry.title,
        detail: entry.details.id.as_ref().unwrap_or(&entry.details.kind),
        aside: &time,
        is_disabled: entry.details.problem.is_some(),
    };
    if is_grid {
        return tile.draw(ui, rect, is_selected, is_hovered);
    }
    if is_selected || is_hovered {
        ui.fill(rect, 8.0, if is_selected { SELECTED } else { RAISED });
    }
    row(ui, rect, &tile, entry, played);
}

/// A narrow window leaves out the columns that matter least.
fn row(ui: &Ui, rect: Rect, tile: &Tile<'_>, entry: &Entry, played: Option<PlayRecord>) {
    let mut rest = rect.shrink2(vec2(8.0, 6.0));
    tile.draw_picture(ui, rest.cut_left(48.0), 4.0);
    rest = Rect::from_min_max(pos2(rest.left() + 14.0, rest.top()), rest.max - vec2(8.0, 0.0));
    let details = &entry.details;
    let columns = [
        (130.0, true, played.map(|played| words::sentence(&words::ago(played.last)))),
        (100.0, false, played.map(|_| tile.aside.to_owned())),
        (90.0, true, (entry.bytes > 0).then(|| words::size(entry.bytes))),
        (80.0, true, details.region.clone()),
        (100.0, false, Some(details.kind.clone())),
        (110.0, false, details.id.clone()),
    ];
    for (width, _, text) in columns.into_iter().filter(|column| !column.1 || rect.width() > 950.0) {
        ui.line(rest.cut_right(width), Align2::RIGHT_CENTER, &text.unwrap_or_default(), SMALL);
    }
    ui.line(
        rest,
        Align2::LEFT_CENTER,
        tile.title,
        STRONG.tinted(if tile.is_disabled { DIM } else { BRIGHT }),
    );
}

fn icon_of(entry: &Entry) -> Icon {
    match &*entry.details.kind {
        _ if entry.details.problem.is_some() => Icon::TriangleAlert,
        _ if entry.source == Source::Demo => Icon::Play,
        "ELF" | "IRX" => Icon::FileCode,
        _ => Icon::Disc3,
    }
}

/// A colour of its own for a game that has no picture yet.
fn colour_of(title: &str) -> Color32 {
    let hue = title.bytes().fold(0_u8, |hash, byte| hash.wrapping_mul(37).wrapping_add(byte));
    Hsva::new(0.45 + f32::from(hue) / 255.0 * 0.45, 0.72, 0.11, 1.0).into()
}
