//! Exceptions, interrupts and the TLB.

use plugstation_ee::{ExceptionCode, Stop, TlbEntry};

use crate::assembler::*;
use crate::bench::*;

const VECTORS: [u32; 3] = [0, 0x180, 0x200];

/// Each handler leaves its vector in v1 and exits.
fn with_handlers(program: &[u32]) -> [Bench; 2] {
    Bench::each_core(program).map(|mut bench| {
        for vector in VECTORS {
            bench.load(vector, &[lui(K0, EXIT >> 16), jr(K0), addiu(V1, ZERO, vector as i32)]);
        }
        bench
    })
}

/// The vector, the code and the index of the instruction that EPC points at.
fn taken(bench: &Bench) -> (u32, u8, u32) {
    let cop0 = &bench.cpu.regs.cop0;
    assert!(cop0.status.exl());
    (bench.word(V1), cop0.cause.exc_code(), cop0.epc.wrapping_sub(CODE) / 4)
}

#[test]
fn bad_accesses_raise_their_own_exceptions() {
    use ExceptionCode::*;
    const READ_ONLY: u32 = 0x4000_0000;
    const INVALID: u32 = READ_ONLY + 0x1000;
    for (address, access, vector, code) in [
        (DATA + 2, lw as fn(_, _, _) -> _, 0x180, AddressLoad),
        (0x8000_1000, sw, 0x180, AddressStore),
        (0x5000_0000, lw, 0, TlbLoad),
        (0x5000_0000, sw, 0, TlbStore),
        (INVALID, lw, 0x180, TlbLoad),
        (READ_ONLY, sw, 0x180, TlbModified),
        (NOTHING, lw, 0x180, BusData),
    ] {
        for mut bench in with_handlers(&[NOP, access(V0, A0, 0)]) {
            bench
                .cpu
                .set_tlb_entry(4, TlbEntry { page_mask: 0, entry_hi: READ_ONLY, entry_lo: [3, 1] });
            bench.cpu.regs.gpr[A0].set_word(address);
            bench.finish();
            assert_eq!(taken(&bench), (vector, code as u8, 1));
            let cop0 = &bench.cpu.regs.cop0;
            assert_eq!(if code == BusData { cop0.bad_paddr } else { cop0.bad_vaddr }, address);
        }
    }
}

#[test]
fn overflow_in_a_delay_slot_points_at_the_branch_and_writes_nothing() {
    for mut bench in with_handlers(&[lui(A0, 0x8000), bne(A0, A0, 4), addi(V0, A0, -1)]) {
        bench.finish();
        assert_eq!(taken(&bench), (0x180, ExceptionCode::Overflow as u8, 1));
        assert!(bench.cpu.regs.cop0.cause.bd());
        assert_eq!(bench.word(V0), 0);
    }
}

#[test]
fn disabled_fpu_is_reported_by_number() {
    for mut bench in with_handlers(&[NOP, coprocessor(1, 0, V0, 0)]) {
        bench.cpu.set_cop0(STATUS, USER_STATUS & !(1 << 29));
        bench.finish();
        assert_eq!(taken(&bench), (0x180, ExceptionCode::CoprocessorUnusable as u8, 1));
        assert_eq!(bench.cpu.regs.cop0.cause.ce(), 1);
    }
}

#[test]
fn interrupt_raised_while_disabled_is_taken_right_after_ei() {
    let program =
        [&li(A0, INTERRUPT)[..], &[addiu(T0, ZERO, 1), DI, sw(T0, A0, 0), NOP, EI, NOP]].concat();
    for mut bench in with_handlers(&program) {
        bench.finish();
        assert_eq!(taken(&bench), (0x200, ExceptionCode::Interrupt as u8, 7));
    }
}

#[test]
fn timer_wakes_an_idle_cpu_when_count_reaches_compare() {
    for mut bench in with_handlers(&[beq(ZERO, ZERO, -1), NOP]) {
        bench.cpu.set_cop0(COMPARE, 5000);
        assert_eq!(bench.run_for(100_000), Stop::Idle);
        bench.cpu.skip_to(100_000);
        assert_eq!(bench.cpu.cop0(COUNT), 5000);
        assert_eq!(bench.run_for(100), Stop::Trap { physical: EXIT });
        assert!(bench.cpu.regs.cop0.cause.ip7());
    }
}

#[test]
fn guest_can_remap_the_data_and_code_that_it_has_been_using() {
    const REMAPPED: u32 = 0x0400_0000;
    let remap = |physical: u32| {
        [&li(T0, physical >> 6 | 7)[..], &[mtc0(T0, 2), mtc0(T0, 3), TLBWI]].concat()
    };
    let uses = [lw(T1, A0, 8), jal(REMAPPED), addu(V1, V1, T1)];
    let setup = [lui(A0, REMAPPED >> 16), mtc0(A0, ENTRY_HI), addiu(T0, ZERO, 9), mtc0(T0, 0)];
    let program = [&setup[..], &remap(DATA), &uses, &remap(DATA + 0x1000), &uses].concat();
    for mut bench in Bench::each_core(&program) {
        bench.load(DATA, &[jr(RA), addiu(V0, V0, 1), 100]);
        bench.load(DATA + 0x1000, &[jr(RA), addiu(V0, V0, 20), 2000]);
        bench.finish();
        assert_eq!((bench.word(V0), bench.word(V1)), (21, 2100));
    }
}

#[test]
fn endless_faults_and_endless_delay_slots_still_reach_the_deadline() {
    for mut bench in Bench::each_core(&[beq(ZERO, ZERO, -1), beq(ZERO, ZERO, -1)]) {
        assert_ne!(bench.run_for(10_000), Stop::Trap { physical: EXIT });
        bench.load(0x180, &[SYSCALL]);
        bench.load(CODE, &[SYSCALL, SYSCALL]);
        assert_eq!(bench.run_for(10_000), Stop::Deadline);
        bench.assert_core_ran(bench.cpu.generated_code_runs(), 1);
    }
}
