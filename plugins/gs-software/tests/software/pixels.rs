//! Shading, the tests, blending and what reaches the buffers.

use gs_common::memory::Format;
use gs_common::registers::address::*;
use gs_common::registers::*;
use gs_software::Software;

use crate::rig::{self, ALWAYS, DEPTH, Rig, SPRITE, TRIANGLE};

/// The pixel and the depth that `color` at depth 5 leaves over `behind` at depth 4.
fn drawn(registers: &[(usize, u64)], prim: Prim, color: u32, behind: u32) -> (u32, u32) {
    let mut rig = Rig::on(Software::new(1));
    rig.upload(rig::FRAME, 1, &[behind]).upload(DEPTH, 1, &[4_u32]);
    registers.iter().for_each(|&(register, value)| _ = rig.set(register, value));
    rig.prim(prim).color(color).vertex(0.0, 0.0).vertex_at_depth(1.0, 1.0, 5);
    (rig.row(0, 1)[0], rig.download((DEPTH, 0, 0), (1, 1))[0])
}

const BLENDED: Prim = SPRITE.with_abe(true);

#[test]
fn colours_and_all_32_bits_of_depth_are_interpolated() {
    let mut rig = Rig::on(Software::new(1));
    rig.prim(TRIANGLE.with_iip(true)).color(0x00FF_0000).vertex_at_depth(0.0, 0.0, u32::MAX);
    rig.color(0x0000_00FF).vertex_at_depth(3.0, 0.0, 0).vertex_at_depth(0.0, 3.0, 0);
    assert_eq!(rig.row(0, 3), [0x00FF_0000, 0x00AA_0055, 0x0055_00AA]);
    assert_eq!(rig.download::<u32>((DEPTH, 0, 0), (3, 1)), [u32::MAX, 0xAAAA_AAAA, 0x5555_5555]);
}

#[test]
fn a_depth_beyond_the_format_is_held_to_it() {
    let mut rig = Rig::on(Software::new(1));
    rig.set(ZBUF, Zbuf::new().with_zbp(10).with_psm(1)).upload(DEPTH, 1, &[0xAB00_0000_u32]);
    rig.prim(SPRITE).vertex(0.0, 0.0).vertex_at_depth(1.0, 1.0, 0x0100_0002);
    assert_eq!(rig.download::<u32>((DEPTH, 0, 0), (1, 1)), [0xABFF_FFFF]);
}

#[test]
fn the_depth_test_passes_nearer_pixels() {
    for (method, passing) in [(0, &[][..]), (1, &[3, 4, 5]), (2, &[4, 5]), (3, &[5])] {
        for depth in 3..=5 {
            let mut rig = Rig::on(Software::new(1));
            rig.upload(DEPTH, 1, &[4_u32]).set(TEST, ALWAYS.with_ztst(method));
            rig.prim(SPRITE).color(1).vertex(0.0, 0.0).vertex_at_depth(1.0, 1.0, depth);
            assert_eq!(
                rig.row(0, 1) == [1],
                passing.contains(&depth),
                "method {method}, depth {depth}"
            );
        }
    }
}

#[test]
fn the_alpha_test_compares_and_its_failure_mode_chooses_what_is_written() {
    let test = ALWAYS.with_ate(true).with_aref(7);
    for (method, expected) in (0..).zip(["---", "+++", "+--", "++-", "-+-", "-++", "--+", "+-+"]) {
        let passes = |alpha: u32| {
            drawn(&[(TEST, test.with_atst(method).into())], SPRITE, alpha << 24, 0).1 == 5
        };
        assert_eq!(
            (6..=8).map(|alpha| if passes(alpha) { '+' } else { '-' }).collect::<String>(),
            expected
        );
    }
    for (failure, expected) in
        (0..).zip([(0x2200_0022, 4), (0x1100_0011, 4), (0x2200_0022, 5), (0x2200_0011, 4)])
    {
        let test = test.with_atst(4).with_afail(failure);
        assert_eq!(drawn(&[(TEST, test.into())], SPRITE, 0x1100_0011, 0x2200_0022), expected);
    }
}

#[test]
fn the_destination_test_looks_at_the_top_alpha_bit() {
    let test = |bit: bool| [(TEST, ALWAYS.with_date(true).with_datm(bit).into())];
    assert_eq!(drawn(&test(false), SPRITE, 1, 0x7F00_0000), (1, 5));
    assert_eq!(drawn(&test(false), SPRITE, 1, 0x8000_0000), (0x8000_0000, 4));
    assert_eq!(drawn(&test(true), SPRITE, 1, 0x8000_0000), (1, 5));
}

#[test]
fn blending_follows_the_formula_and_saturates_or_wraps() {
    let mix = (ALPHA, Alpha::new().with_b(1).with_d(1).into());
    assert_eq!(drawn(&[mix], BLENDED, 0x2000_00C8, 0xFF00_6500).0, 0x2000_4B32);
    assert_eq!(drawn(&[mix, (PABE, 1)], BLENDED, 0x2000_00C8, 0xFF00_6500).0, 0x2000_00C8);
    let subtract = (ALPHA, Alpha::new().with_a(2).with_c(1).with_d(1).into());
    assert_eq!(drawn(&[subtract], BLENDED, 0x0000_1030, 0x8000_3020).0, 0x0000_2000);
    assert_eq!(drawn(&[subtract, (COLCLAMP, 0)], BLENDED, 0x0000_1030, 0x8000_3020).0, 0x0000_20F0);
}

#[test]
fn fog_mixes_towards_its_colour() {
    let registers = [(FOGCOL, 0x00_8000), (FOG, 0x40 << 56)];
    assert_eq!(drawn(&registers, SPRITE.with_fge(true), 0x5500_0080, 0).0, 0x5500_6020);
}

#[test]
fn the_mask_the_format_and_fba_decide_the_stored_bits() {
    let frame = Frame::new().with_fbw(1);
    assert_eq!(
        drawn(&[(FRAME, frame.with_fbmsk(0x0F00_FF00).into())], SPRITE, 0x1111_1111, !0).0,
        0x1F11_FF11
    );
    assert_eq!(drawn(&[(FRAME, frame.with_psm(1).into())], SPRITE, 0x1111_1111, !0).0, 0xFF11_1111);
    assert_eq!(
        drawn(&[(FRAME, frame.with_psm(2).into()), (FBA, 1)], SPRITE, 0x0018_100F, !0).0,
        0xFFFF_8C41
    );
}

#[test]
fn dithering_adds_the_matrix_before_16_bit_pixels_are_cut() {
    let mut rig = Rig::on(Software::new(1));
    rig.set(FRAME, Frame::new().with_fbw(1).with_psm(2))
        .set(DTHE, 1_u64)
        .set(DIMX, 0x0000_0003_0740_u64);
    rig.prim(SPRITE).color(0x0D09).vertex(0.0, 0.0).vertex(4.0, 2.0);
    let pixels: Vec<u16> = rig.download(((0, 1, Format::Ct16), 0, 0), (4, 2));
    assert_eq!(pixels, [0x21, 0x20, 0x21, 0x21, 0x41, 0x21, 0x21, 0x21]);
}

#[test]
fn a_depth_buffer_on_top_of_the_frame_buffer_clears_the_other_half_of_each_page() {
    let mut rig = Rig::on(Software::new(1));
    rig.set(ZBUF, Zbuf::new())
        .prim(SPRITE)
        .color(7)
        .vertex(0.0, 0.0)
        .vertex_at_depth(32.0, 64.0, 7);
    assert_eq!(rig.download::<u32>((rig::FRAME, 0, 0), (64, 64)), [7; 64 * 64]);
}
