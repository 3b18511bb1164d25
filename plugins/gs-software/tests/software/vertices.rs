//! How vertices get from a packet to their primitives.

use gs_common::registers::address::{RGBAQ, ST, UV, XYZ2, XYZF2};
use gs_common::registers::{Prim, Tag};
use gs_software::Software;
use plugin_api::gs::{Path, Renderer};

use crate::packet::{quad, saved};
use crate::rig::Rig;
use crate::scenes::Random;

/// More vertices than are gathered at once, of which some do not draw.
fn packet(prim: Prim, layout: &[usize]) -> Vec<[u32; 4]> {
    let tag = Tag::new().with_nloop(101).with_nreg(layout.len() as u32);
    let descriptors = layout.iter().rfold(0, |all, &descriptor| all << 4 | descriptor as u64);
    let mut quads = vec![quad(tag.with_pre(true).with_prim(prim.into()).into(), descriptors)];
    let mut random = Random(1);
    for _ in 0..101 * layout.len() {
        let [x, y, z] = [(); 3].map(|()| random.below(1024));
        quads.push([x, y, z, random.below(0xA000)]);
    }
    quads
}

#[test]
fn a_packet_draws_the_same_however_it_is_cut() {
    let layouts: [&[usize]; 6] = [
        &[ST, RGBAQ, XYZ2],
        &[ST, RGBAQ, XYZF2],
        &[UV, RGBAQ, XYZ2],
        &[RGBAQ, XYZ2],
        &[RGBAQ, XYZF2],
        &[RGBAQ, XYZ2, XYZ2],
    ];
    for (kind, layout) in (0..7).flat_map(|kind| layouts.map(|layout| (kind, layout))) {
        let quads = packet(Prim::new().with_prim(kind).with_iip(true), layout);
        let [one_by_one, in_sevens, whole] = [1, 7, quads.len()].map(|length| {
            let mut rig = Rig::on(Software::new(1));
            quads.chunks(length).for_each(|piece| rig.0.transfer(Path::One, piece));
            saved(&mut rig.0)
        });
        assert!(one_by_one.memory.iter().any(|&word| word != 0));
        assert!(in_sevens.as_bytes() == one_by_one.as_bytes(), "{kind} {layout:?}");
        assert!(whole.as_bytes() == one_by_one.as_bytes(), "{kind} {layout:?}");
    }
}
