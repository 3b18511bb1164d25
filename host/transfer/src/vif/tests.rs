//! The VIF by itself, on a port that only has a memory.

use std::collections::BTreeSet;

use super::unpack::WriteLoop;
use super::*;
use crate::quad::Quad;

const STCYCL: u32 = 0x01 << 24;
const STMOD: u32 = 0x05 << 24;
const STMASK: u32 = 0x20 << 24;
const STROW: u32 = 0x30 << 24;
const STCOL: u32 = 0x31 << 24;
const DIRECT: u32 = 0x50 << 24;
const UNPACK: u32 = 0x60 << 24;
const MASKED: u32 = 0x10 << 24;
const UNSIGNED: u32 = 1 << 14;

struct Bench {
    memory: Vec<Quad>,
    fill: Fill,
    direct: Vec<Quad>,
    /// Those that unpacks have run.
    loops: BTreeSet<WriteLoop>,
}

impl Port for Bench {
    fn interrupt(&mut self) {}

    fn vu_is_idle(&mut self) -> bool {
        true
    }

    fn start(&mut self, _: Option<u16>, _: u16, _: u16) -> bool {
        true
    }

    fn upload(&mut self, _: u16, _: &[u32]) {}

    fn unpack(&mut self, unpack: Unpack, words: &[u32]) {
        self.loops.insert(unpack.run_loop(words, &mut self.fill, &mut self.memory));
    }

    fn set_row(&mut self, row: Quad) {
        self.fill.row = row;
    }

    fn set_column(&mut self, column: Quad) {
        self.fill.column = column;
    }

    fn direct(&mut self, data: &[Quad], _: bool) -> usize {
        self.direct.extend(data);
        data.len()
    }
}

/// Pads the words to whole quadwords, and feeds them `quads` at a time, through a save state.
fn feed(words: &[u32], quads: usize) -> Bench {
    let mut words = words.to_vec();
    words.resize(words.len().next_multiple_of(4), 0);
    let mut bench = Bench {
        memory: vec![[0xEE; 4]; 64],
        fill: Fill::default(),
        direct: vec![],
        loops: BTreeSet::new(),
    };
    let mut vif = Vif::new(Unit::Vif1);
    for piece in words.chunks(quads * 4) {
        assert_eq!(vif.accept(&mut bench, piece), piece.len());
        vif = Vif::restore(Unit::Vif1, vif.save()).expect("a state that a run has left");
    }
    assert_eq!(vif.read_stat(0), 0, "the VIF ends idle");
    bench
}

fn noise(seed: &mut u64) -> u32 {
    *seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
    (*seed >> 32) as u32
}

/// One UNPACK, a field at a time, from the stream's bytes. Returns the words of data that it used.
fn model(
    bench: &mut Bench,
    code: u32,
    cycle: [usize; 2],
    mode: u32,
    mask: u32,
    stream: &[u8],
    start: usize,
) -> usize {
    let [length, writes] = cycle;
    let format = (code >> 24 & 15) as usize;
    let (fields, width) = if format == 15 { (1, 2) } else { (format / 4 + 1, 4 >> (format % 4)) };
    let element = |at: usize| {
        let value =
            (0..width).fold(0, |value, byte| value | u32::from(stream[at + byte]) << (8 * byte));
        let unused = 32 - 8 * width;
        if code & UNSIGNED == 0 { ((value << unused) as i32 >> unused) as u32 } else { value }
    };
    let mut at = start;
    for index in 0..(code >> 16 & 0xFF) as usize {
        let (position, has_data) = (index % writes, index % writes < length);
        let address = (code & 0x3FF) as usize + index / writes * length.max(writes) + position;
        for lane in 0..4 {
            let input = match (format, fields, lane) {
                (15, _, 3) => element(at) >> 8 & 0x80,
                (15, _, _) => (element(at) >> (5 * lane) & 31) << 3,
                (_, 3, 3) if (at + 3 * width).is_multiple_of(16) => 0,
                (_, 3, _) => element(at + lane * width),
                _ => element(at + lane % fields * width),
            };
            let (slot, row) = (&mut bench.memory[address % 64][lane], &mut bench.fill.row[lane]);
            let choice =
                if code & MASKED == 0 { 0 } else { mask >> (position.min(3) * 8 + lane * 2) & 3 };
            match choice {
                0 if has_data && format == 15 => *slot = input,
                0 if has_data => {
                    *slot = if mode == 1 || mode == 2 { input.wrapping_add(*row) } else { input };
                    *row = if mode >= 2 { *slot } else { *row };
                }
                0 | 1 => *slot = *row,
                2 => *slot = bench.fill.column[position.min(3)],
                _ => {}
            }
        }
        at += if has_data { fields * width } else { 0 };
    }
    (at - start).div_ceil(4)
}

#[test]
fn every_unpack_equals_a_plain_model_however_its_data_is_cut() {
    let seed = &mut 1;
    let formats = [0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 15];
    let mut compared = BTreeSet::new();
    for format in formats.repeat(150) {
        let cycle = [noise(seed) as usize % 6, 1 + noise(seed) as usize % 6];
        let mode = if noise(seed).is_multiple_of(2) { 0 } else { noise(seed) % 4 };
        let mask = noise(seed);
        let code = UNPACK
            | format << 24
            | (1 + noise(seed) % 40) << 16
            | noise(seed) & (MASKED | UNSIGNED | 0x3FF);
        let mut words = vec![0; noise(seed) as usize % 4];
        words.extend([STCYCL | (cycle[1] << 8 | cycle[0]) as u32, STMOD | mode, STMASK, mask]);
        for command in [STROW, STCOL] {
            words.extend([command, noise(seed), noise(seed), noise(seed), noise(seed)]);
        }
        let setup = words.clone();
        words.push(code);
        let start = words.len();
        words.extend((0..200).map(|_| noise(seed)));
        let run_model = |words: &[u32]| {
            let mut bench = feed(&setup, 64);
            let used =
                model(&mut bench, code, cycle, mode, mask, bytemuck::cast_slice(words), start * 4);
            (bench, used)
        };
        // What follows the data has to be harmless as commands: NOPs, with any immediate.
        let end = start + run_model(&words).1;
        words[end..].fill(0x8765);
        let expected = run_model(&words).0;
        assert!(expected.loops.is_empty(), "the model stands on its own");
        let is_plain = code & MASKED == 0 && (mode == 0 || format == 15) && cycle[1] <= cycle[0];
        for quads in [1, 3, 64] {
            let case = format!("code {code:#x}, cycle {cycle:?}, mode {mode}, cut {quads}");
            let Bench { memory, fill, direct, loops } = feed(&words, quads);
            assert_eq!(
                (&memory, fill, direct.len()),
                (&expected.memory, expected.fill, 0),
                "{case}"
            );
            assert!(!loops.is_empty(), "{case}");
            assert_eq!(loops.contains(&WriteLoop::General), !is_plain, "{case}");
            compared.extend(loops.into_iter().map(|write_loop| (format, write_loop)));
        }
    }
    for format in formats {
        for write_loop in [WriteLoop::Strided, WriteLoop::Cyclic, WriteLoop::General] {
            assert!(
                compared.contains(&(format, write_loop)),
                "{write_loop:?} never ran format {format}"
            );
        }
    }
}

#[test]
fn a_write_length_of_zero_is_256_and_fills_after_one_input() {
    let bench = feed(
        &[STCOL, 1, 2, 3, 4, STMASK, 0xAAAA_AA00, STCYCL | 1, UNPACK | MASKED | 6 << 16, 9],
        64,
    );
    assert_eq!(bench.memory[..7], [9, 2, 3, 4, 4, 4, 0xEE].map(|value| [value; 4]));
}

#[test]
fn direct_data_goes_whole_even_when_it_is_not_aligned() {
    for padding in 0..4 {
        let words: Vec<u32> =
            std::iter::repeat_n(0, padding).chain([DIRECT | 2]).chain(1..=8).collect();
        for quads in [1, 64] {
            assert_eq!(feed(&words, quads).direct, [[1, 2, 3, 4], [5, 6, 7, 8]]);
        }
    }
}

#[test]
fn a_saved_unpack_that_is_ahead_of_its_data_is_refused() {
    let mut vif = Vif::new(Unit::Vif1);
    vif.accept(&mut feed(&[], 1), &[UNPACK | 8 << 16, 1, 2, 3]);
    assert!(Vif::restore(Unit::Vif1, vif.save()).is_ok());
    vif.progress += 1;
    assert!(Vif::restore(Unit::Vif1, vif.save()).is_err());
}
