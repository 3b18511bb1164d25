//! A picture with two lines under it, as games and save states are shown.

use egui::{Align2, Color32, Rect, TextureId, Ui, vec2};
use lucide_icons::Icon;

use super::paint::{Cut, Paint};
use super::theme::{ACCENT, BRIGHT, FAINT, RAISED, SELECTED, SMALL, STRONG};

const MARGIN: f32 = 8.0;
const TEXT_HEIGHT: f32 = 48.0;

pub struct Tile<'a> {
    pub picture: Option<TextureId>,
    /// What stands in for a missing picture, and on what.
    pub icon: Option<Icon>,
    pub ground: Color32,
    pub title: &'a str,
    pub detail: &'a str,
    /// At the right of the detail.
    pub aside: &'a str,
    pub is_disabled: bool,
}

pub fn height(width: f32) -> f32 {
    ((width - 2.0 * MARGIN) * 0.75 + TEXT_HEIGHT + 2.0 * MARGIN).round()
}

impl Tile<'_> {
    pub fn draw(&self, ui: &Ui, rect: Rect, is_selected: bool, is_hovered: bool) {
        if is_selected {
            ui.fill(rect, 12.0, SELECTED);
            ui.outline(rect, 12.0, ACCENT);
        } else if is_hovered {
            ui.fill(rect, 12.0, RAISED);
        }
        let mut picture = rect.shrink(MARGIN);
        let mut lines = picture.cut_bottom(TEXT_HEIGHT).shrink2(vec2(3.0, 0.0));
        self.draw_picture(ui, picture, 7.0);
        let mut second = lines.cut_bottom(20.0);
        let colour = if self.is_disabled { FAINT } else { BRIGHT };
        ui.line(lines, Align2::LEFT_BOTTOM, self.title, STRONG.tinted(colour));
        second.cut_right(ui.line(second, Align2::RIGHT_CENTER, self.aside, SMALL).width() + 6.0);
        ui.line(second, Align2::LEFT_CENTER, self.detail, SMALL);
    }

    pub fn draw_picture(&self, ui: &Ui, rect: Rect, radius: f32) {
        match self.picture {
            Some(texture) => ui.picture(rect, radius, texture),
            None => ui.fill(rect, radius, self.ground),
        }
        if let (None, Some(icon)) = (self.picture, self.icon) {
            // Few sizes, since each is rasterised and kept.
            let size = if rect.height() > 60.0 { 40.0 } else { 18.0 };
            ui.icon(rect.center(), icon, size, Color32::from_white_alpha(110));
        }
    }
}
