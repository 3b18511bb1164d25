//! Code that changes after it has been compiled.

use crate::assembler::*;
use crate::bench::*;

#[test]
fn host_write_replaces_compiled_code() {
    for mut bench in Bench::each_core(&[addiu(V0, ZERO, 1)]) {
        bench.finish();
        bench.load(CODE, &[addiu(V0, ZERO, 2)]);
        bench.finish();
        assert_eq!(bench.word(V0), 2);
    }
}

#[test]
fn loop_that_patches_itself_through_any_mirror_runs_each_new_instruction() {
    for mirror in [0, 0x2000_0000, 0x8000_0000] {
        let program = [addiu(T0, T0, 1), sw(T0, A0, 8), NOP, bne(T0, T1, -4), NOP];
        for mut bench in Bench::each_core(&program) {
            bench.cpu.set_cop0(STATUS, USER_STATUS & !0x18);
            let gpr = &mut bench.cpu.regs.gpr;
            gpr[A0].set_word(CODE | mirror);
            gpr[T0].set_word(addiu(V0, V0, 0));
            gpr[T1].set_word(addiu(V0, V0, 100));
            bench.finish();
            assert_eq!(bench.word(V0), 5050);
        }
    }
}

#[test]
fn linked_and_inlined_calls_reach_a_replaced_function() {
    const FUNCTION: u32 = CODE + 0x4000;
    // The second is too long to be inlined.
    for padding in [0, 100] {
        let program =
            [addiu(T0, ZERO, 3), jal(FUNCTION), addiu(T0, T0, -1), bne(T0, ZERO, -3), NOP];
        for mut bench in Bench::each_core(&program) {
            for step in [1, 100] {
                bench.load(
                    FUNCTION,
                    &[vec![NOP; padding], vec![jr(RA), addiu(V0, V0, step)]].concat(),
                );
                bench.finish();
            }
            assert_eq!(bench.word(V0), 303);
        }
    }
}

#[test]
fn data_beside_code_is_stored() {
    let program = [lw(T0, A0, 0), addiu(T0, T0, 1), sw(T0, A0, 0), bne(T0, A1, -4), NOP];
    for mut bench in Bench::each_core(&program) {
        let counter = CODE + 4 * (program.len() as u32 + 2);
        bench.cpu.regs.gpr[A0].set_word(counter);
        bench.cpu.regs.gpr[A1].set_word(5000);
        bench.finish();
        assert_eq!(bench.bus.memory.read(counter), Some(5000u32));
    }
}
