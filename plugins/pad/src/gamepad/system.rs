//! The computer's gamepads, through gilrs.

use super::controls::{AXES, BUTTONS, Devices, Event};
use gilrs::ev::filter::{Filter, axis_dpad_to_button};
use gilrs::ff::{BaseEffect, BaseEffectType, Effect, EffectBuilder};
use gilrs::{Axis, Button, EventType, Gilrs, GilrsBuilder};
use plugin_api::Log;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// A longer time without a poll is a pause.
const LONGEST_FRAME: Duration = Duration::from_millis(250);

/// gilrs's names for [`BUTTONS`]. It calls the bumpers triggers.
const GILRS_BUTTONS: [Button; BUTTONS.len()] = {
    use Button::*;
    [
        South,
        East,
        North,
        West,
        C,
        Z,
        LeftTrigger,
        RightTrigger,
        LeftTrigger2,
        RightTrigger2,
        Select,
        Start,
        Mode,
        LeftThumb,
        RightThumb,
        DPadUp,
        DPadDown,
        DPadLeft,
        DPadRight,
    ]
};

const GILRS_AXES: [Axis; AXES.len()] = {
    use Axis::*;
    [LeftStickX, LeftStickY, RightStickX, RightStickY, LeftZ, RightZ]
};

struct System {
    gilrs: Gilrs,
    /// Gamepads that were there at the start, of which gilrs sends no event.
    unannounced: Vec<usize>,
    /// Each gamepad's small and large motor, which run while they are kept.
    motors: BTreeMap<usize, [Effect; 2]>,
    last_poll: Instant,
    /// Gamepads that get [`Event::CaughtUp`] once the waiting events are out.
    behind: Vec<usize>,
    log: Log,
}

/// Waits for events without end, or returns at once where gamepads cannot be read.
pub fn listen(mut each: impl FnMut(usize, Event)) {
    let builder = GilrsBuilder::new().with_default_filters(false).with_force_feedback(false);
    let Ok(mut gilrs) = builder.build() else { return };
    loop {
        let raw = gilrs.next_event_blocking(None).filter_ev(&axis_dpad_to_button, &mut gilrs);
        if let Some((device, event)) = raw.and_then(|raw| Some((raw.id, translate(raw.event)?))) {
            each(device.into(), event);
        }
    }
}

/// Starts listening to gamepads. Where that is impossible, the keyboard still works.
pub fn open(log: Log) -> Option<Box<dyn Devices>> {
    // The default filters would add a dead zone to ours.
    match GilrsBuilder::new().with_default_filters(false).build() {
        Ok(gilrs) => {
            let mut unannounced: Vec<usize> = gilrs.gamepads().map(|(id, _)| id.into()).collect();
            unannounced.reverse();
            let (motors, last_poll, behind) = (BTreeMap::new(), Instant::now(), Vec::new());
            Some(Box::new(System { gilrs, unannounced, motors, last_poll, behind, log }))
        }
        Err(error) => {
            log.warn(format!("gamepads are unavailable, so only the keyboard works: {error}"));
            None
        }
    }
}

impl System {
    fn start_motors(&mut self, device: usize) -> Option<[Effect; 2]> {
        let (id, _) = self
            .gilrs
            .gamepads()
            .find(|(id, gamepad)| usize::from(*id) == device && gamepad.is_ff_supported())?;
        let mut start = |kind| {
            let mut builder = EffectBuilder::new();
            builder
                .add_effect(BaseEffect { kind, ..BaseEffect::default() })
                .gamepads(&[id])
                .gain(0.0);
            builder.finish(&mut self.gilrs).ok().filter(|effect| effect.play().is_ok())
        };
        let magnitude = u16::MAX;
        Some([
            start(BaseEffectType::Weak { magnitude })?,
            start(BaseEffectType::Strong { magnitude })?,
        ])
    }
}

impl Devices for System {
    fn next_event(&mut self) -> Option<(usize, Event)> {
        if let Some(device) = self.unannounced.pop() {
            return Some((device, Event::Connected));
        }
        if std::mem::replace(&mut self.last_poll, Instant::now()).elapsed() > LONGEST_FRAME {
            self.behind = self.gilrs.gamepads().map(|(id, _)| id.into()).collect();
        }
        loop {
            let raw = self.gilrs.next_event().filter_ev(&axis_dpad_to_button, &mut self.gilrs);
            let Some(raw) = raw else { return Some((self.behind.pop()?, Event::CaughtUp)) };
            let Some(event) = translate(raw.event) else { continue };
            if matches!(event, Event::Connected | Event::Disconnected) {
                self.motors.remove(&raw.id.into());
                self.log.info(format!("{event:?}: {}", self.gilrs.gamepad(raw.id).name()));
            }
            return Some((raw.id.into(), event));
        }
    }

    fn rumble(&mut self, device: usize, speeds: [f32; 2]) {
        // A gamepad that cannot vibrate, or has just been unplugged, is no fault.
        if let Some(motors) = self.motors.remove(&device).or_else(|| self.start_motors(device))
            && motors.iter().zip(speeds).all(|(motor, speed)| motor.set_gain(speed).is_ok())
        {
            self.motors.insert(device, motors);
        }
    }
}

fn translate(event: EventType) -> Option<Event> {
    match event {
        EventType::Connected => Some(Event::Connected),
        EventType::Disconnected => Some(Event::Disconnected),
        EventType::ButtonChanged(button, value, _) => {
            Some(Event::Button(GILRS_BUTTONS.iter().position(|&known| known == button)?, value))
        }
        EventType::AxisChanged(axis, value, _) => {
            Some(Event::Axis(GILRS_AXES.iter().position(|&known| known == axis)?, value))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gilrs_events_become_the_controls_of_the_same_place() {
        let code = Button::South.to_nec().unwrap();
        let named = |event| match translate(event) {
            Some(Event::Button(button, value)) => Some((BUTTONS[button], value)),
            Some(Event::Axis(axis, value)) => Some((AXES[axis], value)),
            _ => None,
        };
        let button = |button| named(EventType::ButtonChanged(button, 0.5, code));
        assert_eq!(button(Button::LeftTrigger), Some(("LeftBumper", 0.5)));
        assert_eq!(button(Button::RightTrigger2), Some(("RightTrigger", 0.5)));
        assert_eq!(button(Button::Unknown), None);
        for same in
            [Button::South, Button::West, Button::Start, Button::RightThumb, Button::DPadRight]
        {
            assert_eq!(button(same).unwrap().0, format!("{same:?}"));
        }
        for axis in GILRS_AXES {
            assert_eq!(
                named(EventType::AxisChanged(axis, -1.0, code)),
                Some((&*format!("{axis:?}"), -1.0))
            );
        }
    }
}
