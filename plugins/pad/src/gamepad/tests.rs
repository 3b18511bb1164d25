use super::controls::{AXES, BUTTONS};
use super::*;
use plugin_api::pad::Button;
use std::sync::mpsc::{Receiver, Sender, channel};

struct Mock {
    events: Receiver<(usize, Event)>,
    rumbles: Sender<(usize, [f32; 2])>,
}

impl Devices for Mock {
    fn next_event(&mut self) -> Option<(usize, Event)> {
        self.events.try_recv().ok()
    }

    fn rumble(&mut self, device: usize, speeds: [f32; 2]) {
        self.rumbles.send((device, speeds)).unwrap();
    }
}

struct Rig {
    pad: Gamepad,
    events: Sender<(usize, Event)>,
    rumbles: Receiver<(usize, [f32; 2])>,
}

impl Rig {
    fn new(settings: &[(&str, &str)]) -> Self {
        let context = settings
            .iter()
            .fold(Context::of::<Gamepad>(), |context, (key, value)| context.with(key, value));
        let ((events, event_source), (rumble_sink, rumbles)) = (channel(), channel());
        let mock = Mock { events: event_source, rumbles: rumble_sink };
        Self {
            pad: Gamepad::with_devices(&context, Some(Box::new(mock))).unwrap(),
            events,
            rumbles,
        }
    }

    fn after(&mut self, device: usize, events: &[Event]) -> [PadState; 2] {
        events.iter().for_each(|&event| self.events.send((device, event)).unwrap());
        [0, 1].map(|port| self.pad.poll(port, 0).unwrap())
    }
}

fn moved(name: &str, value: f32) -> Event {
    match BUTTONS.iter().position(|&known| known == name) {
        Some(button) => Event::Button(button, value),
        None => Event::Axis(AXES.iter().position(|&known| known == name).unwrap(), value),
    }
}

fn holding(button: Button, pressure: u8) -> PadState {
    let mut state = PadState::IDLE;
    state.buttons[button as usize] = pressure;
    state
}

#[test]
fn a_gamepad_plugged_in_later_works_at_once() {
    let mut rig = Rig::new(&[]);
    assert_eq!(rig.after(0, &[]), [PadState::IDLE, PadState::ABSENT]);
    assert_eq!(
        rig.after(7, &[Event::Connected, moved("South", 1.0)])[0],
        holding(Button::Cross, 255)
    );
}

#[test]
fn unplugging_releases_everything_and_plugging_in_again_works() {
    let mut rig = Rig::new(&[]);
    let tilted = rig.after(0, &[Event::Connected, moved("East", 1.0), moved("LeftStickY", 1.0)])[0];
    assert_eq!(tilted, PadState { left: [128, 0], ..holding(Button::Circle, 255) });
    assert_eq!(rig.after(0, &[Event::Disconnected])[0], PadState::IDLE);
    assert_eq!(
        rig.after(0, &[Event::Connected, moved("Start", 1.0)])[0],
        holding(Button::Start, 255)
    );
}

#[test]
fn gamepads_keep_their_ports_and_a_third_takes_one_that_comes_free() {
    let mut rig = Rig::new(&[]);
    for device in 0..3 {
        rig.after(device, &[Event::Connected]);
    }
    assert_eq!(rig.after(1, &[moved("West", 1.0)]), [PadState::IDLE, holding(Button::Square, 255)]);
    rig.after(0, &[Event::Disconnected]);
    assert_eq!(
        rig.after(2, &[moved("North", 1.0)]),
        [holding(Button::Triangle, 255), holding(Button::Square, 255)]
    );
}

#[test]
fn a_third_gamepad_takes_the_socket_of_a_multitap() {
    let mut rig = Rig::new(&[]);
    for device in 0..3 {
        rig.after(device, &[Event::Connected]);
    }
    assert_eq!(
        [2, 3].map(|port| rig.pad.poll(port, 0).unwrap()),
        [PadState::IDLE, PadState::ABSENT]
    );
    rig.after(2, &[moved("North", 1.0)]);
    assert_eq!(rig.pad.poll(2, 1).unwrap(), holding(Button::Triangle, 255));
}

#[test]
fn dead_zones_hide_drift_and_triggers_give_pressure() {
    let mut rig =
        Rig::new(&[("dead_zone", "0.2"), ("button_dead_zone", "0.2"), ("stick_scale", "1")]);
    let drift = [
        Event::Connected,
        moved("RightStickX", 0.1),
        moved("RightStickY", -0.1),
        moved("LeftTrigger", 0.1),
    ];
    assert_eq!(rig.after(0, &drift)[0], PadState::IDLE);
    let half = [moved("RightStickX", 0.6), moved("RightStickY", 0.0), moved("LeftTrigger", 0.4)];
    assert_eq!(rig.after(0, &half)[0], PadState { right: [192, 128], ..holding(Button::L2, 64) });
}

#[test]
fn a_tap_between_two_polls_is_seen_once() {
    let mut rig = Rig::new(&[]);
    rig.pad.key("Enter", true);
    rig.pad.key("Enter", false);
    assert_eq!(rig.after(0, &[])[0], holding(Button::Start, 255));
    let tap = [Event::Connected, moved("South", 1.0), moved("South", 0.0)];
    assert_eq!(rig.after(0, &tap)[0], holding(Button::Cross, 255));
    assert_eq!(rig.after(0, &[])[0], PadState::IDLE);
}

#[test]
fn a_tap_in_the_pause_menu_does_not_reach_the_game() {
    let events = [Event::Connected, moved("South", 1.0), moved("South", 0.0), Event::CaughtUp];
    assert_eq!(Rig::new(&[]).after(0, &events)[0], PadState::IDLE);
}

#[test]
fn a_key_bound_on_the_second_port_plugs_its_pad_in() {
    let mut rig = Rig::new(&[("port2.left_stick_right", "m\nNumpad6")]);
    rig.pad.key("KeyM", true);
    assert_eq!(
        rig.after(0, &[]),
        [PadState::IDLE, PadState { left: [255, 128], ..PadState::IDLE }]
    );
}

#[test]
fn an_unknown_binding_is_refused_by_name() {
    let context = Context::of::<Gamepad>().with("port1.cross", "Sout");
    let error = Gamepad::with_devices(&context, None).err().unwrap();
    assert!(error.to_string().starts_with("port1.cross: \"Sout\" is neither a key"), "{error}");
}

#[test]
fn rumble_reaches_the_ports_gamepad_at_the_chosen_strength() {
    let mut rig = Rig::new(&[("rumble", "0.5")]);
    rig.after(4, &[Event::Connected]);
    rig.pad.rumble(1, 255, 255);
    rig.pad.rumble(0, 255, 0);
    assert_eq!(rig.rumbles.try_iter().collect::<Vec<_>>(), [(4, [0.5, 0.0])]);
}
