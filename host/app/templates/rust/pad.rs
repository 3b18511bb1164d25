//! Input from a few keys, with a turbo button.

use plugin_api::pad::{Button, Pad, PadState};
use plugin_api::{Context, Export, Plugin, Result, Setting};

plugin_api::export!([Export::pad::<Keyboard>()]);

struct Keyboard {
    state: PadState,
    turbo: bool,
}

impl Plugin for Keyboard {
    const NAME: &'static str = "@NAME@";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &'static str = "The arrow keys, Enter for Start and X for Cross";

    fn settings() -> Vec<Setting> {
        vec![Setting::switch("turbo", false, "Tap Cross all the time")]
    }

    fn create(context: &Context) -> Result<Self> {
        Ok(Self { state: PadState::IDLE, turbo: context.switch("turbo") })
    }
}

impl Pad for Keyboard {
    fn poll(&mut self, port: u32, frame: u64) -> Result<PadState> {
        if port != 0 {
            return Ok(PadState::ABSENT);
        }
        let mut state = self.state;
        if self.turbo && frame % 8 < 4 {
            state.buttons[Button::Cross as usize] = 255;
        }
        Ok(state)
    }

    fn key(&mut self, name: &str, pressed: bool) {
        let button = match name {
            "ArrowUp" => Button::Up,
            "ArrowDown" => Button::Down,
            "ArrowLeft" => Button::Left,
            "ArrowRight" => Button::Right,
            "Enter" => Button::Start,
            "KeyX" => Button::Cross,
            _ => return,
        };
        self.state.buttons[button as usize] = if pressed { 255 } else { 0 };
    }
}
