//! Colours and text styles.

use std::sync::Arc;

use egui::{Color32, FontData, FontDefinitions, FontFamily, FontId, Stroke};

pub const BACKGROUND: Color32 = Color32::from_rgb(13, 16, 31);
pub const PANEL: Color32 = Color32::from_rgb(22, 27, 48);
pub const RAISED: Color32 = Color32::from_rgb(36, 43, 72);
pub const SELECTED: Color32 = Color32::from_rgb(38, 62, 112);
pub const EDGE: Color32 = Color32::from_rgb(52, 61, 97);
pub const SCRIM: Color32 = Color32::from_black_alpha(170);
pub const BRIGHT: Color32 = Color32::from_rgb(235, 239, 250);
pub const DIM: Color32 = Color32::from_rgb(160, 170, 198);
pub const FAINT: Color32 = Color32::from_rgb(102, 112, 145);
pub const ACCENT: Color32 = Color32::from_rgb(125, 196, 255);
pub const GOOD: Color32 = Color32::from_rgb(126, 222, 163);
pub const WARNING: Color32 = Color32::from_rgb(255, 196, 102);

pub const TITLE: TextStyle = TextStyle { size: 21.0, is_bold: true, colour: BRIGHT };
pub const HEADING: TextStyle = TextStyle { size: 17.0, is_bold: true, colour: BRIGHT };
pub const STRONG: TextStyle = TextStyle { size: 15.0, is_bold: true, colour: BRIGHT };
pub const BODY: TextStyle = TextStyle { size: 15.0, is_bold: false, colour: BRIGHT };
pub const SMALL: TextStyle = TextStyle { size: 13.0, is_bold: false, colour: DIM };

const BOLD: &str = "bold";
const ICONS: &str = "icons";

#[derive(Clone, Copy)]
pub struct TextStyle {
    pub size: f32,
    pub is_bold: bool,
    pub colour: Color32,
}

impl TextStyle {
    pub fn tinted(self, colour: Color32) -> Self {
        Self { colour, ..self }
    }

    pub fn font(self) -> FontId {
        let family =
            if self.is_bold { FontFamily::Name(BOLD.into()) } else { FontFamily::Proportional };
        FontId::new(self.size, family)
    }
}

pub fn icon_font(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(ICONS.into()))
}

pub fn install(context: &egui::Context) {
    let mut fonts = FontDefinitions::empty();
    for (name, family, bytes) in [
        ("regular", FontFamily::Proportional, notosans::REGULAR_TTF),
        (BOLD, FontFamily::Name(BOLD.into()), notosans::BOLD_TTF),
        (ICONS, FontFamily::Name(ICONS.into()), lucide_icons::LUCIDE_FONT_BYTES),
    ] {
        fonts.font_data.insert(name.to_owned(), Arc::new(FontData::from_static(bytes)));
        fonts.families.insert(family, vec![name.to_owned()]);
    }
    context.set_fonts(fonts);
    context.set_theme(egui::Theme::Dark);
    context.options_mut(|options| {
        options.zoom_with_keyboard = false;
        options.quit_shortcuts.clear();
        // A second pass would repeat the first's actions.
        options.max_passes = std::num::NonZeroUsize::MIN;
    });
    context.all_styles_mut(|style| {
        style.visuals.selection.bg_fill = SELECTED;
        style.visuals.text_cursor.stroke = Stroke::new(1.5, ACCENT);
        // The search field always has the cursor, and blinking would keep an idle window drawing.
        style.visuals.text_cursor.blink = false;
        style.spacing.scroll.dormant_handle_opacity = 0.3;
        style.spacing.scroll.floating_width = 4.0;
        #[cfg(debug_assertions)]
        {
            style.debug.warn_if_rect_changes_id = false;
        }
    });
}
