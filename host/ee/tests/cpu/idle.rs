//! Which loops count as idle.

use plugstation_ee::Stop;

use crate::assembler::*;
use crate::bench::*;

/// Runs a loop with a0 pointing at `polled` and a stack, and returns why it stopped.
fn stop_of(program: &[u32], polled: u32) -> Stop {
    let [reference, compiled] = Bench::each_core(program).map(|mut bench| {
        bench.cpu.regs.gpr[A0].set_word(polled);
        bench.cpu.regs.gpr[SP].set_word(DATA + 0x1000);
        let stop = bench.run_for(20_000);
        // An idle loop may be found before any code is compiled.
        bench.assert_core_ran(bench.cpu.generated_code_runs(), (stop != Stop::Idle).into());
        (stop, bench.cpu.cycle())
    });
    assert_eq!(reference, compiled);
    reference.0
}

#[test]
fn polling_memory_or_a_steady_register_is_idle() {
    for polled in [DATA, LATCH] {
        assert_eq!(stop_of(&[lw(V0, A0, 0), beq(V0, ZERO, -2), NOP], polled), Stop::Idle);
    }
}

#[test]
fn polling_through_a_call_that_reuses_a_stack_slot_is_idle() {
    let caller = [sw(A0, SP, 0), DI, jal(CODE + 28), NOP, EI, beq(V0, ZERO, -6), NOP];
    let function = [sw(RA, SP, 0), lw(RA, SP, 0), jr(RA), lw(V0, A0, 0)];
    assert_eq!(stop_of(&[&caller[..], &function].concat(), DATA), Stop::Idle);
}

#[test]
fn waiting_is_noticed_after_a_spell_of_work() {
    let program = [
        addiu(T0, ZERO, 1000),
        bne(T0, ZERO, -1),
        addiu(T0, T0, -1),
        immediate(0x10, 0, 8, -1),
        NOP,
    ];
    assert_eq!(stop_of(&program, DATA), Stop::Idle);
}

#[test]
fn polling_something_that_moves_by_itself_is_not_idle() {
    assert_eq!(stop_of(&[lw(ZERO, A0, 0), beq(ZERO, ZERO, -2), NOP], TIMER), Stop::Deadline);
    assert_eq!(stop_of(&[mfc0(ZERO, COUNT), beq(ZERO, ZERO, -2), NOP], DATA), Stop::Deadline);
}

#[test]
fn loop_that_counts_in_memory_or_writes_a_device_is_not_idle() {
    let counting =
        [lw(V0, A0, 0), addiu(V0, V0, 1), sw(V0, A0, 0), beq(ZERO, ZERO, -4), addiu(V0, ZERO, 0)];
    assert_eq!(stop_of(&counting, DATA), Stop::Deadline);
    assert_eq!(stop_of(&[beq(ZERO, ZERO, -1), sw(ZERO, A0, 0)], LATCH), Stop::Deadline);
}
