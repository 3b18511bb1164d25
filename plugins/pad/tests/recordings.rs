//! Recordings: what they mean, that they round-trip, and what is said of a bad one.

use pad::{Recorder, Replay};
use plugin_api::pad::{Button, Pad, PadState};
use plugin_api::{Context, Plugin};

const VERSION_1: &str = include_str!("recordings/version-1.txt");

fn holding(buttons: &[(Button, u8)]) -> PadState {
    let mut state = PadState::IDLE;
    buttons.iter().for_each(|&(button, pressure)| state.buttons[button as usize] = pressure);
    state
}

fn play(pad: &mut dyn Pad) -> Vec<[PadState; 2]> {
    (0..40).map(|frame| [0, 1].map(|port| pad.poll(port, frame).unwrap())).collect()
}

fn replay(text: impl AsRef<[u8]>) -> Vec<[PadState; 2]> {
    play(&mut Replay::parse(text.as_ref()).unwrap())
}

#[test]
fn version_1_means_what_it_did() {
    let frames = replay(VERSION_1);
    let steering = PadState {
        left: [0, 128],
        right: [128, 200],
        ..holding(&[(Button::Up, 255), (Button::R2, 128)])
    };
    let mut firing = PadState { right: [255, 200], ..steering };
    firing.buttons[Button::Cross as usize] = 255;
    assert_eq!(frames[9], [PadState::IDLE, PadState::ABSENT]);
    assert_eq!([frames[10][0], frames[11][0]], [holding(&[(Button::Start, 255)]); 2]);
    assert_eq!(frames[12][0], PadState::IDLE);
    assert_eq!(
        [21, 22, 23, 24].map(|frame| frames[frame][0]),
        [steering, firing, firing, steering]
    );
    assert_eq!(frames[39], [PadState::ABSENT, holding(&[(Button::Square, 255)])]);
}

#[test]
fn editors_and_habits_do_not_change_the_meaning() {
    let utf16: Vec<u8> =
        format!("\u{FEFF}{VERSION_1}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    let reversed = VERSION_1.lines().rev().collect::<Vec<_>>().join("\n");
    let texts = [
        format!("\u{FEFF}{VERSION_1}"),
        VERSION_1.replace('\n', "\r\n"),
        VERSION_1.replace('\n', "\r"),
        VERSION_1.to_uppercase().replace(' ', "\t"),
        VERSION_1.replace("up r2", "up, r2").replace("plugstation-input 1", ""),
        reversed,
    ];
    for text in texts.into_iter().map(String::into_bytes).chain([utf16]) {
        assert_eq!(replay(text), replay(VERSION_1));
    }
}

#[test]
fn a_recording_replays_what_was_recorded() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let source = Replay::parse(VERSION_1.as_bytes()).unwrap();
    let mut recorder = Recorder::create(Box::new(source), file.path()).unwrap();
    let recorded = play(&mut recorder);
    assert!(
        std::fs::read_to_string(file.path())
            .unwrap()
            .starts_with("plugstation-input 1\n10 start\n12\n")
    );
    assert_eq!(
        play(&mut Replay::create(&Context::of::<Replay>().with("path", file.path())).unwrap()),
        recorded
    );
}

#[test]
fn a_recording_forgets_what_a_rewind_takes_back() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let source = Replay::parse(b"2 start\n4\n6 cross").unwrap();
    let mut recorder = Recorder::create(Box::new(source), file.path()).unwrap();
    for frame in (0..8).chain(3..5) {
        recorder.poll(0, frame).unwrap();
    }
    assert_eq!(std::fs::read_to_string(file.path()).unwrap(), "plugstation-input 1\n2 start\n4\n");
}

#[test]
fn a_bad_line_is_named_with_its_cause() {
    for (text, cause) in [
        ("plugstation-input 2", "line 1: the recording has version \"2\""),
        ("1 up\n\n5 corss", "line 3: \"corss\" is not one of select,"),
        ("start", "line 1: \"start\" is not a frame"),
        ("9-5 up", "line 1: the range 9-5 ends before it begins"),
        ("1 lx=300", "line 1: \"lx=300\" needs a value from 0 to 255"),
        ("1 lx", "line 1: lx needs a value"),
        (&*"1 ".repeat(3000), "line 1: a line has at most 4096 bytes"),
    ] {
        let error = Replay::parse(text.as_bytes()).err().unwrap().to_string();
        assert!(error.starts_with(cause), "{error}");
    }
}
