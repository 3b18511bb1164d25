//! Each command, on streams written out bit by bit. Real video is in the whole-machine tests.

use ipu::{Ipu, Quad};

const IPU_CMD: u32 = 0x1000_2000;
const IPU_CTRL: u32 = 0x1000_2010;
const IPU_BP: u32 = 0x1000_2020;
const IPU_TOP: u32 = 0x1000_2030;

const IDEC: u32 = 1 << 28;
const BDEC: u32 = 2 << 28;
const VDEC: u32 = 3 << 28;
const FDEC: u32 = 4 << 28;
const SETIQ: u32 = 5 << 28;
const SETVQ: u32 = 6 << 28;
const CSC: u32 = 7 << 28;
const PACK: u32 = 8 << 28;
const SETTH: u32 = 9 << 28;
const DTE: u32 = 1 << 26;
const RGB16: u32 = 1 << 27;

const ECD: u128 = 1 << 14;
const SCD: u128 = 1 << 15;
const BUSY: u128 = 1 << 31;

/// Six intra blocks that repeat the last DC coefficients.
const SAME_AGAIN: &str = "100 10 100 10 100 10 100 10 00 10 00 10";
const SLICE_START: &str = "00000000 00000000 00000001 00000010";

fn quads(bytes: &[u8]) -> Vec<Quad> {
    let mut padded = bytes.to_vec();
    padded.resize(bytes.len().next_multiple_of(16), 0xFF);
    bytemuck::pod_collect_to_vec(&padded)
}

/// Packs binary digits, padding with zeros to a byte at each `|` and at the end.
fn bits(text: &str) -> Vec<u8> {
    let pack = |part: &str| -> Vec<u8> {
        let digits: Vec<u8> = part.bytes().filter(u8::is_ascii_digit).collect();
        let byte = |eight: &[u8]| (0..).zip(eight).map(|(at, digit)| (digit & 1) << (7 - at)).sum();
        digits.chunks(8).map(byte).collect()
    };
    text.split('|').flat_map(pack).collect()
}

/// Runs a command on a fresh FIFO, a quadword at a time with a save and a load between, and
/// returns its output.
fn run(ipu: &mut Ipu, command: u32, input: &[u8]) -> Vec<u8> {
    ipu.write(IPU_CMD, 0);
    ipu.write(IPU_CMD, command.into());
    let (mut input, mut output) = (&quads(input)[..], Vec::<Quad>::new());
    loop {
        let mut quad = [Quad::default()];
        let (taken, given) = (ipu.push(&input[..input.len().min(1)]), ipu.pull(&mut quad));
        if taken + given == 0 {
            return bytemuck::pod_collect_to_vec(&output);
        }
        *ipu = Ipu::restore(ipu.save()).expect("a state that a run has left");
        input = &input[taken..];
        output.extend(&quad[..given]);
    }
}

fn flat_macroblock(luma: u8, blue: u8, red: u8) -> Vec<u8> {
    [[luma; 256].as_slice(), &[blue; 64], &[red; 64]].concat()
}

#[test]
fn bit_pointer_and_counts_follow_the_stream() {
    let mut ipu = Ipu::default();
    ipu.write(IPU_CMD, 100);
    assert_eq!(ipu.push(&quads(&(0..=255).collect::<Vec<u8>>())), 8);
    assert_eq!(ipu.read(IPU_BP), 0x0_0864);
    ipu.write(IPU_CMD, (FDEC | 12).into());
    assert_eq!((ipu.read(IPU_CMD), ipu.read(IPU_BP)), (0x0E0F_1011, 0x2_0670));
    assert!(ipu.take_input_request());
    ipu.write(IPU_CMD, (FDEC | 20).into());
    assert_eq!((ipu.read(IPU_TOP), ipu.read(IPU_BP)), (0x0111_2131, 0x1_0604));
}

#[test]
fn command_is_busy_until_its_input_comes_and_then_interrupts() {
    let mut ipu = Ipu::default();
    ipu.write(IPU_CMD, FDEC.into());
    assert_eq!([ipu.read(IPU_CTRL), ipu.read(IPU_CMD + 4), ipu.read(IPU_TOP + 4)], [BUSY; 3]);
    assert!(!ipu.take_interrupt());
    ipu.write(0x1000_7010, 0x7856_3412);
    assert_eq!((ipu.read(IPU_CTRL), ipu.read(IPU_CMD)), (0, 0x1234_5678));
    assert!(ipu.take_interrupt());
}

#[test]
fn reset_ends_a_command_and_empties_both_fifos() {
    let mut ipu = Ipu::default();
    ipu.write(IPU_CMD, (CSC | 2).into());
    assert_eq!(ipu.push(&[[0; 4]; 48]), 24 + 8);
    assert_eq!(ipu.read(IPU_CTRL), BUSY | 0x88);
    ipu.write(IPU_CTRL, 0x4080_0000);
    assert_eq!(ipu.read(IPU_CTRL), 0x0080_0000);
    assert!(ipu.take_interrupt());
}

#[test]
fn symbols_come_with_their_lengths() {
    let cases = [
        (0, 0x000, "00000011000", 0xB_0021),
        (0, 0x000, "00000001000", 0xB_0023),
        (0, 0x080, "00000001111", 0xB_0022),
        (0, 0x000, "00000001111", 0),
        (1, 0x200, "00010", 0x5_001A),
        (1, 0x300, "10", 0x2_000C),
        (2, 0x000, "1", 0x1_0000),
        (2, 0x000, "0001 1", 0x5_FFFD),
        (3, 0x000, "10", 0x2_0001),
    ];
    for (table, settings, word, result) in cases {
        let mut ipu = Ipu::default();
        ipu.write(IPU_CTRL, settings << 16);
        run(&mut ipu, VDEC | table << 26, &bits(word));
        assert_eq!(ipu.read(IPU_CMD), result, "{word}");
        assert_eq!(ipu.read(IPU_CTRL) & ECD != 0, result == 0);
    }
}

#[test]
fn non_intra_macroblock_holds_only_its_coded_blocks() {
    let mut ipu = Ipu::default();
    run(&mut ipu, SETIQ | 1 << 27, &[16; 64]);
    // The second luma block, with a DC level of -1, whose value at scale 32 is -48.
    let stream = bits("1011 11 10 1");
    for (by_field, lines) in [(0, [0, 1, 7]), (1, [0, 2, 14])] {
        let output = run(&mut ipu, BDEC | by_field << 25 | 16 << 16, &stream);
        let samples: Vec<i16> = bytemuck::pod_collect_to_vec(&output);
        assert_eq!(samples.iter().filter(|&&sample| sample != 0).count(), 64);
        assert_eq!(lines.map(|line| samples[line * 16 + 8]), [-6; 3]);
        assert_eq!(ipu.read(IPU_CTRL), 0x10 << 8);
    }
}

#[test]
fn slice_runs_to_the_next_start_code() {
    let mut ipu = Ipu::default();
    // Luma rises by 107 to white in the first block. The second macroblock has a scale code.
    let white = format!("111110 1101011 {}", &SAME_AGAIN[4..]);
    let stream = bits(&format!("1 {white} 1 01 00100 {SAME_AGAIN} | 00000000 {SLICE_START}"));
    assert_eq!(run(&mut ipu, IDEC, &stream), [255, 255, 255, 0x80].repeat(512));
    assert_eq!((ipu.read(IPU_CTRL) & (SCD | ECD), ipu.read(IPU_TOP)), (SCD, 0x102));
    assert_eq!(run(&mut ipu, IDEC | 1 << 25, &stream)[..4], [127, 127, 127, 0x80]);
    assert_eq!(run(&mut ipu, IDEC | RGB16, &stream), [0xFF, 0x7F].repeat(512));
}

#[test]
fn meaningless_code_ends_the_command_with_an_error() {
    let mut ipu = Ipu::default();
    assert_eq!(run(&mut ipu, BDEC | 1 << 27, &bits("100 0000000000000000")), []);
    assert_eq!(ipu.read(IPU_CTRL) & (ECD | BUSY), ECD);
}

#[test]
fn conversion_follows_bt601_and_the_alpha_thresholds() {
    let mut ipu = Ipu::default();
    run(&mut ipu, SETTH | 60 << 16 | 20, &[]);
    let colours = [(81, 90, 240), (145, 54, 34), (50, 128, 128), (30, 128, 128)];
    let input = colours.map(|(luma, blue, red)| flat_macroblock(luma, blue, red)).concat();
    let expected = [[254, 0, 0, 0x80], [0, 255, 1, 0x80], [40, 40, 40, 0x40], [0; 4]];
    assert_eq!(run(&mut ipu, CSC | 4, &input), expected.map(|pixel| pixel.repeat(256)).concat());
}

#[test]
fn dither_mixes_the_two_nearest_levels() {
    let mut ipu = Ipu::default();
    let mut reds = |options: u32| -> Vec<u8> {
        let output = run(&mut ipu, PACK | RGB16 | options | 1, &[82, 0, 0, 0x40].repeat(256));
        assert!(output.chunks(2).all(|pixel| pixel[1] == 0x80));
        output.into_iter().step_by(2).collect()
    };
    assert_eq!(reds(0), [10; 256]);
    assert_eq!(reds(DTE)[..32], [[9, 10].repeat(8), [10; 16].to_vec()].concat());
}

#[test]
fn packing_picks_the_nearest_clut_entry() {
    let mut ipu = Ipu::default();
    let greens: Vec<u8> = (0..16u16).flat_map(|index| ((index * 2) << 5).to_le_bytes()).collect();
    run(&mut ipu, SETVQ, &greens);
    let pixels = [9, 49, 0, 0x80, 0, 250, 9, 0x80].repeat(128);
    assert_eq!(run(&mut ipu, PACK | 1, &pixels), [0xF3; 128]);
}

#[test]
fn any_commands_on_any_input_keep_the_fifos_in_bounds() {
    let mut seed = 1u64;
    let mut random = move || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 32) as u32
    };
    let mut ipu = Ipu::default();
    for _ in 0..20_000 {
        ipu.write(IPU_CTRL, (random() & (random() | !(1 << 30))).into());
        ipu.write(IPU_CMD, random().into());
        ipu.push(&[(); 12].map(|()| [(); 4].map(|()| random() & (random() | random()))));
        ipu.pull(&mut [Quad::default(); 70][..random() as usize % 70]);
        let pointer = ipu.read(IPU_BP);
        assert!(pointer & 0xFF < 128 && pointer >> 8 & 0xFF <= 8 && pointer >> 16 <= 2);
        assert!(Ipu::restore(ipu.save()).is_ok());
    }
}
