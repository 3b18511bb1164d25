//! The controls of a gamepad, by the names that bindings use.

/// The buttons, named by place as on any maker's pad.
pub const BUTTONS: [&str; 19] = [
    "South",
    "East",
    "North",
    "West",
    "ButtonC",
    "ButtonZ",
    "LeftBumper",
    "RightBumper",
    "LeftTrigger",
    "RightTrigger",
    "Select",
    "Start",
    "Mode",
    "LeftThumb",
    "RightThumb",
    "DPadUp",
    "DPadDown",
    "DPadLeft",
    "DPadRight",
];

/// The axes. Right and up are positive. The first four are the two sticks.
pub const AXES: [&str; 6] =
    ["LeftStickX", "LeftStickY", "RightStickX", "RightStickY", "LeftZ", "RightZ"];

/// What happened to a gamepad.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(feature = "device"), allow(dead_code, reason = "only real gamepads send these"))]
pub enum Event {
    Connected,
    Disconnected,
    /// Its events so far came while nobody polled, as in a pause, so their taps are not the game's.
    CaughtUp,
    /// One of [`BUTTONS`] moved, to between 0 and 1.
    Button(usize, f32),
    /// One of [`AXES`] moved, to between -1 and 1.
    Axis(usize, f32),
}

/// The gamepads of this computer, each known by a number.
pub trait Devices: Send {
    /// The next thing that happened, and to which.
    fn next_event(&mut self) -> Option<(usize, Event)>;

    /// Runs a gamepad's small and large motors at these speeds, from 0 to 1.
    fn rumble(&mut self, device: usize, speeds: [f32; 2]);
}

/// The state of one gamepad.
#[derive(Clone, Default)]
pub struct Controls {
    buttons: [f32; BUTTONS.len()],
    /// The greatest value of each button since the last poll, so that a quick tap is seen.
    peaks: [f32; BUTTONS.len()],
    axes: [f32; AXES.len()],
}

impl Controls {
    pub fn set_button(&mut self, button: usize, value: f32) {
        self.buttons[button] = value;
        self.peaks[button] = self.peaks[button].max(value);
    }

    pub fn set_axis(&mut self, axis: usize, value: f32) {
        self.axes[axis] = value;
    }

    pub fn end_poll(&mut self) {
        self.peaks = [0.0; BUTTONS.len()];
    }

    pub fn button(&self, button: usize) -> f32 {
        self.buttons[button].max(self.peaks[button])
    }

    /// An axis with the dead zone taken out, rising from 0 at its edge. A stick's zone is round,
    /// so that it does not pull diagonals towards the axes.
    pub fn axis(&self, axis: usize, dead_zone: f32) -> f32 {
        const STICK_AXES: usize = 4;
        let value = self.axes[axis];
        let radius = if axis < STICK_AXES { value.hypot(self.axes[axis ^ 1]) } else { value.abs() };
        if radius > dead_zone {
            value / radius * (radius - dead_zone) / (1.0 - dead_zone)
        } else {
            0.0
        }
    }
}
