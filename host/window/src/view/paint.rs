//! The few shapes that every screen is made of, each put at a given place.

use std::sync::Arc;

use egui::epaint::RectShape;
use egui::text::{CCursor, CCursorRange, LayoutJob};
use egui::{
    Align2, AsIdSalt, Color32, CursorIcon, EventFilter, Frame, Galley, Pos2, Rangef, Rect,
    Response, ScrollArea, Sense, StrokeKind, TextEdit, TextureId, Ui, UiBuilder, pos2, style, vec2,
};
use lucide_icons::Icon;

use super::theme::{self, BACKGROUND, BODY, EDGE, FAINT, TextStyle};

pub trait Paint {
    fn fill(&self, rect: Rect, radius: f32, colour: Color32);
    /// With a thin edge.
    fn card(&self, rect: Rect, radius: f32, colour: Color32);
    fn outline(&self, rect: Rect, radius: f32, colour: Color32);
    fn picture(&self, rect: Rect, radius: f32, texture: TextureId);
    fn icon(&self, centre: Pos2, icon: Icon, size: f32, colour: Color32);
    /// Wrapped, and cut short with an ellipsis after `rows`.
    fn paragraph(&self, text: &str, style: TextStyle, width: f32, rows: usize) -> Arc<Galley>;
    fn width_of(&self, text: &str, style: TextStyle) -> f32;
    /// One line within `rect`. Returns what it covers.
    fn line(&self, rect: Rect, align: Align2, text: &str, style: TextStyle) -> Rect;
    /// Makes a place clickable.
    fn clickable(&self, rect: Rect, name: impl AsIdSalt) -> Response;
    /// Whether the mouse has just moved within a place. One that rests leaves the cursor to the keys.
    fn is_pointed_at(&self, response: &Response) -> bool;
}

impl Paint for Ui {
    fn fill(&self, rect: Rect, radius: f32, colour: Color32) {
        self.painter().rect_filled(rect, radius, colour);
    }

    fn card(&self, rect: Rect, radius: f32, colour: Color32) {
        self.painter().rect(rect, radius, colour, (1.0, EDGE), StrokeKind::Inside);
    }

    fn outline(&self, rect: Rect, radius: f32, colour: Color32) {
        self.painter().rect_stroke(rect, radius, (2.0, colour), StrokeKind::Inside);
    }

    fn picture(&self, rect: Rect, radius: f32, texture: TextureId) {
        let whole = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
        self.painter()
            .add(RectShape::filled(rect, radius, Color32::WHITE).with_texture(texture, whole));
    }

    fn icon(&self, centre: Pos2, icon: Icon, size: f32, colour: Color32) {
        self.painter().text(
            // The font's icons sit a little high in their line.
            centre + vec2(0.0, size / 18.0),
            Align2::CENTER_CENTER,
            icon.unicode(),
            theme::icon_font(size),
            colour,
        );
    }

    fn paragraph(&self, text: &str, style: TextStyle, width: f32, rows: usize) -> Arc<Galley> {
        let mut job =
            LayoutJob::simple(with_quotes(text), style.font(), style.colour, width.max(1.0));
        (job.wrap.max_rows, job.wrap.break_anywhere) = (rows, rows == 1);
        self.painter().layout_job(job)
    }

    fn width_of(&self, text: &str, style: TextStyle) -> f32 {
        self.paragraph(text, style, f32::INFINITY, 1).size().x.ceil()
    }

    fn line(&self, rect: Rect, align: Align2, text: &str, style: TextStyle) -> Rect {
        let galley = self.paragraph(text, style, rect.width(), 1);
        let covered = align.align_size_within_rect(galley.size(), rect);
        self.painter().galley(covered.min, galley, style.colour);
        covered
    }

    fn clickable(&self, rect: Rect, name: impl AsIdSalt) -> Response {
        self.interact(rect, self.scope_id().with(name), Sense::CLICK)
            .on_hover_cursor(CursorIcon::PointingHand)
    }

    fn is_pointed_at(&self, response: &Response) -> bool {
        let has_moved = self.input(|input| input.pointer.delta() != egui::Vec2::ZERO);
        self.is_enabled() && response.contains_pointer() && has_moved
    }
}

/// Messages quote with backticks, which the font puts on the next letter as accents.
fn with_quotes(text: &str) -> String {
    let mut marks = ['‘', '’'].into_iter().cycle();
    text.chars()
        .filter_map(|letter| if letter == '`' { marks.next() } else { Some(letter) })
        .collect()
}

/// Cuts strips off a rectangle, which keeps the rest.
pub trait Cut {
    fn cut_left(&mut self, width: f32) -> Rect;
    fn cut_right(&mut self, width: f32) -> Rect;
    fn cut_top(&mut self, height: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32) -> Rect;
}

impl Cut for Rect {
    fn cut_left(&mut self, width: f32) -> Rect {
        let strip;
        (strip, *self) = self.split_left_right_at_x((self.left() + width).min(self.right()));
        strip
    }

    fn cut_right(&mut self, width: f32) -> Rect {
        let strip;
        (*self, strip) = self.split_left_right_at_x((self.right() - width).max(self.left()));
        strip
    }

    fn cut_top(&mut self, height: f32) -> Rect {
        let strip;
        (strip, *self) = self.split_top_bottom_at_y((self.top() + height).min(self.bottom()));
        strip
    }

    fn cut_bottom(&mut self, height: f32) -> Rect {
        let strip;
        (*self, strip) = self.split_top_bottom_at_y((self.bottom() - height).max(self.top()));
        strip
    }
}

/// Shows contents `height` high through `window`, scrolling so that the span `reveal` of them can
/// be seen. `draw` gets their whole rectangle, and should skip what lies outside the clip.
pub fn scrolled(
    ui: &mut Ui,
    window: Rect,
    height: f32,
    reveal: Option<Rangef>,
    draw: impl FnOnce(&Ui, Rect),
) {
    let mut inner =
        ui.new_child(UiBuilder::new().scope_id(ui.scope_id().with("list")).max_rect(window));
    inner.shrink_clip_rect(window);
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(&mut inner, |ui| {
        let (_, whole) = ui.allocate_space(vec2(window.width(), height));
        if let Some(span) = reveal {
            let rows = whole.top() + span.min..=whole.top() + span.max;
            let rect = Rect::from_x_y_ranges(whole.x_range(), rows);
            ui.scroll_to_rect_animation(rect, None, style::ScrollAnimation::none());
        }
        draw(ui, whole);
    });
}

/// A line to type in, which has the keyboard whenever its layer is on top.
pub fn text_field(
    ui: &mut Ui,
    rect: Rect,
    icon: Icon,
    hint: &str,
    text: &mut String,
    selects_all: bool,
) {
    ui.card(rect, 8.0, BACKGROUND);
    let mut inside = rect.shrink2(vec2(8.0, 0.0));
    ui.icon(inside.cut_left(28.0).center() - vec2(2.0, 0.0), icon, 16.0, FAINT);
    if text.is_empty() {
        ui.line(
            inside.with_min_x(inside.left() + 3.0),
            Align2::LEFT_CENTER,
            hint,
            BODY.tinted(FAINT),
        );
    }
    let id = ui.scope_id().with("field");
    if selects_all {
        let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
        let ends = [0, text.chars().count()].map(CCursor::new);
        state.cursor.set_char_range(Some(CCursorRange::two(ends[0], ends[1])));
        state.store(ui.ctx(), id);
    }
    if ui.is_enabled() && !ui.memory(|memory| memory.has_focus(id)) {
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    let keys =
        EventFilter { tab: true, horizontal_arrows: true, vertical_arrows: true, escape: true };
    let field = TextEdit::singleline(text).id(id).frame(Frame::NONE).event_filter(keys);
    let field = field.font(BODY.font()).text_color(BODY.colour).align(Align2::LEFT_CENTER);
    ui.place(inside, field.desired_width(inside.width()).char_limit(4096));
}
