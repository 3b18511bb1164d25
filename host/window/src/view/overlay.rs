//! Speed, frame times, each thread's load, and what holds the speed back.

use std::time::Duration;

use egui::{Align2, Color32, Rect, Ui, pos2, vec2};

use super::paint::{Cut, Paint};
use super::theme::{ACCENT, BRIGHT, EDGE, FAINT, GOOD, HEADING, PANEL, SMALL, WARNING};
use crate::emulation::{Bottleneck, Measurement, UNITS};
use crate::running_game::RunningGame;

const BAR_WIDTH: f32 = 2.0;
/// Frames this much longer than the median stand out.
const LATE: f32 = 1.5;

pub fn draw(ui: &Ui, game: &RunningGame) {
    let Some(measurement) = game.measurement else { return };
    let panel = Rect::from_min_size(ui.max_rect().min + vec2(16.0, 16.0), vec2(248.0, 204.0));
    ui.card(panel, 10.0, PANEL.gamma_multiply(0.9));
    let mut rest = panel.shrink2(vec2(14.0, 10.0));

    let bottleneck = measurement.bottleneck();
    let (verdict, colour) = match bottleneck {
        Bottleneck::None { .. } if skips_pictures(game, measurement) => {
            ("Full speed; the screen skips some".to_owned(), WARNING)
        }
        Bottleneck::None { busiest } => (format!("Full speed; {busiest} is the busiest"), GOOD),
        Bottleneck::Unit(unit) => (format!("Limited by {unit}"), WARNING),
        Bottleneck::Elsewhere => ("Limited by other programs".to_owned(), WARNING),
    };
    let top = rest.cut_top(26.0);
    ui.line(
        top,
        Align2::LEFT_CENTER,
        &format!("{:.0}%", measurement.speed * 100.0),
        HEADING.tinted(colour),
    );
    ui.line(
        top,
        Align2::RIGHT_CENTER,
        &format!("{:.1} fps", measurement.frames_per_second),
        HEADING,
    );
    graph(ui, rest.cut_top(72.0), game);

    for (unit, load) in UNITS.into_iter().zip(measurement.loads) {
        let mut line = rest.cut_top(21.0);
        ui.line(line.cut_left(38.0), Align2::LEFT_CENTER, unit, SMALL.tinted(BRIGHT));
        ui.line(
            line.cut_right(42.0),
            Align2::RIGHT_CENTER,
            &format!("{:.0}%", load * 100.0),
            SMALL,
        );
        let mut track = Rect::from_center_size(line.center(), vec2(line.width(), 6.0));
        ui.fill(track, 3.0, EDGE);
        let colour = if bottleneck == Bottleneck::Unit(unit) { WARNING } else { ACCENT };
        ui.fill(track.cut_left(track.width() * load as f32), 3.0, colour);
    }
    ui.line(rest, Align2::LEFT_BOTTOM, &verdict, SMALL.tinted(colour));
}

/// Whether a game at the console's speed has a quarter of its pictures go unshown.
fn skips_pictures(game: &RunningGame, measurement: Measurement) -> bool {
    let shown: Vec<Duration> = game.frame_times.newest_first().take(30).collect();
    let made = shown.iter().sum::<Duration>().as_secs_f64() * measurement.frames_per_second;
    measurement.target == 100 && made * 0.75 > shown.len() as f64
}

/// The newest frame is at the right, and the median is half way up.
fn graph(ui: &Ui, mut rect: Rect, game: &RunningGame) {
    let caption = rect.cut_bottom(24.0);
    let times = game.frame_times.newest_first().take((rect.width() / BAR_WIDTH) as usize);
    let times: Vec<f32> = times.map(|time| time.as_secs_f32() * 1000.0).collect();
    let mut sorted = times.clone();
    sorted.sort_by(f32::total_cmp);
    let (Some(&median), Some(worst)) = (sorted.get(sorted.len() / 2), sorted.last()) else {
        return;
    };
    ui.fill(rect, 3.0, Color32::from_black_alpha(110));
    for (age, time) in times.into_iter().enumerate() {
        let right = rect.right() - age as f32 * BAR_WIDTH;
        let top = rect.bottom() - rect.height() * (time / median / 2.0).min(1.0);
        let bar = Rect::from_min_max(pos2(right - BAR_WIDTH, top), pos2(right, rect.bottom()));
        ui.fill(bar, 0.0, if time > median * LATE { WARNING } else { ACCENT.gamma_multiply(0.7) });
    }
    ui.painter().hline(rect.x_range(), rect.center().y, (1.0, FAINT));
    ui.line(caption, Align2::LEFT_CENTER, &format!("{median:.1} ms a picture"), SMALL);
    ui.line(caption, Align2::RIGHT_CENTER, &format!("worst {worst:.1}"), SMALL);
}
