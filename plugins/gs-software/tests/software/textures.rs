//! Texture addressing, filtering, CLUTs, and drawing that reads its own target.

use gs_common::memory::Format;
use gs_common::registers::*;
use gs_software::Software;

use crate::packet::Place;
use crate::rig::*;

const CLUT: Place = (900, 1, Format::Ct32);

/// A texture whose texel at `x` and `y` is `16 * x` in red and `16 * y` in green.
fn gradient() -> Rig<Software> {
    let mut rig = Rig::on(Software::new(1));
    rig.upload(
        TEXTURE,
        16,
        &(0..256).map(|index| index % 16 * 16 + index / 16 * 4096).collect::<Vec<u32>>(),
    );
    rig
}

fn stq(rig: &mut Rig<Software>, s: f32, q: f32) -> &mut Rig<Software> {
    rig.set(address::ST, St::new().with_s(s.to_bits()))
        .set(address::RGBAQ, Rgbaq::new().with_q(q.to_bits()))
}

#[test]
fn each_wrap_mode_chooses_its_texels() {
    let region = Clamp::new().with_minu(15).with_maxu(15);
    for (clamp, texels) in [
        (Clamp::new(), [14, 15, 0, 1]),
        (Clamp::new().with_wms(1), [14, 15, 15, 15]),
        (region.with_wms(2), [15; 4]),
        (region.with_wms(3).with_minu(1).with_maxu(4), [4, 5, 4, 5]),
    ] {
        let row =
            gradient().set(address::CLAMP, clamp).blit([14.0, 0.0], [0.0; 2], [4.0, 1.0]).row(0, 4);
        assert_eq!(row, texels.map(|x| x * 16), "{clamp:?}");
    }
}

#[test]
fn bilinear_filtering_is_exact_at_texel_centres() {
    let mut rig = gradient();
    rig.set(address::TEX1, Tex1::new().with_mmag(true));
    assert_eq!(rig.blit([2.5, 1.5], [0.0; 2], [2.0, 1.0]).row(0, 2), [0x1020, 0x1030]);
    assert_eq!(rig.blit([2.75, 2.0], [0.0; 2], [2.0, 1.0]).row(0, 2), [0x1824, 0x1834]);
}

#[test]
fn st_is_divided_by_q_at_every_pixel() {
    let mut rig = gradient();
    stq(rig.prim(TRIANGLE.with_tme(true)), 0.0, 1.0).vertex(0.0, 0.0).vertex(0.0, 60.0);
    stq(&mut rig, 0.25, 0.25).vertex(61.0, 0.0);
    let expected = (0..61).map(|x| 16 * x / (4 * 61 - 3 * x) * 16);
    assert_eq!(rig.row(0, 61), expected.collect::<Vec<u32>>());
}

#[test]
fn the_level_of_detail_follows_q_and_mixes_two_levels() {
    let mut rig = Rig::on(Software::new(1));
    // With MTBA, the levels of a 16 by 16 texture start 4, 5 and 6 blocks after it.
    for (offset, color) in [(0, 0x10_u32), (4, 0x30), (5, 0x70)] {
        rig.upload((TEXTURE.0 + offset, 1, Format::Ct32), 1, &[color]);
    }
    let tex1 = Tex1::new().with_mxl(2).with_mtba(true).with_mmin(3);
    for (tex1, q, expected) in [
        (tex1, 2.0, 0x10),
        (tex1, 0.5, 0x30),
        (tex1, 0.01, 0x70),
        (tex1.with_l(1), 0.5, 0x70),
        (tex1.with_k(4), 0.5, 0x40),
        (tex1.with_k(8).with_mmin(2), 1.0, 0x30),
        (tex1.with_k(16).with_lcm(true), 0.01, 0x30),
    ] {
        rig.set(address::TEX1, tex1).set(address::TEX0, tex0(TEXTURE)).prim(SPRITE.with_tme(true));
        assert_eq!(
            stq(&mut rig, 0.0, q).vertex(0.0, 0.0).vertex(1.0, 1.0).row(0, 1),
            [expected],
            "{tex1:?}"
        );
    }
}

#[test]
fn each_texture_function_combines_as_the_hardware_does() {
    let mut rig = Rig::on(Software::new(1));
    rig.upload(TEXTURE, 1, &[0x40C0_8020_u32]).color(0x10FF_4080);
    for (function, expected) in (0..).zip([0x08FF_4020, 0x40C0_8020, 0x50FF_5030, 0x40FF_5030]) {
        for (has_alpha, expected) in [(true, expected), (false, expected & 0xFF_FFFF | 0x10 << 24)]
        {
            rig.set(address::TEX0, tex0(TEXTURE).with_tfx(function).with_tcc(has_alpha));
            assert_eq!(rig.blit([0.0; 2], [0.0; 2], [1.0; 2]).row(0, 1), [expected]);
        }
    }
}

#[test]
fn texa_supplies_the_alpha_of_16_bit_texels() {
    let (mut rig, place) = (Rig::on(Software::new(1)), (TEXTURE.0, 1, Format::Ct16));
    rig.upload(place, 4, &[0x0000_u16, 0x001F, 0x8000, 0xFC00]).set(address::TEX0, tex0(place));
    rig.set(address::TEXA, Texa::new().with_ta0(1).with_ta1(2).with_aem(true));
    assert_eq!(
        rig.blit([0.0; 2], [0.0; 2], [4.0, 1.0]).row(0, 4),
        [0, 0x0100_00F8, 0x0200_0000, 0x02F8_0000]
    );
}

#[test]
fn cluts_load_from_a_tile_or_a_row_and_only_when_told() {
    let (mut rig, place) = (Rig::on(Software::new(1)), (TEXTURE.0, 2, Format::T8));
    let indexed = tex0(place).with_cbp(CLUT.0);
    let show = |rig: &mut Rig<Software>, tex0: Tex0| {
        rig.set(address::TEX0, tex0).blit([0.0; 2], [0.0; 2], [4.0, 1.0]).row(0, 4)
    };
    rig.upload(place, 4, &[1_u8, 8, 16, 255]).upload(CLUT, 16, &(0..256).collect::<Vec<u32>>());
    assert_eq!(show(&mut rig, indexed.with_cld(2)), [1, 16, 8, 255]);

    rig.upload((CLUT.0, 8, Format::Ct16), 272, &(0..272).map(|x| x % 31).collect::<Vec<u16>>());
    assert_eq!(show(&mut rig, indexed.with_cld(4)), [1, 16, 8, 255]);
    rig.set(address::TEXCLUT, TexClut::new().with_cbw(8).with_cou(1));
    let in_row = indexed.with_cpsm(2).with_csm(true).with_cld(5);
    assert_eq!(show(&mut rig, in_row), [17 << 3, 24 << 3, 1 << 3, 23 << 3]);
}

#[test]
fn cluts_that_the_gs_draws_serve_side_by_side() {
    let (mut rig, place) = (Rig::on(Software::new(1)), (TEXTURE.0, 2, Format::T4));
    for offset in [1, 2] {
        rig.prim(SPRITE).color(offset * 0x11).vertex(0.0, 0.0).vertex(8.0, 2.0);
        rig.set(address::TEX0, tex0(place).with_csa(offset).with_cld(1));
    }
    rig.blit([0.0; 2], [0.0; 2], [1.0; 2]).set(address::TEX2, tex0(place).with_tbp0(0).with_csa(1));
    assert_eq!(rig.blit([0.0; 2], [1.0, 0.0], [1.0; 2]).row(0, 2), [0x22, 0x11]);
}

#[test]
fn a_primitive_reads_its_target_as_it_was_before_that_primitive() {
    let mut rig = Rig::on(Software::new(1));
    rig.upload(FRAME, 4, &[1_u32, 2, 3, 4]).set(address::TEX0, tex0(FRAME).with_th(6));
    rig.blit([0.0; 2], [1.0, 0.0], [3.0, 64.0]).blit([0.0; 2], [1.0, 0.0], [3.0, 64.0]);
    assert_eq!(rig.row(0, 4), [1, 1, 1, 2]);
}

#[test]
fn one_texture_page_stays_cached_until_texflush() {
    let mut rig = Rig::on(Software::new(1));
    rig.upload(FRAME, 2, &[1_u32, 2]).set(address::TEX0, tex0(FRAME));
    rig.blit([0.0; 2], [1.0, 0.0], [1.0; 2]).blit([1.0, 0.0], [2.0, 0.0], [1.0; 2]);
    rig.set(address::TEXFLUSH, 0_u64).blit([1.0, 0.0], [3.0, 0.0], [1.0; 2]);
    assert_eq!(rig.row(0, 4), [1, 1, 2, 1]);
}
