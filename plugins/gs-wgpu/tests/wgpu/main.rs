//! Tests of the wgpu renderer against the software one. They need an adapter; lavapipe will do.

#[path = "../../../gs-software/tests/software/packet.rs"]
mod packet;
#[path = "../../../gs-software/tests/software/rig.rs"]
mod rig;
#[path = "../../../gs-software/tests/software/scenes.rs"]
mod scenes;

use std::sync::mpsc;

use gs_common::registers::*;
use gs_software::{Isa, Software};
use gs_wgpu::Wgpu;
use plugin_api::gs::{Path, Renderer};
use plugin_api::{Level, Log};

use packet::saved;
use rig::*;
use scenes::{Random, assert_agreement, counter, rasterizers_used, scene, scene_count};

/// A renderer that may not fall back to software.
fn wgpu(scale: u32) -> Wgpu {
    let mut gs =
        Wgpu::new("", Log::new(|level, text| assert!(level > Level::Warning, "{text}"))).unwrap();
    gs.set_scale(scale);
    gs
}

/// The software renderer that stands by inside it would give the same bits.
#[track_caller]
fn assert_the_gpu_drew(gs: &mut dyn Renderer) {
    assert_eq!(counter(gs, "gpu_lost"), Some(0));
    assert!(counter(gs, "gpu_dispatches") > Some(0));
}

#[test]
fn random_scenes_leave_the_memory_and_the_picture_of_the_scalar_reference() {
    let mut others: [(String, Box<dyn Renderer>); 1] = [("wgpu".into(), Box::new(wgpu(1)))];
    let reference = &mut Software::with_isa(Isa::SCALAR, 1);
    assert_agreement(0..scene_count(40), reference, &mut others);
    assert_eq!(rasterizers_used(reference), ["scalar"]);
    assert_the_gpu_drew(&mut *others[0].1);
}

#[test]
fn a_higher_scale_leaves_the_native_memory_as_it_is() {
    let mut others: [(String, Box<dyn Renderer>); 1] = [("wgpu at 2".into(), Box::new(wgpu(2)))];
    assert_agreement(100..100 + scene_count(40) / 8, &mut Software::new(1), &mut others);
    assert_the_gpu_drew(&mut *others[0].1);
}

#[test]
fn swapping_renderers_in_mid_packet_loses_nothing() {
    let random = &mut Random(7);
    let (mut state, packet) = (random.memory(), scene(random));
    let (mut unswapped, turns) =
        (Software::new(1), [&mut wgpu(1) as &mut dyn Renderer, &mut Software::new(1)]);
    unswapped.load(&state);
    for (index, piece) in packet.0.chunks(packet.0.len() / 7).enumerate() {
        let gs = &mut *turns[index % 2];
        gs.load(&state);
        gs.transfer(Path::One, piece);
        unswapped.transfer(Path::One, piece);
        state = saved(gs);
        assert!(state.as_bytes() == saved(&mut unswapped).as_bytes(), "piece {index}");
    }
}

#[test]
fn long_work_for_one_workgroup_is_drawn_to_its_end() {
    fn draw(gs: impl Renderer) -> Box<plugin_api::gs::State> {
        let mut rig = Rig::on(gs);
        rig.set(address::ALPHA, Alpha::new().with_b(2).with_d(1))
            .set(address::COLCLAMP, 0_u64)
            .color(0x8003_0201);
        rig.prim(TEXTURED_SPRITE.with_abe(true)).set(address::TEX0, tex0(TEXTURE).with_tfx(2));
        for _ in 0..4099 {
            rig.vertex(0.0, 0.0).vertex(16.0, 16.0);
        }
        // Far wider than its buffer, so that one workgroup has to draw it all.
        rig.set(address::SCISSOR, Scissor::new().with_scax1(2047).with_scay1(2047))
            .set(address::TEST, 0_u64);
        rig.prim(SPRITE.with_abe(true)).vertex(0.0, 0.0).vertex(2048.0, 2048.0);
        saved(&mut rig.0)
    }
    assert!(draw(wgpu(1)).memory == draw(Software::new(1)).memory);
}

#[test]
fn scale_4_refines_edges_without_seams_between_sprites() {
    let mut rig = Rig::on(wgpu(4));
    // Only the texels that the native pixels read are white.
    rig.upload(TEXTURE, 8, &[0xFF_FFFF_u32; 64]).set(address::TEX1, Tex1::new().with_mmag(true));
    for index in 0..8 {
        rig.blit([0.5, 0.5], [index as f32 * 8.0, 0.0], [8.0, 8.0]);
    }
    rig.prim(TRIANGLE).color(0xFF).vertex(0.0, 32.0).vertex(8.0, 32.0).vertex(0.0, 40.0);
    // A copy of the frame buffer stays as fine as its source.
    rig.set(address::TEX0, tex0(FRAME).with_th(6)).blit([0.5, 32.5], [0.0, 48.0], [16.0, 8.0]);
    assert_eq!(rig.row(33, 8), [0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0]);

    let frame = rig.0.vsync(&showing_frame(), false);
    assert_eq!((frame.width, frame.height, frame.scale), (256, 256, 4));
    assert!(frame.pixels[..256 * 32].iter().all(|&pixel| pixel == u32::MAX));
    for top in [128, 192] {
        let lengths = frame
            .pixels
            .chunks(256)
            .skip(top)
            .map(|row| row.iter().filter(|&&pixel| pixel as u8 != 0).count());
        assert!(lengths.take(32).eq((1..=32).rev()));
    }
}

#[test]
fn a_frame_with_uploads_and_state_changes_is_one_submission_and_one_batch() {
    let mut rig = Rig::on(wgpu(1));
    for index in 0..8 {
        let place = (TEXTURE.0 + index * 32, 1, TEXTURE.2);
        rig.upload(place, 1, &[index]).set(address::TEX0, tex0(place)).blit(
            [0.0; 2],
            [index as f32, 0.0],
            [1.0; 2],
        );
    }
    let frame = rig.0.vsync(&showing_frame(), false);
    assert!(frame.pixels[..8].iter().map(|&pixel| pixel as u8).eq(0..8));
    let names = ["gpu_submissions", "gpu_dispatches", "gpu_readback_bytes", "gpu_picture_bytes"];
    assert_eq!(names.map(|name| counter(&mut rig.0, name).unwrap()), [1, 3, 0, 64 * 64 * 4]);
}

#[test]
fn after_losing_the_device_drawing_goes_on_in_software_with_one_notice() {
    let (sender, warnings) = mpsc::channel();
    let log = Log::new(move |level, text| {
        _ = (level == Level::Warning).then(|| sender.send(text.to_owned()))
    });
    let mut rig = Rig::on(Wgpu::new("", log).unwrap());
    rig.upload(TEXTURE, 2, &[5_u32, 6]).0.vsync(&showing_frame(), false);
    rig.0.lose_device();
    rig.0.vsync(&showing_frame(), false);
    let frame = rig.blit([0.0; 2], [0.0; 2], [2.0, 1.0]).0.vsync(&showing_frame(), false);
    assert_eq!(frame.pixels[..2], [0xFF00_0005, 0xFF00_0006]);
    assert_eq!(counter(&mut rig.0, "gpu_lost"), Some(1));
    assert!(
        matches!(&warnings.try_iter().collect::<Vec<_>>()[..], [text] if text.contains("software"))
    );
}

#[test]
fn an_unknown_adapter_is_refused_by_name() {
    let error = Wgpu::new("abacus", Log::default()).err().unwrap().to_string();
    assert!(error.starts_with("no graphics adapter matches \"abacus\"; there are: "), "{error}");
}
