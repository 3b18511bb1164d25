//! The R3000A's rules, under both cores, and the recompiler against the interpreter.

use plugstation_iop::*;
use proptest::prelude::*;

const START: u32 = 0x1000;
const TRAP: u32 = 0x0100_0000;
const VECTOR: u32 = 0x80;
const DATA: u32 = 0x2000;
/// Reads give the time, and a write raises or lowers the interrupt.
const CLOCK: u32 = 0x1F80_0000;
const STEADY: u32 = 0x1F80_0004;

#[derive(Default)]
struct TestBus {
    deadline: u64,
    interrupt: bool,
    log: Vec<(u32, u64)>,
}

impl Bus for TestBus {
    fn read(&mut self, _: &mut Ram, address: u32, _: Size, now: u64) -> Option<u32> {
        self.log.push((address, now));
        if address >> 24 == EMPTY >> 24 {
            return Some(NOP);
        }
        (address >> 8 == CLOCK >> 8).then_some(if address == STEADY { 0 } else { now as u32 })
    }

    fn write(&mut self, _: &mut Ram, address: u32, _: Size, value: u32, now: u64) -> Option<()> {
        self.log.push((address, now));
        (address >> 8 == CLOCK >> 8).then(|| self.interrupt = value & 1 != 0)
    }

    fn is_steady(&self, address: u32) -> bool {
        address == STEADY
    }

    fn deadline(&self) -> u64 {
        self.deadline
    }

    fn interrupt(&self) -> bool {
        self.interrupt
    }
}

const NOP: u32 = 0;
/// 16 MiB that read as zeros.
const EMPTY: u32 = 0x1400_0000;
const LEAVE: u32 = 0x0800_0000 | TRAP >> 2;
const BEQ: u32 = 4;
const BNE: u32 = 5;
const ADDI: u32 = 8;
const ADDIU: u32 = 9;
const LWL: u32 = 34;
const LW: u32 = 35;
const LWR: u32 = 38;
const SW: u32 = 43;
const OR: u32 = 37;

fn immediate(opcode: u32, rt: u32, rs: u32, value: i32) -> u32 {
    opcode << 26 | rs << 21 | rt << 16 | value as u16 as u32
}

fn special(function: u32, rd: u32, rs: u32, rt: u32) -> u32 {
    rs << 21 | rt << 16 | rd << 11 | function
}

struct Rig {
    cpu: Cpu,
    ram: Ram,
    bus: TestBus,
    /// The core that has to do the running.
    core: Core,
    /// The runs of generated code that came before the program.
    earlier_runs: u64,
}

/// The core that should run.
fn expected_core(recompile: bool) -> Core {
    let has_recompiler = cfg!(all(target_arch = "x86_64", target_os = "linux"));
    if recompile && !has_recompiler {
        eprintln!("this host has no recompiler, so only the interpreter is tested");
    }
    if recompile && has_recompiler { Core::Recompiler } else { Core::Interpreter }
}

impl Rig {
    /// Registers 1 and up start as `values`. The program and the exception vector end in the trap.
    fn new(recompile: bool, program: &[u32], values: &[u32]) -> Self {
        let mut rig = Self {
            cpu: Cpu::new(Options { trap_window: TRAP..TRAP + 4, recompile }),
            ram: Ram::default(),
            bus: TestBus { deadline: 200, ..TestBus::default() },
            core: expected_core(recompile),
            earlier_runs: 0,
        };
        // The first blocks of a run are always interpreted, in the check for an idle loop.
        rig.put(0, &[immediate(ADDIU, 1, 1, 1), immediate(BEQ, 0, 0, -2), NOP]);
        assert_eq!(rig.run(), Stop::Deadline);
        rig.put(START, &[program, &[NOP, LEAVE, NOP]].concat());
        rig.put(VECTOR, &[LEAVE, NOP]);
        rig.put(DATA, &[0x4433_2211, 0x8877_6655]);
        rig.cpu.regs = Registers::default();
        rig.cpu.regs.gpr[1..=values.len()].copy_from_slice(values);
        (rig.cpu.regs.pc, rig.bus.deadline) = (START, 100_000);
        rig.earlier_runs = rig.cpu.generated_code_runs();
        rig
    }

    fn put(&mut self, address: u32, words: &[u32]) {
        for (at, &word) in (address..).step_by(4).zip(words) {
            self.ram.write(at, Size::Word, word);
        }
    }

    fn run(&mut self) -> Stop {
        self.cpu.run(&mut self.ram, &mut self.bus)
    }

    /// The program has run generated code under the recompiler, and none under the interpreter.
    fn assert_core_ran(&self) {
        assert_eq!(self.cpu.core(), self.core);
        let runs = self.cpu.generated_code_runs() - self.earlier_runs;
        assert_eq!(runs > 0, self.core == Core::Recompiler, "generated code ran {runs} times");
    }
}

/// The registers after a program, on which both cores agree.
fn finish(program: &[u32], values: &[u32]) -> Registers {
    let [interpreted, compiled] = [false, true].map(|recompile| {
        let mut rig = Rig::new(recompile, program, values);
        assert_eq!(rig.run(), Stop::Trap);
        rig.assert_core_ran();
        rig.cpu.regs
    });
    assert_eq!(interpreted, compiled);
    compiled
}

#[test]
fn a_load_lands_one_instruction_late() {
    let regs =
        finish(&[immediate(LW, 2, 1, 0), special(OR, 3, 2, 0), special(OR, 4, 2, 0)], &[DATA, 7]);
    assert_eq!(regs.gpr[3..5], [7, 0x4433_2211]);
}

#[test]
fn a_write_in_the_load_delay_slot_wins() {
    assert_eq!(finish(&[immediate(LW, 2, 1, 0), immediate(ADDIU, 2, 0, 5)], &[DATA]).gpr[2], 5);
}

#[test]
fn unaligned_loads_merge_with_the_one_in_flight() {
    let regs = finish(&[immediate(LWL, 2, 1, 4), immediate(LWR, 2, 1, 1)], &[DATA]);
    assert_eq!(regs.gpr[2], 0x5544_3322);
}

#[test]
fn the_delay_slot_runs_after_the_link_and_cannot_change_the_target() {
    let program = [special(9, 1, 1, 0), immediate(ADDIU, 2, 1, 0), immediate(ADDIU, 3, 0, 1)];
    assert_eq!(finish(&program, &[START + 12]).gpr[1..4], [START + 8, START + 8, 0]);
}

#[test]
fn a_jump_into_empty_space_stops_at_the_deadline() {
    const JR: u32 = 8;
    for recompile in [false, true] {
        let mut rig = Rig::new(recompile, &[special(JR, 0, 1, 0), NOP], &[EMPTY]);
        assert_eq!(rig.run(), Stop::Deadline);
        assert!(rig.cpu.now() < rig.bus.deadline + 100, "{}", rig.cpu.now());
        rig.assert_core_ran();
    }
}

#[test]
fn division_never_faults() {
    let divide = |function, values: [i32; 2]| {
        let regs = finish(&[special(function, 0, 1, 2)], &values.map(|value| value as u32));
        (regs.hi as i32, regs.lo as i32)
    };
    assert_eq!(divide(26, [9, 0]), (9, -1));
    assert_eq!(divide(26, [-9, 0]), (-9, 1));
    assert_eq!(divide(26, [i32::MIN, -1]), (0, i32::MIN));
    assert_eq!(divide(27, [-9, 0]), (-9, -1));
}

#[test]
fn an_overflow_in_a_delay_slot_names_the_branch_and_writes_nothing() {
    let regs = finish(&[immediate(BNE, 0, 0, 9), immediate(ADDI, 2, 1, 1)], &[i32::MAX as u32]);
    assert_eq!(Exception::from_code(regs.cop0.cause.exc_code()), Some(Exception::Overflow));
    assert_eq!((regs.cop0.epc, regs.cop0.cause.bd(), regs.gpr[2]), (START, true, 0));
}

#[test]
fn a_misaligned_store_records_its_address() {
    let regs = finish(&[immediate(SW, 0, 1, 2)], &[DATA]);
    assert_eq!(Exception::from_code(regs.cop0.cause.exc_code()), Some(Exception::StoreAddress));
    assert_eq!(regs.cop0.bad_vaddr, DATA + 2);
}

#[test]
fn code_that_is_overwritten_runs_as_it_now_is() {
    let program = [immediate(SW, 2, 1, 8), NOP, immediate(ADDIU, 3, 0, 1)];
    assert_eq!(finish(&program, &[START, immediate(ADDIU, 3, 0, 2)]).gpr[3], 2);
    let mut rig = Rig::new(true, &[immediate(ADDIU, 3, 0, 1)], &[]);
    for value in [1, 2, 3] {
        rig.put(START, &[immediate(ADDIU, 3, 0, value)]);
        rig.cpu.regs.pc = START;
        assert_eq!((rig.run(), rig.cpu.regs.gpr[3]), (Stop::Trap, value as u32));
    }
    rig.assert_core_ran();
}

#[test]
fn a_loop_is_idle_only_if_what_it_polls_is_steady() {
    let poll = [immediate(LW, 2, 1, 0), immediate(ADDIU, 2, 0, 0), immediate(BEQ, 0, 0, -3), NOP];
    for (address, stop) in [(DATA, Stop::Idle), (STEADY, Stop::Idle), (CLOCK, Stop::Deadline)] {
        assert_eq!(Rig::new(true, &poll, &[address]).run(), stop);
    }
}

#[test]
fn a_load_in_its_delay_slot_is_saved() {
    // The deadline falls between blocks, and each of these ends in a load.
    let program = [immediate(ADDIU, 3, 3, 1), immediate(BEQ, 0, 0, -2), immediate(LW, 2, 1, 0)];
    let mut rig = Rig::new(false, &program, &[DATA]);
    assert_eq!(rig.run(), Stop::Deadline);
    let mut saved = rig.cpu.save();
    assert_eq!(
        saved.registers.pending_load,
        saved::PendingLoad { register: 2, value: 0x4433_2211 }
    );
    let restored = Cpu::restore(saved.clone()).unwrap();
    assert_eq!((&restored.regs, restored.save()), (&rig.cpu.regs, saved.clone()));
    saved.registers.pending_load.register = 32;
    assert!(Cpu::restore(saved).is_err());
}

/// Any instruction, on few registers and with short offsets, so that instructions meet each other.
fn any_instruction() -> impl Strategy<Value = u32> {
    let register = || prop_oneof![8 => 0..8u32, 1 => Just(31)];
    let opcodes = prop_oneof![6 => 8..16u32, 4 => 32..47u32, 2 => 4..8u32, 1 => 1..2u32];
    let offset = prop_oneof![4 => (-4..5).prop_map(|words| words * 4), 1 => -9..9];
    prop_oneof![
        20 => (opcodes, register(), register(), offset).prop_map(|(op, rt, rs, at)| immediate(op, rt, rs, at)),
        16 => (0..44u32, register(), register(), register(), 0..32u32)
            .prop_map(|(function, rd, rs, rt, shift)| special(function, rd, rs, rt) | shift << 6),
        1 => (2..4u32, 0..40u32).prop_map(|(opcode, word)| opcode << 26 | (START / 4 + word)),
        1 => any::<u32>(),
    ]
}

fn any_value() -> impl Strategy<Value = u32> {
    let places = [0, 1, u32::MAX, 1 << 31, DATA, DATA | 0xA020_0000, START + 32, CLOCK];
    prop_oneof![3 => prop::sample::select(places.to_vec()), 1 => any::<u32>()]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_recompiler_agrees_with_the_interpreter_cycle_for_cycle(
        program in prop::collection::vec(any_instruction(), 1..60),
        values in prop::collection::vec(any_value(), 7),
    ) {
        let [interpreted, compiled] = [false, true].map(|recompile| {
            let mut rig = Rig::new(recompile, &program, &values);
            rig.cpu.regs.cop0.status = Status::INTERRUPTIBLE;
            let mut history = Vec::new();
            for turn in 1..40 {
                rig.bus.deadline = turn * 500;
                let stop = rig.run();
                history.push((stop, rig.cpu.now(), rig.cpu.regs.clone()));
                // Most instructions that fault would otherwise end the test early.
                if stop == Stop::Trap {
                    rig.cpu.regs.pc = START + turn as u32 % program.len() as u32 * 4;
                }
            }
            rig.assert_core_ran();
            (history, rig.bus.log, rig.ram)
        });
        prop_assert_eq!(interpreted.0, compiled.0);
        prop_assert_eq!(interpreted.1, compiled.1);
        prop_assert!(interpreted.2 == compiled.2);
    }
}
