//! The display circuits.

use gs_common::registers::*;
use gs_software::Software;
use plugin_api::gs::{DisplayRegisters, Renderer, Scan};

use crate::rig::*;

/// Each pixel's red is its column, its green is its row, and it is half transparent.
fn numbered() -> Software {
    let mut rig = Rig::on(Software::new(1));
    rig.upload(
        FRAME,
        64,
        &(0..4096).map(|index| index % 64 + index / 64 * 256 + 0x4000_0000).collect::<Vec<u32>>(),
    );
    rig.0
}

#[test]
fn a_circuit_shows_its_window_of_the_buffer_at_the_buffers_resolution() {
    let (mut gs, mut registers) = (numbered(), showing_frame());
    registers.dispfb[0] = DispFb::new().with_fbw(1).with_dbx(3).with_dby(5).into();
    let display = Display::new().with_dx(600).with_dy(50).with_magh(7).with_magv(1);
    registers.display[0] = display.with_dw(15).with_dh(3).into();
    let frame = gs.vsync(&registers, false);
    assert_eq!((frame.width, frame.height, frame.scan), (2, 2, Scan::Progressive));
    assert_eq!(frame.pixels, [0xFF00_0503, 0xFF00_0504, 0xFF00_0603, 0xFF00_0604]);
}

#[test]
fn a_field_is_shown_with_its_lines_doubled() {
    let smode2 = Smode2::new().with_int(true).with_ffmd(true).into();
    let mut gs = numbered();
    let frame = gs.vsync(&DisplayRegisters { smode2, ..showing_frame() }, true);
    assert_eq!((frame.width, frame.height, frame.scan), (64, 64, Scan::OddField));
    assert_eq!([0, 1, 2, 63].map(|row| frame.pixels[row * 64] >> 8 & 0xFF), [0, 0, 1, 31]);
}

#[test]
fn the_first_circuit_is_blended_over_the_second_or_the_background() {
    let (mut gs, mut registers) =
        (numbered(), DisplayRegisters { bgcolor: 0xC8_0000, ..showing_frame() });
    registers.dispfb[1] = DispFb::new().with_fbw(1).with_dbx(40).into();
    let both = Pmode::new().with_en1(true).with_en2(true);
    for (pmode, expected) in [
        (both, 0xFF00_0013),
        (both.with_mmod(true).with_alp(64), 0xFF00_001E),
        (both.with_slbg(true), 0xFF63_0000),
        (both.with_en1(false), 0xFF00_0028),
        (Pmode::new(), 0xFFC8_0000),
    ] {
        registers.pmode = pmode.into();
        assert_eq!(gs.vsync(&registers, false).pixels[0], expected, "{pmode:?}");
    }
}

#[test]
fn lines_that_a_television_cannot_show_are_left_out() {
    let (mut gs, mut registers) = (numbered(), showing_frame());
    registers.smode1 = Smode1::new().with_cmod(3).into();
    registers.display[0] = Display::from(registers.display[0]).with_dh(511).into();
    assert_eq!(gs.vsync(&registers, false).height, 288);
}
