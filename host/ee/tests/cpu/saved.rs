//! The saved form.

use plugstation_ee::{Registers, Stop, TLB_ENTRIES};

use crate::assembler::*;
use crate::bench::*;

const PERF: usize = 25;
const CONFIG: usize = 16;

/// A CPU that has set Count, a performance counter and FCR31, and is in a busy loop.
fn running() -> [Bench; 2] {
    let setup = [mtc0(A0, COUNT), mtc0(A1, PERF), coprocessor(1, 6, A2, 31)];
    let program = [&setup[..], &[beq(ZERO, ZERO, -1), addiu(V0, V0, 1)]].concat();
    Bench::each_core(&program).map(|mut bench| {
        for (register, value) in [(A0, 0xFFFF_FF00), (A1, 1 << 31 | 1 << 5 | 1 << 4), (A2, !0)] {
            bench.cpu.regs.gpr[register].set_word(value);
        }
        assert_eq!(bench.run_for(1000), Stop::Deadline);
        bench.assert_core_ran(bench.cpu.generated_code_runs(), 1);
        bench
    })
}

#[test]
fn registers_are_saved_as_a_guest_reads_them_and_come_back_whole() {
    for Bench { cpu, .. } in running() {
        let saved = cpu.regs.save();
        assert_eq!(saved.cop0.count, cpu.cop0(COUNT));
        assert_eq!((saved.cop0.config, saved.fpu.fcr31), (cpu.cop0(CONFIG), 0x0183_C079));
        assert_eq!(saved.cop0.tlb[1].page_mask, 0x01FF_E000);
        assert_eq!(Registers::restore(saved).unwrap(), cpu.regs);
    }
}

#[test]
fn a_shift_amount_or_a_tlb_that_cannot_be_is_refused() {
    let mut saved = [(); 2].map(|()| Registers::default().save());
    saved[0].sa = 16;
    saved[1].cop0.tlb.truncate(TLB_ENTRIES - 1);
    for saved in saved {
        assert!(Registers::restore(saved).is_err());
    }
}
