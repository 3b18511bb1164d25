use crate::text;
use pad::Replay;
use plugin_api::pad::{Pad, PadState};
use plugstation_tests::Guest;
use std::sync::mpsc::{Sender, channel};

const INPUT: &[u8] = b"40-44 cross=90 start\n48 lx=3 ly=250\n52 unplugged\n56\n";

struct Rumbling(Replay, Sender<(u32, u8, u8)>);

impl Pad for Rumbling {
    fn poll(&mut self, port: u32, frame: u64) -> plugin_api::Result<PadState> {
        self.0.poll(port, frame)
    }

    fn rumble(&mut self, port: u32, small: u8, large: u8) {
        self.1.send((port, small, large)).unwrap();
    }
}

#[test]
fn both_pad_drivers_report_buttons_sticks_pressure_and_unplugging_and_rumble() {
    let guest = Guest::build("media/pad");
    for driver in ["PADMAN", "XPADMAN"] {
        let (sender, rumbles) = channel();
        let pad = Box::new(Rumbling(Replay::parse(INPUT).unwrap(), sender));
        let outcome =
            guest.run().argument(driver).plugins(|plugins| plugins.pad = pad).frames(120).finish();
        let expected = [
            "79 ffff left 128,128 cross 0",
            "79 bff7 left 128,128 cross 90",
            "79 ffff left 128,128 cross 0",
            "79 ffff left 3,250 cross 0",
            "no data",
            "41 ffff left 128,128 cross 0",
        ];
        assert_eq!(text(&outcome).lines().collect::<Vec<_>>(), expected);
        assert_eq!(rumbles.try_iter().collect::<Vec<_>>(), [(0, 255, 200), (0, 0, 0)]);
    }
}

#[test]
fn a_replay_gives_one_result_with_and_without_threads() {
    let outcome = Guest::build("media/pad").same_every_way(|run| {
        run.plugins(|plugins| plugins.pad = Box::new(Replay::parse(INPUT).unwrap())).frames(120)
    });
    assert!(text(&outcome).contains("cross 90"));
}

#[test]
fn a_multitap_gives_a_port_four_pads() {
    for (multitap, expected) in
        [("port1", "taps 1 0 f7 none fe ef"), ("off", "taps 0 0 f7 none none none")]
    {
        let pad = Box::new(Replay::parse(b"0 start\n0 port3 select\n0 port4 up").unwrap());
        let run = Guest::build("media/multitap").run().set("console.multitap", multitap);
        assert_eq!(text(&run.plugins(|plugins| plugins.pad = pad).finish()), expected);
    }
}
