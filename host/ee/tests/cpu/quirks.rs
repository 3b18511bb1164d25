//! Behaviour that a console shows and a MIPS manual would not predict.

use plugstation_ee::{Gpr, Options};

use crate::assembler::*;
use crate::bench::*;

/// Runs `program` on each core with these values in a0 and a1, and checks the outcome.
fn check(program: &[u32], inputs: [u128; 2], verify: impl Fn(&Bench)) {
    for mut bench in Bench::each_core(program) {
        bench.cpu.regs.gpr[A0].set_quad(inputs[0]);
        bench.cpu.regs.gpr[A1].set_quad(inputs[1]);
        bench.finish();
        verify(&bench);
    }
}

/// Three branches in a row, to places that set v0 to 1, 2 and 3.
fn row_of_branches(branch: impl Fn(i32) -> u32) -> Vec<u32> {
    let mut program = vec![branch(3), branch(5), branch(7), NOP];
    program.extend((1..=3).flat_map(|value| [addiu(V0, ZERO, value), j(EXIT), NOP]));
    program
}

#[test]
fn second_of_a_row_of_branches_wins() {
    check(&row_of_branches(|offset| beq(A0, A0, offset)), [0; 2], |bench| {
        assert_eq!(bench.word(V0), 2)
    });
}

#[test]
fn last_of_a_row_of_fpu_branches_wins_unless_they_are_likely() {
    for (likely, winner) in [(0, 3), (2, 2)] {
        let program = row_of_branches(|offset| immediate(0x11, likely, 8, offset));
        check(&program, [0; 2], |bench| assert_eq!(bench.word(V0), winner));
    }
}

#[test]
fn jump_reads_its_register_before_the_link_and_the_delay_slot_write_it() {
    let program = [special(9, A0, A0, ZERO), addiu(A0, A0, 1), addiu(V0, ZERO, 1)];
    check(&program, [EXIT.into(), 0], |bench| {
        assert_eq!((bench.word(A0), bench.word(V0)), (CODE + 9, 0))
    });
}

#[test]
fn division_by_zero_gives_one_against_the_sign() {
    for (dividend, divisor, quotient, remainder) in
        [(7, 0, -1, 7), (-7, 0, 1, -7), (i32::MIN, -1, i32::MIN, 0)]
    {
        check(&[special(0x1A, ZERO, A0, A1)], [dividend as u128, divisor as u128], |bench| {
            let regs = &bench.cpu.regs;
            assert_eq!(
                (regs.lo.double() as i64, regs.hi.double() as i64),
                (quotient.into(), remainder.into())
            );
        });
    }
}

#[test]
fn scalar_result_keeps_the_upper_half() {
    check(&[addiu(A0, ZERO, -2)], [5 << 64, 0], |bench| {
        assert_eq!(bench.cpu.regs.gpr[A0], Gpr([-2i64 as u64, 5]))
    });
}

#[test]
fn partial_lwr_keeps_the_upper_word() {
    let program = [lui(T0, 0x8899), sw(T0, A1, 0), lwr(A0, A1, 2)];
    check(&program, [0x1111_2222_3333_4444, DATA.into()], |bench| {
        assert_eq!(bench.cpu.regs.gpr[A0].double(), 0x1111_2222_3333_8899)
    });
}

#[test]
fn shift_amount_has_four_bits_and_counts_bytes() {
    let program =
        [addiu(T0, ZERO, 19), special(0x29, ZERO, T0, ZERO), mmi(27 << 6 | 0x28, V0, A0, A1)];
    check(&program, [0xAB_CDEF, 0x12 << 24], |bench| {
        assert_eq!(bench.cpu.regs.gpr[V0].quad(), 0xAB_CDEF << 104 | 0x12)
    });
}

#[test]
fn horizontal_subtraction_leaves_an_inverted_product_beside_its_result() {
    check(&[mmi(21 << 6 | 9, V0, A0, A1)], [0x0005_0002, 0x0007_0003], |bench| {
        assert_eq!(bench.cpu.regs.lo.double(), u64::from(!35u32) << 32 | 29);
    });
}

#[test]
fn absolute_value_saturates() {
    check(&[mmi(5 << 6 | 0x28, V0, ZERO, A0)], [0xFFFE_8000, 0], |bench| {
        assert_eq!(bench.word(V0), 0x0002_7FFF)
    });
}

#[test]
fn fpu_control_keeps_only_its_flags_and_condition() {
    let program = [coprocessor(1, 6, A0, 31), coprocessor(1, 2, V0, 20), coprocessor(1, 2, V1, 9)];
    check(&program, [u128::MAX, 0], |bench| {
        assert_eq!((bench.word(V0), bench.word(V1)), (0x0183_C079, 0x2E30))
    });
}

#[test]
fn performance_counter_counts_cycles_only_in_the_chosen_modes() {
    const BOTH_COUNT_CYCLES: u128 = 1 << 31 | 1 << 15 | 1 << 5;
    const FIRST_IN_USER_SECOND_IN_KERNEL: u128 = 1 << 4 | 1 << 12;
    let program = [mtc0(A0, 25), NOP, NOP, mfc0(V0, 25) | 1, mfc0(V1, 25) | 3];
    check(&program, [BOTH_COUNT_CYCLES | FIRST_IN_USER_SECOND_IN_KERNEL, 0], |bench| {
        assert_eq!((bench.word(V0), bench.word(V1)), (3, 0));
    });
}

#[test]
fn cycle_rate_scales_the_time_that_instructions_take() {
    for (cycle_rate, cycles) in [(50, 200), (100, 100), (200, 50)] {
        let program = [&[mfc0(V0, COUNT)][..], &[NOP; 99], &[mfc0(V1, COUNT)]].concat();
        let mut bench = Bench::new(Options { cycle_rate, ..Options::default() }, &program);
        bench.finish();
        assert_eq!(bench.word(V1) - bench.word(V0), cycles);
    }
}

#[test]
fn a_function_returns_where_a_path_after_its_return_sends_it() {
    let caller = [jal(CODE + 32), NOP, addiu(V0, ZERO, 1), j(EXIT), NOP];
    let elsewhere = [addiu(V0, ZERO, 2), j(EXIT), NOP];
    let function = [bne(A0, ZERO, 3), NOP, jr(RA), NOP, beq(ZERO, ZERO, -3), addiu(RA, RA, 12)];
    let program = [&caller[..], &elsewhere, &function].concat();
    for (input, expected) in [(0, 1), (1, 2)] {
        check(&program, [input, 0], |bench| assert_eq!(bench.word(V0), expected));
    }
}
