//! Seeded random scenes, and the check that renderers agree on them.

use gs_common::memory::Format;
use gs_common::registers::*;
use plugin_api::gs::{DisplayRegisters, Path, Renderer, State};

use crate::packet::{Packet, Place, saved};

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, limit: u32) -> u32 {
        (self.bits() % u64::from(limit)) as u32
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.below(count) == 0
    }

    /// Random bits once in `count` times, and otherwise `usual`.
    fn rarely(&mut self, count: u32, usual: impl Into<u64>) -> u64 {
        if self.one_in(count) { self.bits() } else { usual.into() }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize]
    }

    fn float(&mut self, low: f32, high: f32) -> u32 {
        let usual = low + (high - low) * self.below(4097) as f32 / 4096.0;
        self.rarely(60, usual.to_bits()) as u32
    }

    /// Few enough places that reads often meet writes.
    fn place(&mut self) -> Place {
        let base = self.pick(&[0, 0, 20, 40, 40, 64, 100, 510]) * 32 + self.pick(&[0, 0, 0, 1, 20]);
        (base, self.pick(&[0, 1, 2, 4, 4, 4, 4]), self.pick(&Format::ALL))
    }

    pub fn memory(&mut self) -> Box<State> {
        let mut state = State::boxed();
        state.memory.iter_mut().for_each(|word| *word = self.bits() as u32);
        // Black texels are special, and so are depths near the ones that get drawn.
        state.memory.iter_mut().step_by(5).for_each(|word| *word &= 0xFF00_0000);
        state
    }
}

const ORIGIN: u32 = 1000 * 16;

fn set_target(random: &mut Random, packet: &mut Packet, context: usize) {
    use Format::*;
    let format = random.pick(&[Ct32, Ct32, Ct32, Ct24, Ct16, Ct16S, Z32, Z24, Z16, Z16S]);
    let frame = Frame::new()
        .with_fbp(random.pick(&[0, 0, 0, 40, 508]))
        .with_fbw(random.pick(&[4, 4, 4, 4, 4, 4, 1, 0]))
        .with_psm(format as u32)
        .with_fbmsk(random.rarely(4, 0_u32) as u32);
    let zbuf = Zbuf::new()
        .with_zbp(random.pick(&[100, 100, 100, 100, 64, 0, 6]))
        .with_psm(random.pick(&[0, 1, 2, 10]))
        .with_zmsk(random.one_in(4));
    let scissor = Scissor::new()
        .with_scax0(random.below(20))
        .with_scax1(255 - random.below(40))
        .with_scay0(random.below(20))
        .with_scay1(159 - random.below(20));
    let offset = XyOffset::new()
        .with_ofx((ORIGIN + random.pick(&[0, 0, 8, 3])) as u16)
        .with_ofy(ORIGIN as u16);
    packet.set(address::FRAME + context, frame).set(address::ZBUF + context, zbuf);
    packet.set(address::SCISSOR + context, scissor).set(address::XYOFFSET + context, offset);
}

fn set_tests(random: &mut Random, packet: &mut Packet, context: usize) {
    let test = Test::from(random.bits())
        .with_ate(random.one_in(3))
        .with_date(random.one_in(6))
        .with_zte(!random.one_in(8))
        .with_ztst(random.pick(&[1, 1, 1, 2, 2, 3, 3]));
    let alpha = random.rarely(2, Alpha::new().with_b(1).with_d(1));
    packet
        .set(address::TEST + context, random.rarely(30, test))
        .set(address::ALPHA + context, alpha);
    for register in [address::FBA + context, address::PABE, address::DTHE, address::SCANMSK] {
        packet.set(register, random.rarely(4, 0_u32));
    }
    for register in [address::COLCLAMP, address::DIMX, address::FOGCOL, address::TEXA] {
        packet.set(register, random.bits());
    }
}

fn set_texture(random: &mut Random, packet: &mut Packet, context: usize) {
    let (base, width, format) = random.place();
    let tex0 = Tex0::from(random.bits())
        .with_tbp0(base)
        .with_tbw(width)
        .with_psm(format as u32)
        .with_tw(random.pick(&[0, 3, 4, 5, 6, 6, 7, 8, 10]))
        .with_th(random.pick(&[0, 3, 4, 5, 6, 6, 7, 8, 9]))
        .with_cbp(random.place().0)
        .with_cpsm(random.pick(&[0, 0, 2, 10]));
    let tex1 = Tex1::from(random.bits()).with_k(random.below(100) as i32 - 40);
    let tex1 = if random.one_in(2) { tex1.with_mxl(0) } else { tex1 };
    let clamp = random.bits() & random.pick(&[u64::MAX, 0x00FC_3F0F_C3FF, 5]);
    packet.set(address::TEX1 + context, tex1).set(address::CLAMP + context, clamp);
    for register in [address::MIPTBP1 + context, address::MIPTBP2 + context, address::TEXCLUT] {
        packet.set(register, random.bits());
    }
    packet.set(random.pick(&[address::TEX0, address::TEX0, address::TEX2]) + context, tex0);
}

fn draw(random: &mut Random, packet: &mut Packet) {
    let prim = Prim::from(random.bits())
        .with_prim(random.pick(&[0, 1, 2, 3, 3, 4, 4, 5, 6, 6, 6]))
        .with_aa1(random.one_in(6))
        .with_fge(random.one_in(4));
    packet.set(address::PRIM, prim);
    let reach = random.pick(&[3, 10, 10, 30, 30, 80, 300]) * 16;
    let (centre_x, centre_y) = (ORIGIN + random.below(256 * 16), ORIGIN + random.below(160 * 16));
    let (grid, perspective) = (random.pick(&[!0, !15]), random.one_in(2));
    let (depth_shift, texels) = (random.pick(&[0, 0, 8, 16]), random.pick(&[8, 64, 1024]) * 16);
    for _ in 0..2 + random.below(8) {
        let q = if perspective { random.float(0.02, 1.5) } else { 1.0_f32.to_bits() };
        let color = random.bits() as u32 & random.pick(&[!0, !0, 0x80FF_FFFF]);
        packet.set(address::RGBAQ, Rgbaq::new().with_color(color).with_q(q));
        packet.set(
            address::ST,
            St::new().with_s(random.float(-0.3, 1.3)).with_t(random.float(-0.3, 1.3)),
        );
        packet
            .set(address::UV, Uv::new().with_u(random.below(texels)).with_v(random.below(texels)));
        packet.set(address::FOG, random.bits());
        let mut near = |centre: u32| ((centre + random.below(reach) - reach / 2) & grid) as u16;
        let xyz = Xyz::new()
            .with_x(near(centre_x))
            .with_y(near(centre_y))
            .with_z(random.bits() as u32 >> depth_shift);
        let register = random.pick(&[
            address::XYZ2,
            address::XYZ2,
            address::XYZ2,
            address::XYZF2,
            address::XYZ3,
        ]);
        packet.set(register, random.rarely(80, xyz));
    }
}

fn transfer(random: &mut Random, packet: &mut Packet) {
    let mut corner =
        || (random.place(), random.pick(&[0, 0, 32, 5, 2040]), random.pick(&[0, 0, 16, 3, 2040]));
    let (from, to) = (corner(), corner());
    let size = (random.pick(&[1, 16, 37, 64, 130]), random.pick(&[1, 16, 21, 70]));
    if random.one_in(3) {
        packet.start_transfer(2, from, to, size);
    } else {
        let length = size.0 * size.1 * to.0.2.bits() / random.pick(&[8, 8, 8, 11]);
        packet.upload(to, size, &(0..=length).map(|_| random.bits() as u8).collect::<Vec<_>>());
    }
}

/// Random primitives in random states, with transfers among them.
pub fn scene(random: &mut Random) -> Packet {
    let mut packet = Packet::default();
    for context in 0..2 {
        set_target(random, &mut packet, context);
        set_tests(random, &mut packet, context);
        set_texture(random, &mut packet, context);
    }
    // One target for both contexts makes long batches.
    if random.one_in(2) {
        let seed = random.bits();
        (0..2).for_each(|context| set_target(&mut Random(seed), &mut packet, context));
    }
    for _ in 0..40 {
        let context = random.below(2) as usize;
        match random.below(20) {
            0 => set_target(random, &mut packet, context),
            1..4 => set_tests(random, &mut packet, context),
            4..7 => set_texture(random, &mut packet, context),
            7 => transfer(random, &mut packet),
            _ => draw(random, &mut packet),
        }
    }
    packet
}

pub fn display(random: &mut Random) -> DisplayRegisters {
    let mut circuit = || {
        let (base, width, format) = random.place();
        let frame = DispFb::new().with_fbp(base / 32).with_fbw(width).with_psm(format as u32 & 31);
        let frame =
            frame.with_dbx(random.pick(&[0, 0, 3, 2000])).with_dby(random.pick(&[0, 0, 1, 2030]));
        let place = Display::new().with_dx(random.below(40)).with_dy(random.below(8));
        let place = place.with_magh(random.pick(&[3, 3, 4, 7])).with_magv(random.pick(&[0, 0, 1]));
        (frame.into(), place.with_dw(random.below(400)).with_dh(random.below(60)).into())
    };
    let (first, second) = (circuit(), circuit());
    DisplayRegisters {
        pmode: random.bits() | random.pick(&[1, 2, 3]),
        smode1: random.bits(),
        smode2: random.bits(),
        dispfb: [first.0, second.0],
        display: [first.1, second.1],
        bgcolor: random.bits(),
    }
}

/// Asserts that each of `others` has the state of `reference` after each scene, and its picture
/// too unless it is scaled. They get the data in random pieces.
pub fn assert_agreement(
    seeds: std::ops::Range<u64>,
    reference: &mut dyn Renderer,
    others: &mut [(String, Box<dyn Renderer>)],
) {
    let start = Random(seeds.start).memory();
    for seed in seeds {
        let random = &mut Random(seed);
        let (packet, registers) = (scene(random), display(random));
        reference.load(&start);
        packet.send(reference);
        let expected = saved(reference);
        let expected_frame = reference.vsync(&registers, false);
        for (name, gs) in others.iter_mut() {
            gs.load(&start);
            packet
                .0
                .chunks(1 + random.below(200) as usize)
                .for_each(|piece| gs.transfer(Path::Three, piece));
            let state = saved(gs.as_mut());
            if state.as_bytes() != expected.as_bytes() {
                let wrong =
                    (0..1 << 20).filter(|&word| state.memory[word] != expected.memory[word]);
                let shown = wrong
                    .clone()
                    .take(4)
                    .map(|word| (word, state.memory[word], expected.memory[word]));
                panic!(
                    "{name}, seed {seed}: {} words differ: {:08X?}",
                    wrong.count(),
                    shown.collect::<Vec<_>>()
                );
            }
            let frame = gs.vsync(&registers, false);
            assert!(
                frame.scale > 1 || frame == expected_frame,
                "{name}, seed {seed}: the pictures differ"
            );
        }
    }
}

/// The number of scenes to compare: `usual`, or GS_SCENES for a longer search.
pub fn scene_count(usual: u64) -> u64 {
    std::env::var("GS_SCENES").map_or(usual, |count| count.parse().unwrap())
}

/// One of a renderer's counters, if it has that one.
pub fn counter(gs: &mut dyn Renderer, wanted: &str) -> Option<u64> {
    let mut found = None;
    gs.counters(&mut |name, count| found = found.or((name == wanted).then_some(count)));
    found
}

/// Which of the software renderer's rasterisers have drawn.
pub fn rasterizers_used(gs: &mut dyn Renderer) -> Vec<&'static str> {
    let names = ["scalar", "avx2", "avx512"].into_iter();
    names.filter(|name| counter(gs, &format!("{name}_batches")) > Some(0)).collect()
}
