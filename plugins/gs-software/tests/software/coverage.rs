//! Which pixels each kind of primitive draws.

use gs_common::registers::*;
use gs_software::Software;

use crate::rig::*;

/// The frame buffer's corner as text, with a pixel's red as a digit.
fn corner(rig: &mut Rig<Software>, width: u32, height: u32) -> String {
    let digit =
        |pixel: u32| char::from_digit(pixel & 0xFF, 10).filter(|_| pixel != 0).unwrap_or('.');
    (0..height)
        .map(|y| rig.row(y, width).into_iter().map(digit).collect::<String>())
        .collect::<Vec<_>>()
        .join(" ")
}

fn rig() -> Rig<Software> {
    Rig::on(Software::new(1))
}

#[test]
fn a_triangle_owns_its_top_and_left_edges_and_takes_its_last_colour() {
    let mut rig = rig();
    rig.prim(TRIANGLE.with_prim(4)).color(9).vertex(1.0, 1.0).vertex(4.0, 1.0);
    rig.color(1).vertex(1.0, 4.0).color(2).vertex(4.0, 4.0);
    assert_eq!(corner(&mut rig, 5, 5), "..... .111. .112. .122. .....");
}

#[test]
fn the_triangles_of_a_fan_draw_each_pixel_once() {
    let mut rig = rig();
    let add = Alpha::new().with_b(2).with_c(2).with_d(1).with_fix(0x80);
    rig.set(address::ALPHA, add)
        .prim(TRIANGLE.with_prim(5).with_abe(true))
        .color(1)
        .vertex(30.0, 31.0);
    for (x, y) in [
        (0.0, 0.0),
        (17.3125, 0.0),
        (64.0, 0.0),
        (64.0, 31.0),
        (64.0, 64.0),
        (0.0, 64.0),
        (0.0, 0.0),
    ] {
        rig.vertex(x, y);
    }
    assert_eq!(rig.download::<u32>((FRAME, 0, 0), (64, 64)), [1; 64 * 64]);
}

#[test]
fn a_sprite_covers_the_whole_positions_within_it_in_either_order() {
    let mut rig = rig();
    rig.prim(SPRITE).color(1).vertex(3.0625, 2.0).vertex(0.5, 0.0);
    assert_eq!(corner(&mut rig, 5, 3), ".111. .111. .....");
}

#[test]
fn a_line_includes_its_start_and_not_its_end() {
    let mut rig = rig();
    rig.prim(Prim::new().with_prim(2)).color(1).vertex(0.0, 0.0).vertex(3.0, 0.0);
    rig.color(2).vertex(3.0, 3.0).color(3).vertex(0.0, 2.0);
    rig.prim(Prim::new()).color(4).vertex(0.5, 1.4375);
    assert_eq!(corner(&mut rig, 4, 4), "1112 .4.2 .3.2 ..33");
}

#[test]
fn xyz3_advances_a_strip_without_drawing() {
    let mut rig = rig();
    rig.prim(TRIANGLE.with_prim(4)).color(1).vertex(0.0, 0.0).vertex(2.0, 0.0);
    rig.set(address::XYZ3, Xyz::new().with_y(32)).vertex(2.0, 2.0);
    assert_eq!(corner(&mut rig, 2, 2), ".. .1");
}

#[test]
fn the_offset_the_scissor_and_the_scan_mask_limit_drawing() {
    let mut rig = rig();
    rig.set(address::XYOFFSET, XyOffset::new().with_ofx(160)).set(address::SCANMSK, 3_u64);
    rig.set(address::SCISSOR, Scissor::new().with_scax0(1).with_scax1(9).with_scay1(2));
    rig.prim(SPRITE).color(1).vertex(0.0, 0.0).vertex(13.0, 9.0);
    assert_eq!(corner(&mut rig, 4, 5), ".11. .... .11. .... ....");
}

#[test]
fn prmode_supplies_the_attributes_and_the_context_when_chosen() {
    let mut rig = rig();
    rig.set(address::FRAME + 1, Frame::new().with_fbw(1))
        .set(address::SCISSOR + 1, Scissor::new().with_scax1(1));
    rig.set(address::PRMODECONT, 0_u64).set(address::PRMODE, Prim::new().with_ctxt(1));
    rig.prim(SPRITE).color(1).vertex(0.0, 0.0).vertex(4.0, 4.0);
    assert_eq!(corner(&mut rig, 3, 2), "11. ...");
}

#[test]
fn antialiasing_blends_by_coverage_along_lines_and_outside_triangles() {
    let mut rig = rig();
    rig.set(address::ALPHA, Alpha::new().with_b(1).with_d(1)).color(8);
    rig.prim(Prim::new().with_prim(1).with_aa1(true)).vertex(0.0, 0.25).vertex(2.0, 0.25);
    assert_eq!(corner(&mut rig, 3, 3), "66. 22. ...");
    rig.prim(TRIANGLE.with_aa1(true)).vertex(10.25, 10.0).vertex(40.0, 10.0).vertex(10.25, 40.0);
    assert_eq!(rig.row(20, 12)[9..], [0, 0x6000_0006, 0x8000_0008]);
}
