//! Tests of the wgpu renderer against the software one. They need an adapter; lavapipe will do.

#[path = "../../../gs-software/tests/software/packet.rs"]
mod packet;
#[path = "../../../gs-software/tests/software/scenes.rs"]
mod scenes;

use gs_software::{Isa, Software};
use gs_wgpu::Wgpu;
use plugin_api::Log;
use plugin_api::gs::Renderer;

use scenes::{assert_agreement, scene_count};

fn wgpu(scale: u32) -> Wgpu {
    let mut gs = Wgpu::new(
        "",
        Log::new(|level, text| assert!(level > plugin_api::Level::Warning, "{text}")),
    )
    .unwrap();
    gs.set_scale(scale);
    gs
}

#[test]
fn random_scenes_leave_the_memory_and_the_picture_of_the_scalar_reference() {
    let mut others: [(String, Box<dyn Renderer>); 1] = [("wgpu".into(), Box::new(wgpu(1)))];
    assert_agreement(0..scene_count(40), &mut Software::with_isa(Isa::SCALAR, 1), &mut others);
}

#[test]
fn a_higher_scale_leaves_the_native_memory_as_it_is() {
    let mut others: [(String, Box<dyn Renderer>); 1] = [("wgpu at 2".into(), Box::new(wgpu(2)))];
    assert_agreement(100..100 + scene_count(6), &mut Software::new(1), &mut others);
}
