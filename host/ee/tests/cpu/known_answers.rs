//! Results that follow from the instructions' definitions, which pin down what the two cores agree
//! on.

use plugstation_ee::{Gpr, disassemble};

use crate::assembler::*;
use crate::bench::*;

/// The multimedia instruction with this mnemonic, from a0 and a1 to v0.
fn named(mnemonic: &str) -> u32 {
    let mut words = (0..1 << 11).map(|function| mmi(function, V0, A0, A1));
    words.find(|&word| disassemble(word, 0).split(' ').next() == Some(mnemonic)).unwrap()
}

/// Runs each case's instructions on both cores, and compares v0.
fn check(rs: u128, rt: u128, cases: &[(&str, u128)]) {
    for mut bench in Bench::each_core(&[]) {
        for &(mnemonics, expected) in cases {
            let program: Vec<u32> = mnemonics.split(' ').map(named).chain([j(EXIT), NOP]).collect();
            bench.load(CODE, &program);
            bench.cpu.regs.gpr[A0].set_quad(rs);
            bench.cpu.regs.gpr[A1].set_quad(rt);
            bench.finish();
            let actual = bench.cpu.regs.gpr[V0].quad();
            assert_eq!(actual, expected, "{mnemonics} gave {actual:#034x}");
        }
    }
}

#[test]
fn shuffles_move_each_lane_to_its_place() {
    let cases = [
        ("pextlb", 0x17071606_15051404_13031202_11011000),
        ("pextuh", 0x1F1E0F0E_1D1C0D0C_1B1A0B0A_19180908),
        ("pextlw", 0x17161514_07060504_13121110_03020100),
        ("ppacb", 0x1E1C1A18_16141210_0E0C0A08_06040200),
        ("ppach", 0x1D1C1918_15141110_0D0C0908_05040100),
        ("ppacw", 0x1B1A1918_13121110_0B0A0908_03020100),
        ("pinth", 0x1F1E0706_1D1C0504_1B1A0302_19180100),
        ("pinteh", 0x1D1C0D0C_19180908_15140504_11100100),
        ("pcpyld", 0x17161514_13121110_07060504_03020100),
        ("pcpyud", 0x0F0E0D0C_0B0A0908_1F1E1D1C_1B1A1918),
        ("pcpyh", 0x09080908_09080908_01000100_01000100),
        ("pexeh", 0x0F0E0908_0B0A0D0C_07060100_03020504),
        ("pexch", 0x0F0E0B0A_0D0C0908_07060302_05040100),
        ("prevh", 0x09080B0A_0D0C0F0E_01000302_05040706),
        ("pexew", 0x0F0E0D0C_03020100_07060504_0B0A0908),
        ("pexcw", 0x0F0E0D0C_07060504_0B0A0908_03020100),
        ("prot3w", 0x0F0E0D0C_03020100_0B0A0908_07060504),
    ];
    check(0x1F1E1D1C_1B1A1918_17161514_13121110, 0x0F0E0D0C_0B0A0908_07060504_03020100, &cases);
}

#[test]
fn lanes_saturate_at_their_own_limits() {
    let cases = [
        ("paddsw", 0x7FFFFFFF_80000000_00000000_00000005),
        ("psubsw", 0x7FFFFFFE_80000001_FFFFFFFE_FFFFFFFF),
        ("padduw", 0x80000000_FFFFFFFF_FFFFFFFF_00000005),
        ("psubuw", 0x7FFFFFFE_00000000_FFFFFFFE_00000000),
        ("padsbh", 0x7FFF0000_7FFFFFFF_FFFFFFFE_0000FFFF),
        ("pcgtw", 0xFFFFFFFF_00000000_00000000_00000000),
        ("pext5", 0x00000008_80F8F8F8_00000008_00000018),
    ];
    check(0x7FFFFFFF_80000000_FFFFFFFF_00000002, 0x00000001_FFFFFFFF_00000001_00000003, &cases);
}

#[test]
fn products_of_halfwords_alternate_between_lo_and_hi() {
    let cases = [
        ("pmulth", 0x00007000_00005000_00003000_00001000),
        ("pmulth pmflo", 0x00006000_00005000_00002000_00001000),
        ("pmulth pmaddh pmfhl.uw", 0x00010000_0000C000_00008000_00004000),
        ("pmulth pmaddh pmfhl.lh", 0x0000E000_C000A000_80006000_40002000),
        ("pmulth pmaddh pmfhl.sh", 0x7FFF7FFF_7FFF7FFF_7FFF6000_40002000),
        ("phmadh pmfhi", 0x00008000_0000F000_00004000_00007000),
    ];
    check(0x00080007_00060005_00040003_00020001, 0x10001000_10001000_10001000_10001000, &cases);
}

#[test]
fn words_multiply_and_divide_in_both_pipelines() {
    let cases = [
        ("pmultw", 0xFFFFFFFF_FFFFFFF2_00000002_80000000),
        ("pmultuw", 0x00000001_FFFFFFF2_00000002_80000000),
        ("pmultw pmfhl.slw", 0xFFFFFFFF_FFFFFFF2_00000000_7FFFFFFF),
        ("pdivw pmflo", 0xFFFFFFFF_FFFFFFFD_00000000_06666666),
        ("pdivw pmfhi", 0xFFFFFFFF_FFFFFFFF_00000000_00000004),
        ("pdivbw pmfhi", 0x00000001_FFFFFFF9_00000000_00000004),
    ];
    check(0x0000000B_FFFFFFF9_00000000_40000000, 0x00000000_00000002_00000000_0000000A, &cases);
}

#[test]
fn left_and_right_halves_copy_between_any_two_alignments() {
    // The opcodes of the left and right load, then of the left and right store.
    for (len, [load_left, load_right, store_left, store_right]) in
        [(4, [0x22, 0x26, 0x2A, 0x2E]), (8, [0x1A, 0x1B, 0x2C, 0x2D])]
    {
        let program = [
            immediate(load_left, V0, A0, len as i32 - 1),
            immediate(load_right, V0, A0, 0),
            immediate(store_left, V0, A1, len as i32 - 1),
            immediate(store_right, V0, A1, 0),
        ];
        for mut bench in Bench::each_core(&program) {
            for (from, to) in (0..len).map(|from| (from, 16 + (from * 3 + 1) % len)) {
                let mut expected: [u8; 32] = std::array::from_fn(|index| 0x80 + index as u8);
                bench.bus.memory.write(DATA, expected).unwrap();
                bench.cpu.regs.gpr[A0] = Gpr([u64::from(DATA) + from as u64, 0]);
                bench.cpu.regs.gpr[A1] = Gpr([u64::from(DATA) + to as u64, 0]);
                bench.finish();
                expected.copy_within(from..from + len, to);
                assert_eq!(bench.bus.memory.read(DATA), Some(expected));
            }
        }
    }
}
