//! Answers the window system's events.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Error, Result};
use config::Aspect;
use session::Options;
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::{KeyEvent, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow};
use winit::keyboard::PhysicalKey;
use winit::window::WindowId;

use crate::app::{App, Event, Press};
use crate::emulation::{GameEvent, Launch};
use crate::input::{Device, Typing};
use crate::source::Source;
use crate::surface::Surface;
use crate::video::layout;

/// A signal only sets a flag, so the window looks at it this often.
const MAX_SLEEP: Duration = Duration::from_millis(250);

/// The size that the window opens at.
pub(super) struct InitialSize(LogicalSize<f64>);

impl InitialSize {
    pub const LIBRARY: Self = Self(LogicalSize::new(1280.0, 720.0));

    pub fn for_game(aspect: Aspect) -> Self {
        /// Twice an NTSC frame's 448 lines would not fit a laptop's screen.
        const HEIGHT: f64 = 672.0;
        let ratio = layout::ratio(aspect).unwrap_or(layout::STANDARD_RATIO);
        Self(LogicalSize::new(HEIGHT * ratio, HEIGHT))
    }
}

pub(super) struct Handler {
    app: App,
    /// These two are kept until the window system is ready.
    size: Option<InitialSize>,
    first_game: Option<(Source, Launch)>,
    surface: Option<Surface>,
    /// Why the window could not be opened.
    open_error: Option<Error>,
    /// The files of one drop come one by one.
    dropped: Vec<PathBuf>,
}

impl Handler {
    pub fn new(app: App, size: InitialSize, first_game: Option<(Source, Launch)>) -> Self {
        let size = Some(size);
        Self { app, size, first_game, surface: None, open_error: None, dropped: Vec::new() }
    }

    /// The error that the process is to end with, if there is one.
    pub fn finish(self, options: &Options) -> Result<()> {
        let Some(error) = self.open_error else { return self.app.finish() };
        session::report_failure(options, &error);
        Err(error)
    }

    fn key(&mut self, window_event: &WindowEvent, event: &KeyEvent) {
        let Some(surface) = &mut self.surface else { return };
        // winit names its keys by their W3C codes.
        let name = match event.physical_key {
            PhysicalKey::Code(code) => format!("{code:?}"),
            PhysicalKey::Unidentified(_) => String::new(),
        };
        if !event.state.is_pressed() {
            surface.forward(window_event);
            return self.app.release(&name, Device::Keyboard);
        }
        // What has been typed so far reaches its field before a key such as Enter acts on it.
        if self.app.typing() != Typing::None && self.app.nav_of(&name).is_some() {
            surface.lay_out(&mut self.app);
        }
        let is_text = event.text.as_ref().is_some_and(|text| !text.contains(char::is_control));
        let press = Press { name, device: Device::Keyboard, is_repeat: event.repeat, is_text };
        if !self.app.press(press) {
            surface.forward(window_event);
        }
    }
}

impl ApplicationHandler<Event> for Handler {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let Some(InitialSize(size)) = self.size.take() else { return };
        match Surface::open(event_loop, size, &self.app.context) {
            Ok(surface) => {
                self.surface = Some(surface);
                self.app.begin(self.first_game.take());
            }
            Err(error) => {
                self.open_error = Some(error);
                event_loop.exit();
            }
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, event: Event) {
        // The next picture shows these. Laying out the menus for them would only delay it.
        let is_routine =
            matches!(event, Event::Game(GameEvent::Picture | GameEvent::Measurement(_)));
        self.app.receive(event);
        if !is_routine {
            self.surface.iter_mut().for_each(|surface| surface.invalidate(&self.app));
        }
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, window_event: WindowEvent) {
        let (Some(surface), app) = (&mut self.surface, &mut self.app) else { return };
        match &window_event {
            WindowEvent::RedrawRequested => {
                if let Err(error) = surface.draw(app) {
                    self.surface = None;
                    app.fail(error);
                }
                return;
            }
            WindowEvent::Destroyed => {
                self.surface = None;
                return app.quit();
            }
            WindowEvent::CloseRequested => app.quit(),
            WindowEvent::DroppedFile(path) => self.dropped.push(path.clone()),
            WindowEvent::Focused(is_focused) => app.set_focus(*is_focused),
            WindowEvent::ModifiersChanged(modifiers) => {
                let keys = modifiers.state();
                let down = [keys.control_key(), keys.alt_key(), keys.shift_key(), keys.super_key()];
                app.set_modifiers(down);
            }
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. } => {
                self.key(&window_event, event)
            }
            _ => {}
        }
        let Some(surface) = &mut self.surface else { return };
        if matches!(window_event, WindowEvent::KeyboardInput { .. })
            || surface.forward(&window_event)
        {
            surface.invalidate(&self.app);
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let (app, now) = (&mut self.app, Instant::now());
        let mut has_changed = app.tick(now);
        if !self.dropped.is_empty() {
            app.take_dropped(std::mem::take(&mut self.dropped));
            has_changed = true;
        }
        if app.is_over() {
            return event_loop.exit();
        }
        let next_drawing = self.surface.as_mut().and_then(|surface| {
            if has_changed {
                surface.invalidate(app);
            }
            surface.update(app)
        });
        let deadlines = [next_drawing, app.next_deadline()].into_iter().flatten();
        let wake_at = deadlines.fold(now + MAX_SLEEP, Instant::min);
        event_loop.set_control_flow(ControlFlow::WaitUntil(wake_at));
    }
}
