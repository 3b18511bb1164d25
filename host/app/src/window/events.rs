//! Answers the window system's events.

use std::sync::Arc;

use anyhow::{Result, anyhow};
use config::Video;
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::{KeyEvent, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoopProxy};
use winit::keyboard::{ModifiersState, PhysicalKey};
use winit::window::{Fullscreen, Window, WindowId};

use super::emulation::{Command, Emulation};
use super::keys::Hotkey;
use super::presenter::Presenter;
use super::{Event, layout};
use crate::session::{self, Plan};

/// Twice an NTSC field's 448 lines would not fit a laptop's screen.
const INITIAL_HEIGHT: f64 = 672.0;

pub(super) struct App {
    /// Until the window system is ready.
    plan: Option<Plan>,
    proxy: EventLoopProxy<Event>,
    open: Option<Open>,
    result: Result<()>,
}

/// A window with a game running in it.
struct Open {
    window: Arc<Window>,
    presenter: Presenter,
    emulation: Emulation,
    name: String,
    video: Video,
    modifiers: ModifiersState,
}

impl App {
    pub fn new(plan: Plan, proxy: EventLoopProxy<Event>) -> Self {
        Self { plan: Some(plan), proxy, open: None, result: Ok(()) }
    }

    /// Waits for the game to write its files, and gives the first error.
    pub fn finish(self) -> Result<()> {
        let finished = self.open.map_or(Ok(()), |open| open.emulation.finish());
        self.result.and(finished)
    }

    fn fail(&mut self, event_loop: &ActiveEventLoop, error: anyhow::Error) {
        self.result = Err(error);
        event_loop.exit();
    }
}

impl ApplicationHandler<Event> for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let Some(plan) = self.plan.take() else { return };
        let options = plan.options.clone();
        match Open::new(event_loop, plan, self.proxy.clone()) {
            Ok(open) => self.open = Some(open),
            Err(error) => {
                session::report_failure(&options, &error);
                self.fail(event_loop, error);
            }
        }
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, event: Event) {
        let Some(open) = &self.open else { return };
        match event {
            Event::Picture => open.window.request_redraw(),
            Event::Status(status) => open.window.set_title(&format!("{} | {status}", open.name)),
            Event::Finished => event_loop.exit(),
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = &mut self.open else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => event_loop.exit(),
            WindowEvent::Resized(_) => open.window.request_redraw(),
            WindowEvent::Focused(false) => open.emulation.send(Command::ReleaseKeys),
            WindowEvent::ModifiersChanged(modifiers) => open.modifiers = modifiers.state(),
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. } => {
                open.key(event_loop, &event)
            }
            WindowEvent::RedrawRequested => {
                if let Err(error) = open.draw() {
                    self.fail(event_loop, error);
                }
            }
            _ => {}
        }
    }
}

impl Open {
    fn new(event_loop: &ActiveEventLoop, plan: Plan, proxy: EventLoopProxy<Event>) -> Result<Self> {
        let video = plan.game.layers.settings().video.clone();
        let name = format!("{} | plugstation", plan.game.name);
        let width = INITIAL_HEIGHT * layout::ratio(video.aspect).unwrap_or(layout::STANDARD_RATIO);
        let attributes = Window::default_attributes()
            .with_title(&name)
            .with_inner_size(LogicalSize::new(width, INITIAL_HEIGHT));
        // Desktops match a window to its entry by this name, on X11 and on Wayland.
        #[cfg(target_os = "linux")]
        let attributes = winit::platform::x11::WindowAttributesExtX11::with_name(
            attributes,
            "plugstation",
            "plugstation",
        );
        let window = event_loop
            .create_window(attributes)
            .map_err(|error| anyhow!("cannot open a window: {error}"))?;
        let window = Arc::new(window);
        let presenter = Presenter::new(Arc::clone(&window))?;
        let emulation = Emulation::start(plan, proxy)?;
        let open =
            Self { window, presenter, emulation, name, video, modifiers: ModifiersState::empty() };
        if open.video.fullscreen {
            open.set_fullscreen(true);
        }
        Ok(open)
    }

    fn draw(&mut self) -> Result<()> {
        self.emulation.with_new_picture(|picture| self.presenter.upload(picture));
        self.presenter.draw(&self.video)
    }

    fn set_fullscreen(&self, fullscreen: bool) {
        self.window.set_fullscreen(fullscreen.then_some(Fullscreen::Borderless(None)));
        self.window.set_cursor_visible(!fullscreen);
    }

    fn key(&mut self, event_loop: &ActiveEventLoop, event: &KeyEvent) {
        let (PhysicalKey::Code(code), false) = (event.physical_key, event.repeat) else { return };
        let pressed = event.state.is_pressed();
        match Hotkey::of(code, self.modifiers) {
            Some(Hotkey::FastForward) => self.emulation.send(Command::FastForward(pressed)),
            Some(hotkey) if pressed => self.hotkey(event_loop, hotkey),
            // winit names its keys by their W3C codes.
            _ => self.emulation.send(Command::Key(format!("{code:?}"), pressed)),
        }
    }

    fn hotkey(&mut self, event_loop: &ActiveEventLoop, hotkey: Hotkey) {
        let video = &mut self.video;
        let command = match hotkey {
            Hotkey::Quit => return event_loop.exit(),
            Hotkey::Fullscreen => return self.set_fullscreen(self.window.fullscreen().is_none()),
            Hotkey::Pause => Command::TogglePause,
            Hotkey::FastForward => Command::FastForward(true),
            Hotkey::Screenshot => Command::Screenshot,
            Hotkey::NextRenderer => Command::NextRenderer,
            Hotkey::NextDeinterlacer => {
                video.deinterlace = video.deinterlace.next();
                self.emulation.set_deinterlacer(video.deinterlace);
                Command::Announce(format!("deinterlacer: {}", video.deinterlace.word()))
            }
            Hotkey::NextAspect => {
                video.aspect = video.aspect.next();
                Command::Announce(format!("aspect: {}", video.aspect.word()))
            }
            Hotkey::NextFilter => {
                video.filter = video.filter.next();
                Command::Announce(format!("filter: {}", video.filter.word()))
            }
        };
        self.emulation.send(command);
        self.window.request_redraw();
    }
}
