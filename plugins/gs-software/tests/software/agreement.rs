//! The fast paths against the scalar reference, and every path against nonsense.

use gs_common::registers::{Scissor, Tag, address};
use gs_software::{Isa, Software};
use plugin_api::gs::{DisplayRegisters, Path, Renderer, State};

use crate::packet::{Packet, quad, saved};
use crate::scenes::{Random, assert_agreement, rasterizers_used, scene, scene_count};

/// The rasterisers that should have drawn, on one thread and on three.
fn widths_of_this_processor() -> &'static [&'static str] {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512vl") {
        return &["avx2", "avx2", "avx512", "avx512"];
    } else if is_x86_feature_detected!("avx2") {
        eprintln!("this processor lacks AVX-512, so that code is not compared");
        return &["avx2", "avx2"];
    }
    eprintln!("there is no vector code for this processor, so nothing is compared");
    &[]
}

#[test]
fn every_instruction_set_and_thread_count_draws_what_the_reference_draws() {
    let mut others: Vec<(String, Box<dyn Renderer>)> = Vec::new();
    for isa in Isa::available() {
        for &threads in if isa == Isa::SCALAR { &[][..] } else { &[1, 3] } {
            others.push((
                format!("{isa:?} on {threads}"),
                Box::new(Software::with_isa(isa, threads)),
            ));
        }
    }
    let reference = &mut Software::with_isa(Isa::SCALAR, 1);
    assert_agreement(0..scene_count(150), reference, &mut others);
    assert_eq!(rasterizers_used(reference), ["scalar"]);
    let ran: Vec<_> = others.iter_mut().flat_map(|(_, gs)| rasterizers_used(&mut **gs)).collect();
    assert_eq!(ran, widths_of_this_processor());
}

#[test]
fn a_state_saved_between_any_two_quadwords_resumes_exactly() {
    for seed in 0..10 {
        let random = &mut Random(seed);
        let (start, packet) = (random.memory(), scene(random));
        let (mut unbroken, mut resumed) = (Software::new(1), Software::new(1));
        unbroken.load(&start);
        resumed.load(&start);
        for piece in packet.0.chunks(packet.0.len() / 5) {
            unbroken.transfer(Path::Two, piece);
            resumed.transfer(Path::Two, piece);
            let state = saved(&mut resumed);
            assert!(state.as_bytes() == saved(&mut unbroken).as_bytes(), "seed {seed}");
            resumed = Software::new(1);
            resumed.load(&state);
        }
    }
}

#[test]
fn random_states_streams_and_display_registers_give_a_whole_frame() {
    let mut gs = Software::new(2);
    for seed in 0..scene_count(40) {
        let random = &mut Random(seed);
        let bytes: Vec<u64> = (0..size_of::<State>() / 8).map(|_| random.bits()).collect();
        gs.load(&State::from_bytes(bytemuck::cast_slice(&bytes)).unwrap());
        gs.read(&mut [[0; 4]; 3]);
        // Small scissors keep the test quick, until the stream overwrites them.
        let scissor = Scissor::new().with_scax1(200).with_scay1(100);
        gs.reset_path(Path::Three);
        Packet::default()
            .set(address::SCISSOR, scissor)
            .set(address::SCISSOR + 1, scissor)
            .send(&mut gs);
        for path in Path::ALL {
            let mut data: Vec<_> = (0..150).map(|_| quad(random.bits(), random.bits())).collect();
            gs.transfer(path, &data[..20]);
            gs.reset_path(path);
            data[0] =
                quad(Tag::from(random.bits()).with_nloop(random.below(30)).into(), random.bits());
            gs.transfer(path, &data);
        }
        let mut bits = || random.bits();
        let (dispfb, display) = ([bits(), bits()], [bits(), bits()]);
        let registers = DisplayRegisters {
            pmode: bits(),
            smode1: bits(),
            smode2: bits(),
            dispfb,
            display,
            bgcolor: bits(),
        };
        let frame = gs.vsync(&registers, seed % 2 == 0);
        assert!(!frame.pixels.is_empty());
        assert_eq!(frame.pixels.len(), (frame.width * frame.height) as usize);
    }
}
