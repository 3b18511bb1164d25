//! Calls every function of an instance as a game would.

use plugin_api::audio::Audio;
use plugin_api::gs::{Path, Renderer};
use plugin_api::pad::{PORTS, Pad};
use plugin_api::spu2::Spu2;

use super::subject::{Subject, Verdict};
use super::{disc, pictures};
use crate::native::Plugin;

/// What a chip gave out, for comparing two instances.
pub(super) type Observed = Vec<u32>;

/// Each `round` leaves a chip in a different state.
pub(super) fn exercise(subject: &Subject<'_>, plugin: &mut Plugin, round: u16) -> Verdict {
    match plugin {
        Plugin::Gs(_) | Plugin::Spu2(_) => drop(exercise_chip(plugin, round)),
        Plugin::Audio(audio) => exercise_audio(audio.as_mut())?,
        Plugin::Pad(pad) => exercise_pad(pad.as_mut(), round)?,
        Plugin::Cdvd(cdvd) => disc::exercise(subject, cdvd.as_mut())?,
    }
    Ok(subject.health.check()?)
}

pub(super) fn exercise_chip(plugin: &mut Plugin, round: u16) -> Observed {
    match plugin {
        Plugin::Gs(gs) => exercise_gs(gs.as_mut(), round),
        Plugin::Spu2(chip) => exercise_spu2(chip.as_mut(), round),
        _ => Observed::new(),
    }
}

fn exercise_audio(audio: &mut dyn Audio) -> Verdict {
    for count in [0, 1, 255, 4800] {
        audio.play(&vec![[1, -1]; count])?;
        audio.queued();
        audio.flush()?;
    }
    Ok(())
}

fn exercise_pad(pad: &mut dyn Pad, round: u16) -> Verdict {
    for (step, key) in (0..).zip(["KeyX", "ArrowUp", "NoSuchKey", ""]) {
        pad.key(key, true);
        for port in 0..PORTS as u32 {
            pad.poll(port, u64::from(round) * 4 + step)?;
            pad.rumble(port, 0, 0);
        }
        pad.key(key, false);
    }
    Ok(())
}

fn exercise_gs(gs: &mut dyn Renderer, round: u16) -> Observed {
    let mut output = gs.vsync(&pictures::DISPLAY, false).pixels.to_vec();
    gs.reset();
    Path::ALL.into_iter().for_each(|path| gs.reset_path(path));
    gs.set_scale(1);
    gs.transfer(Path::One, &[]);
    gs.transfer(Path::Two, &pictures::stripe(round));
    gs.read(&mut [[0; 4]; 2]);
    gs.counters(&mut |_, _| {});
    output.extend(gs.vsync(&pictures::DISPLAY, true).pixels);
    output
}

/// Uploads a looping ADPCM block, and plays it on the second core's first voice.
fn exercise_spu2(chip: &mut dyn Spu2, round: u16) -> Observed {
    const CORE_1: u32 = 0x400;
    const SAMPLE_ADDRESS: u16 = 0x2800;
    const LOOPING_HEADER: u16 = 0x0702;
    let (voll, volr, pitch, adsr1, vmixl, mmix, attr) = (0x0, 0x2, 0x4, 0x6, 0x188, 0x198, 0x19A);
    let (key_on, tsa_low, ssa_low, master_volume) = (0x1A0, 0x1AA, 0x1C2, 0x388);

    chip.write(CORE_1 + attr, 0xC020);
    chip.write(CORE_1 + tsa_low, SAMPLE_ADDRESS);
    let block = [LOOPING_HEADER, 0x7531, 0x1357, 0xBDF0, 0xFDB9, 0x7531, 0x1357, round];
    chip.dma_write(1, &block);
    let writes = [
        (voll, 0x3FFF),
        (volr, 0x2000),
        (pitch, 0x800 + round),
        (adsr1, 0x00FF),
        (vmixl, 1),
        (mmix, 0xFFF),
        (master_volume, 0x3FFF),
        (ssa_low, SAMPLE_ADDRESS),
        (key_on, 1),
    ];
    let mut samples = [[0; 2]; 300];
    let (before, after) = samples.split_at_mut(100);
    chip.run(before);
    writes.into_iter().for_each(|(offset, value)| chip.write(CORE_1 + offset, value));
    chip.run(after);
    chip.poll();
    let mut memory = [0; 8];
    chip.dma_read(1, &mut memory);

    let registers = (0..0x800).step_by(2).map(|offset| chip.read(offset));
    let samples = samples.as_flattened().iter().map(|sample| sample.cast_unsigned());
    samples.chain(memory).chain(registers).map(u32::from).collect()
}
