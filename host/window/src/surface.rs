//! The open window: keeps its title, its picture and its menus up with the app.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use egui::ViewportId;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::window::{Fullscreen, Window};

use crate::app::App;
use crate::video::{Menus, Picture, Presenter};
use crate::view;

/// While a game moves, a change waits this long for its next picture. A drawing of its own would
/// take one of the screen's refreshes from the game.
const MAX_REDRAW_DELAY: Duration = Duration::from_millis(50);
/// In points. A smaller window gets smaller menus.
const MIN_MENU_AREA: [f32; 2] = [720.0, 420.0];

pub(super) struct Surface {
    window: Arc<Window>,
    presenter: Presenter,
    egui: egui_winit::State,
    menus: Menus,
    /// When the menus have to be laid out and drawn again, at the latest.
    stale_at: Option<Instant>,
    is_stale: bool,
    picture: Picture,
    has_new_picture: bool,
    title: String,
    is_fullscreen: bool,
}

impl Surface {
    pub fn open(
        event_loop: &ActiveEventLoop,
        mut size: LogicalSize<f64>,
        context: &egui::Context,
    ) -> Result<Self> {
        if let Some(monitor) = event_loop.primary_monitor() {
            let screen: LogicalSize<f64> = monitor.size().to_logical(monitor.scale_factor());
            let fit = (screen.width / size.width).min(screen.height / size.height).clamp(0.25, 1.0);
            size = LogicalSize::new(size.width * fit, size.height * fit);
        }
        let attributes =
            Window::default_attributes().with_title("plugstation").with_inner_size(size);
        // Desktops match a window to its entry by this name, on X11 and on Wayland.
        #[cfg(target_os = "linux")]
        let attributes = winit::platform::x11::WindowAttributesExtX11::with_name(
            attributes,
            "plugstation",
            "plugstation",
        );
        let window = event_loop.create_window(attributes);
        let window = Arc::new(window.map_err(|error| anyhow!("cannot open a window: {error}"))?);
        let presenter = Presenter::new(Arc::clone(&window))?;
        view::install_theme(context);
        let (scale, side) = (window.scale_factor() as f32, presenter.max_texture_side());
        let root = ViewportId::ROOT;
        Ok(Self {
            egui: egui_winit::State::new(
                context.clone(),
                root,
                &window,
                Some(scale),
                None,
                Some(side),
            ),
            window,
            presenter,
            menus: Menus::default(),
            stale_at: Some(Instant::now()),
            is_stale: true,
            picture: Picture::default(),
            has_new_picture: false,
            title: String::new(),
            is_fullscreen: false,
        })
    }

    /// Gives an event to egui, and says whether it may change what is shown.
    pub fn forward(&mut self, event: &WindowEvent) -> bool {
        self.egui.on_window_event(&self.window, event).repaint
    }

    pub fn invalidate(&mut self, app: &App) {
        let latest =
            Instant::now() + if app.is_moving() { MAX_REDRAW_DELAY } else { Duration::ZERO };
        self.stale_at = Some(self.stale_at.map_or(latest, |earlier| earlier.min(latest)));
        self.is_stale = true;
    }

    /// Asks for a drawing if one is due, and says when the next will be.
    pub fn update(&mut self, app: &App) -> Option<Instant> {
        let title = app.title();
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
        if std::mem::replace(&mut self.is_fullscreen, app.is_fullscreen) != app.is_fullscreen {
            self.window.set_fullscreen(app.is_fullscreen.then_some(Fullscreen::Borderless(None)));
        }
        let (now, pictures) = (Instant::now(), app.model.game.as_ref().map(|game| game.pictures()));
        let has_picture = pictures.is_some_and(|pictures| pictures.take(now, &mut self.picture));
        let is_stale = self.stale_at.take_if(|time| *time <= now).is_some();
        self.has_new_picture |= has_picture;
        self.is_stale |= is_stale;
        if has_picture || is_stale {
            self.window.request_redraw();
        }
        self.stale_at.into_iter().chain(pictures.and_then(|pictures| pictures.next_turn())).min()
    }

    pub fn draw(&mut self, app: &mut App) -> Result<()> {
        if self.is_stale || app.shows_overlay() {
            self.lay_out(app);
        }
        let has_new_picture = std::mem::take(&mut self.has_new_picture);
        if app.model.game.as_ref().is_none_or(|game| game.info.is_none()) {
            self.presenter.picture.clear();
        } else if has_new_picture {
            self.presenter.picture.upload(&self.picture);
        }
        self.presenter.set_vsync(app.model.settings.frontend.window.vsync);
        self.presenter.draw(&app.model.settings.video, &self.menus)?;
        if let Some(game) = app.model.game.as_mut().filter(|_| has_new_picture) {
            game.note_picture_shown(Instant::now());
        }
        Ok(())
    }

    /// Runs one of egui's passes, and does what the mouse asked for in it.
    pub fn lay_out(&mut self, app: &mut App) {
        let context = app.context.clone();
        let size = self.window.inner_size().to_logical::<f32>(self.window.scale_factor());
        let fit = (size.width / MIN_MENU_AREA[0]).min(size.height / MIN_MENU_AREA[1]).max(0.25);
        let zoom = (app.model.settings.frontend.window.menu_scale as f32 / 100.0).min(fit);
        context.options_mut(|options| options.zoom_factor = zoom);

        let mut actions = Vec::new();
        let input = self.egui.take_egui_input(&self.window);
        let output = context.run_ui(input, |ui| actions = view::draw(ui, app));
        self.egui.handle_platform_output(&self.window, output.platform_output);
        self.presenter.update_textures(output.textures_delta);
        let pixels_per_point = output.pixels_per_point;
        let primitives = context.tessellate(output.shapes, pixels_per_point);
        self.menus = Menus { primitives, pixels_per_point };

        let delay = output.viewport_output.get(&ViewportId::ROOT).map(|root| root.repaint_delay);
        let delay =
            delay.map(|delay| if app.is_moving() { delay.max(MAX_REDRAW_DELAY) } else { delay });
        self.stale_at = delay.and_then(|delay| Instant::now().checked_add(delay));
        self.is_stale = false;
        for action in actions {
            app.perform(action);
            self.invalidate(app);
        }
    }
}
