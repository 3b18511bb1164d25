//! The `gamepad` plugin: gamepads and the keyboard, on two ports or on multitaps.

mod bindings;
mod controls;
mod keys;
mod presses;
#[cfg(feature = "device")]
mod system;
#[cfg(test)]
mod tests;

pub use bindings::{control_name, is_key};
pub use presses::watch;

use bindings::Source;
use controls::{Controls, Devices, Event};
use plugin_api::pad::{CENTRE, MOST_PORTS, PORTS, Pad, PadState};
use plugin_api::{Context, Plugin, Result, Setting};
use std::collections::BTreeSet;

/// Reads gamepads and the keyboard. Gamepads take the free ports as they are plugged in.
pub struct Gamepad {
    devices: Option<Box<dyn Devices>>,
    /// Two, and as many more as the console has asked about.
    ports: Vec<Port>,
    /// Gamepads for which no port was free.
    waiting: Vec<usize>,
    held_keys: BTreeSet<String>,
    tuning: Tuning,
}

#[derive(Default)]
struct Port {
    bindings: Vec<Vec<Source>>,
    device: Option<usize>,
    controls: Controls,
    /// Keys pressed since the last poll, so that a quick tap is seen.
    tapped_keys: BTreeSet<String>,
}

struct Tuning {
    dead_zone: f32,
    button_dead_zone: f32,
    stick_scale: f32,
    rumble: f32,
}

impl Gamepad {
    fn with_devices(context: &Context, devices: Option<Box<dyn Devices>>) -> Result<Self> {
        let mut ports = Vec::from(<[Port; PORTS]>::default());
        for (number, port) in ports.iter_mut().enumerate() {
            port.bindings = bindings::read(context, number)?;
        }
        let number = |key| context.number(key) as f32;
        let tuning = Tuning {
            dead_zone: number("dead_zone"),
            button_dead_zone: number("button_dead_zone"),
            stick_scale: number("stick_scale"),
            rumble: number("rumble"),
        };
        Ok(Self { devices, ports, waiting: Vec::new(), held_keys: BTreeSet::new(), tuning })
    }

    fn handle(&mut self, device: usize, event: Event) {
        let port = self.ports.iter_mut().find(|port| port.device == Some(device));
        match (event, port) {
            (Event::Button(button, value), Some(port)) => port.controls.set_button(button, value),
            (Event::Axis(axis, value), Some(port)) => port.controls.set_axis(axis, value),
            (Event::CaughtUp, Some(port)) => port.controls.end_poll(),
            (Event::Disconnected, Some(port)) => (port.device, port.controls) = Default::default(),
            (Event::Disconnected, None) => self.waiting.retain(|&waiting| waiting != device),
            (Event::Connected, None) if !self.waiting.contains(&device) => {
                self.waiting.push(device)
            }
            _ => {}
        }
        self.seat_next_gamepad();
    }

    /// Adds a socket of a multitap. It has the second port's bindings, but for its keys.
    fn add_port(&mut self) {
        let mut bindings = self.ports[PORTS - 1].bindings.clone();
        for sources in &mut bindings {
            sources.retain(|source| !matches!(source, Source::Key(_)));
        }
        self.ports.push(Port { bindings, ..Port::default() });
        self.seat_next_gamepad();
    }

    fn seat_next_gamepad(&mut self) {
        if let Some(free) = self.ports.iter_mut().find(|port| port.device.is_none())
            && !self.waiting.is_empty()
        {
            free.device = Some(self.waiting.remove(0));
        }
    }

    /// How far the most pressed of `sources` is, from 0 to 1.
    fn strength(&self, port: &Port, sources: &[Source]) -> f32 {
        let Tuning { dead_zone, button_dead_zone, stick_scale, .. } = self.tuning;
        let strength = |source: &Source| match *source {
            Source::Key(ref key) => {
                f32::from(self.held_keys.contains(key) || port.tapped_keys.contains(key))
            }
            Source::Button(button) => {
                (port.controls.button(button) - button_dead_zone) / (1.0 - button_dead_zone)
            }
            Source::Axis(axis, sign) => port.controls.axis(axis, dead_zone) * sign * stick_scale,
        };
        sources.iter().map(strength).fold(0.0, f32::max).min(1.0)
    }

    fn state(&self, port: &Port) -> PadState {
        let strengths: Vec<f32> =
            port.bindings.iter().map(|sources| self.strength(port, sources)).collect();
        let (buttons, directions) = strengths.split_at(PadState::IDLE.buttons.len());
        let axis = |axis: usize| {
            (f32::from(CENTRE) * (1.0 - directions[2 * axis] + directions[2 * axis + 1])).round()
                as u8
        };
        PadState {
            connected: true,
            buttons: std::array::from_fn(|button| {
                (buttons[button] * f32::from(u8::MAX)).round() as u8
            }),
            left: [axis(0), axis(1)],
            right: [axis(2), axis(3)],
        }
    }
}

impl Plugin for Gamepad {
    const NAME: &'static str = "gamepad";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &'static str = "Gamepads and the keyboard";

    fn settings() -> Vec<Setting> {
        let tuning = [
            Setting::number(
                "dead_zone",
                0.15,
                0.0..=0.9,
                "The share of a stick's travel that is ignored",
            ),
            Setting::number(
                "button_dead_zone",
                0.05,
                0.0..=0.9,
                "The share of a trigger's travel that is ignored",
            ),
            Setting::number(
                "stick_scale",
                1.33,
                0.1..=4.0,
                "Stretches a stick's round range to reach the corners",
            ),
            Setting::number("rumble", 1.0, 0.0..=1.0, "The strength of vibration"),
        ];
        tuning.into_iter().chain((0..PORTS).flat_map(bindings::settings)).collect()
    }

    fn create(context: &Context) -> Result<Self> {
        #[cfg(feature = "device")]
        let devices = system::open(context.log());
        #[cfg(not(feature = "device"))]
        let devices = None;
        Self::with_devices(context, devices)
    }
}

impl Pad for Gamepad {
    fn poll(&mut self, number: u32, _frame: u64) -> Result<PadState> {
        while self.ports.len() < MOST_PORTS.min(number as usize + 1) {
            self.add_port();
        }
        while let Some((device, event)) =
            self.devices.as_mut().and_then(|devices| devices.next_event())
        {
            self.handle(device, event);
        }
        let Some(port) = self.ports.get(number as usize) else { return Ok(PadState::ABSENT) };
        let has_keys =
            port.bindings.iter().flatten().any(|source| matches!(source, Source::Key(_)));
        let state = if port.device.is_some() || has_keys {
            self.state(port)
        } else {
            PadState::at_rest(number)
        };
        let port = &mut self.ports[number as usize];
        port.tapped_keys.clear();
        port.controls.end_poll();
        Ok(state)
    }

    fn key(&mut self, name: &str, pressed: bool) {
        if !pressed {
            self.held_keys.remove(name);
        } else if self.held_keys.insert(name.to_owned()) {
            for port in &mut self.ports {
                port.tapped_keys.insert(name.to_owned());
            }
        }
    }

    fn rumble(&mut self, port: u32, small: u8, large: u8) {
        let device = self.ports.get(port as usize).and_then(|port| port.device);
        if let (Some(devices), Some(device)) = (&mut self.devices, device) {
            let speed = |value: u8| f32::from(value) / f32::from(u8::MAX) * self.tuning.rumble;
            devices.rumble(device, [speed(small), speed(large)]);
        }
    }
}
