//! The chip driven through its registers, as a driver would.

mod rig;

use plugin_api::spu2::{Spu2, Spu2State};
use rig::*;

#[test]
fn pitch_sets_the_frequency() {
    // The square wave's period is 28 samples.
    for (pitch, cycles) in [(0x1000, 1000), (0x0400, 250), (0x2800, 2500), (0xFFFF, 4000)] {
        let mut rig = Rig::new();
        rig.play(0, 5, SQUARE_AT, pitch);
        assert!(rising_edges(&rig.run(28_000)).abs_diff(cycles) <= 1, "pitch {pitch:#x}");
    }
}

#[test]
fn every_voice_of_both_cores_reaches_the_output_at_its_volumes() {
    for (core, voice) in (0..2).flat_map(|core| (0..24).map(move |voice| (core, voice))) {
        let mut rig = Rig::new();
        rig.play(core, voice, LEVEL_AT, 0x1000);
        rig.set(core, voice * 16, 0x2000);
        rig.set(core, voice * 16 + 2, 0x7000);
        let [left, right] = rig.run(50)[49];
        // 0x4000 loses 1/256 to interpolation, then is halved on the left and quartered and
        // inverted on the right.
        assert!(left.abs_diff(8160) < 8 && right.abs_diff(-4080) < 8, "{left} {right}");
    }
}

#[test]
fn envelope_passes_through_attack_decay_sustain_and_release() {
    let mut rig = Rig::new();
    rig.play(1, 0, LEVEL_AT, 0x1000);
    rig.set(1, ADSR1, 5 << 10 | 4 << 4 | 7);
    rig.set(1, ADSR2, 0x1FC0 | 8);
    rig.run(2 + 10);
    assert_eq!(rig.get(1, ENVX), 10 * (7 << 6));
    rig.run(64);
    assert_eq!(rig.get(1, ENVX), 0x7FFF);
    rig.run(1000);
    let held = rig.get(1, ENVX);
    assert!((0x3E00..=0x4000).contains(&held));
    rig.set(1, KEY_OFF, 1);
    rig.run(100);
    assert_eq!(rig.get(1, ENVX), held - 100 * 64);
    assert_eq!(rig.run(200)[199], [0, 0]);
}

#[test]
fn end_block_without_repeat_silences_the_voice_and_sets_its_end_flag() {
    let mut rig = Rig::new();
    rig.upload(0x4000, &[block(0, LEVEL), block(END, LEVEL)].concat());
    rig.play(0, 17, 0x4000, 0x1000);
    assert_ne!(rig.run(30)[29], [0, 0]);
    assert_eq!(rig.get(0, ENDX + 2), 0);
    assert_eq!(rig.run(30)[29], [0, 0]);
    assert_eq!((rig.get(0, ENDX + 2), rig.get(0, 17 * 16 + ENVX)), (2, 0));
    rig.set(0, KEY_ON + 2, 2);
    assert_eq!(rig.get(0, ENDX + 2), 0);
}

#[test]
fn written_repeat_address_outranks_the_loop_flag() {
    let mut rig = Rig::new();
    rig.upload(0x4000, &[block(0, LEVEL), block(LOOP, LEVEL)].concat());
    rig.play(0, 0, 0x4000, 0x1000);
    rig.run(4);
    rig.set_address(0, REPEAT_ADDRESS, SQUARE_AT);
    assert_eq!(rising_edges(&rig.run(2000)[100..][..280]), 10);
}

#[test]
fn previous_voice_modulates_the_pitch() {
    let mut rig = Rig::new();
    rig.play(0, 0, LEVEL_AT, 0x1000);
    rig.set(0, 0, 0);
    rig.play(0, 1, SQUARE_AT, 0x1000);
    rig.set(0, PMON, 2);
    assert!(rising_edges(&rig.run(28_000)).abs_diff(1498) <= 1);
}

#[test]
fn noise_follows_its_clock() {
    let changes = |shift: u16| {
        let mut rig = Rig::new();
        rig.set(1, ATTRIBUTES, shift << 10);
        rig.set(1, NOISE, 1);
        rig.play(1, 0, LEVEL_AT, 0);
        rig.run(4096 + 3200)[4096..].windows(2).filter(|pair| pair[0] != pair[1]).count()
    };
    assert!(changes(10).abs_diff(100) <= 1);
    assert!(changes(13).abs_diff(800) <= 1);
}

#[test]
fn sweeps_move_voice_and_master_volumes_even_in_silence() {
    let mut rig = Rig::new();
    rig.set(0, 2, 0x8000 | 11 << 2);
    rig.chip.write(0x788, 0xA000 | 11 << 2);
    rig.run(100);
    assert_eq!((rig.get(0, 0xE), rig.chip.read(0x798)), (700, 0x7FFE - 800));
}

#[test]
fn streamed_input_plays_in_order_a_block_for_each_half_ring() {
    let mut rig = Rig::new();
    rig.set(1, STREAMING, 2);
    let value = |index: usize, side: usize| (index as i16 * 16 + 100) * [1, -1][side];
    let data: Vec<u16> =
        (0..2048).map(|at| value(at / 512 * 256 + at % 256, at / 256 % 2) as u16).collect();
    let (mut sent, mut heard) = (0, Vec::new());
    for _ in 0..5 {
        sent += rig.chip.dma_write(1, &data[sent..]);
        assert_eq!(rig.chip.dma_write(1, &data[sent..]), 0);
        assert_eq!(rig.chip.poll().quiet_samples, 256);
        heard.extend(rig.run(256));
    }
    for (index, sample) in heard[256..].iter().enumerate() {
        assert!((0..2).all(|side| sample[side].abs_diff(value(index, side)) <= 3), "at {index}");
    }
    rig.set(1, STREAMING, 0);
    assert!(rig.run(512).iter().all(|&sample| sample == [0, 0]));
}

#[test]
fn transfers_wrap_at_the_end_of_memory() {
    let mut rig = Rig::new();
    rig.upload(0xF_FFFE, &[1, 2, 3]);
    rig.set(0, TRANSFER_DATA, 4);
    assert_eq!(rig.download(0xF_FFFF, 3), [2, 3, 4]);
}

#[test]
fn voices_and_mixes_are_captured_in_memory() {
    let mut rig = Rig::new();
    rig.play(0, 3, LEVEL_AT, 0x1000);
    rig.set(0, 3 * 16 + 2, 0);
    rig.run(600);
    let loud = [0x400, 0x600, 0x800, 0xA00, 0x1000, 0x1200, 0x1400, 0x1800]
        .map(|ring| rig.download(ring, 0x200).iter().all(|&word| word > 16_000));
    assert_eq!(loud, [false, true, true, false, true, false, false, false]);
}

#[test]
fn interrupt_comes_when_forecast_from_a_voice_heard_or_not() {
    for keyed_off in [false, true] {
        let mut rig = Rig::new();
        rig.play(0, 9, 0x4000, 0x0800);
        rig.run(2);
        rig.set(0, KEY_OFF, u16::from(keyed_off) << 9);
        rig.watch(1, 0x4000 + 8 * 100);
        // The decoder runs 12 samples ahead of what is heard.
        assert_eq!(rig.samples_to_interrupt(), (100 * 28 - 12) * 2);
        assert_eq!(rig.chip.read(INTERRUPT_FLAGS), 8);
        rig.set(1, ATTRIBUTES, 0);
        assert_eq!(rig.chip.read(INTERRUPT_FLAGS), 0);
    }
}

#[test]
fn rings_and_transfers_interrupt_once_until_acknowledged() {
    let mut rig = Rig::new();
    rig.watch(0, 0x800 + 300);
    assert_eq!(rig.samples_to_interrupt(), 301);
    rig.run(1024);
    assert!(!rig.chip.poll().interrupt);
    rig.watch(0, 0x9002);
    rig.upload(0x9000, &[0; 2]);
    assert!(!rig.chip.poll().interrupt);
    rig.upload(0x9000, &[0; 3]);
    assert!(rig.chip.poll().interrupt);
}

#[test]
fn reverb_returns_an_echo_after_its_delay_and_stays_in_its_work_area() {
    let mut rig = Rig::new();
    rig.set_up_delay(1000);
    rig.upload(0x4000, &[block(0, LEVEL), block(0, LEVEL), block(END, 0)].concat());
    rig.play(1, 0, 0x4000, 0x1000);
    let heard = rig.run(12_000);
    let loud: Vec<usize> = (100..heard.len()).filter(|&at| heard[at][0] > 8000).collect();
    // The network runs at half rate, and its two filters and all-pass stages add 42 samples.
    assert!(loud[0].abs_diff(2000 + 42) <= 3 && loud.len().abs_diff(55) <= 2, "{loud:?}");
    assert!(heard[loud[25]][0].abs_diff(16_320) < 40);
    assert!(heard[100..].iter().all(|sample| sample[1] == 0));
    assert_eq!((rig.download(0xF_EFFF, 1), rig.download(0, 1)), (vec![0], vec![0]));
}

#[test]
fn output_does_not_depend_on_how_a_run_is_divided_or_on_saving() {
    let busy = || {
        let mut rig = Rig::new();
        rig.set_up_delay(300);
        rig.set(0, ATTRIBUTES, 9 << 10);
        rig.set(0, NOISE, 4);
        rig.set(0, PMON, 2);
        (0..4).for_each(|voice| rig.play(0, voice, SQUARE_AT, 0x321 + 0x765 * voice as u16));
        rig.play(1, 0, SQUARE_AT, 0x3000);
        rig.play(1, 1, 0x600, 0x1000);
        rig.set(0, 0, 0xE000 | 9 << 2);
        rig
    };
    let (mut rig, mut pieces, mut state) = (busy(), Vec::new(), Spu2State::boxed());
    for length in 0..90 {
        pieces.extend(rig.run(length));
        if length % 30 == 0 {
            rig.chip.save(&mut state);
            rig = Rig::new();
            rig.chip.load(&state);
        }
    }
    assert_eq!(pieces, busy().run(pieces.len()));
}

#[test]
fn any_state_and_any_writes_run_to_the_end() {
    let mut seed = 1u64;
    let mut random = move || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 40) as u16
    };
    let (mut rig, mut state) = (Rig::new(), Spu2State::boxed());
    for _ in 0..8 {
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut *state)).fill_with(&mut random);
        rig.chip.load(&state);
        for _ in 0..40 {
            (0..200).for_each(|_| rig.chip.write(random().into(), random()));
            assert!(rig.chip.dma_write(random().into(), &[random(); 700]) <= 700);
            rig.run(usize::from(random() % 400));
            assert!(rig.chip.poll().quiet_samples >= 1);
        }
    }
}
