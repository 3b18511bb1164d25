//! The recompiler against the interpreter, on seeded random programs: state, memory, cycles, device
//! accesses and stops must all agree.

use plugstation_ee::*;

use crate::assembler::*;
use crate::bench::*;

const DATA_SIZE: usize = 1024;
/// Registers that programs use as pointers and seldom overwrite.
const POINTERS: [usize; 4] = [SP, GP, S0, FP];
const SLICES: usize = 24;

struct Random(u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 ^ self.0 >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93).rotate_left(32)
    }

    fn below(&mut self, bound: usize) -> usize {
        self.next() as usize % bound
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Favours the values at which arithmetic has edges.
    fn word(&mut self) -> u32 {
        let (any, small) = (self.next() as u32, self.below(40) as u32);
        let float = any & 0x83FF_FFFF | 0x3E00_0000;
        self.pick(&[
            any,
            any,
            small,
            float,
            float,
            0,
            u32::MAX,
            1 << 31,
            i32::MAX as u32,
            0x8000_8000,
            0x7FFF_0080,
        ])
    }

    fn double(&mut self) -> u64 {
        let (low, high) = (self.word(), self.word());
        self.pick(&[low as i32 as u64, u64::from(high) << 32 | u64::from(low)])
    }
}

#[derive(Clone, Copy)]
enum Kind {
    Integer,
    Memory,
    Mmi,
    Fpu,
    Vu0,
    System,
    Branch,
    Anything,
}

struct Generator {
    random: Random,
    kinds: Vec<Kind>,
    /// Multimedia instructions have registers of their own, so that some get vector host registers.
    scalars: Vec<usize>,
    vectors: Vec<usize>,
    len: usize,
}

impl Generator {
    fn new(seed: u64, kinds: &[Kind]) -> Self {
        let mut random = Random(seed);
        let free: Vec<usize> =
            (0..32).filter(|register| !POINTERS.contains(register) && *register != K0).collect();
        let mut some = || (0..3 + random.below(16)).map(|_| random.pick(&free)).collect();
        let (scalars, vectors) = (some(), some());
        Self { kinds: kinds.to_vec(), scalars, vectors, len: 8 + random.below(120), random }
    }

    /// One big loop, and after it a leaf function for it to call.
    fn program(&mut self) -> Vec<u32> {
        let mut program: Vec<u32> = (0..self.len).map(|index| self.instruction(index)).collect();
        program.extend([NOP, j(CODE), addiu(K1, K1, 1)]);
        let kinds = std::mem::replace(&mut self.kinds, vec![Kind::Integer, Kind::Memory]);
        let body: Vec<u32> = (0..7).map(|_| self.instruction(0)).collect();
        program.extend([
            bne(self.scalar(), ZERO, 2),
            body[0],
            body[1],
            body[2],
            body[3],
            body[4],
            beq(self.scalar(), ZERO, 3),
            NOP,
            jr(RA),
            body[5],
            // Compilers put rare paths after the return.
            beq(ZERO, ZERO, -3),
            body[6],
        ]);
        self.kinds = kinds;
        program
    }

    fn scalar(&mut self) -> usize {
        self.random.pick(&self.scalars)
    }

    fn vector(&mut self) -> usize {
        self.random.pick(&self.vectors)
    }

    fn instruction(&mut self, index: usize) -> u32 {
        let kind = self.random.pick(&self.kinds);
        loop {
            let word = self.candidate(kind, index);
            if matches!(kind, Kind::Anything) || !disassemble(word, 0).starts_with(".word") {
                return word;
            }
        }
    }

    fn candidate(&mut self, kind: Kind, index: usize) -> u32 {
        let (a, b, c) = (self.scalar(), self.scalar(), self.scalar());
        let (u, v, w) = (self.vector(), self.vector(), self.vector());
        let random = &mut self.random;
        let (bits, value) = (random.next() as u32, random.word() as i32);
        let small = |shift: u32| (bits >> shift) as usize % 6;
        match kind {
            Kind::Integer => {
                let function =
                    random.pick(&[bits % 8, 10 + bits % 2, 0x10 + bits % 0x30, 0x21, 0x25]);
                let opcode = random.pick(&[8 + bits % 8, 9, 0x18 + bits % 2]);
                let second_pipeline = mmi(random.pick(&[bits % 5, 0x10 + bits % 0x12]), a, b, c);
                let choices = [
                    special(function, a, b, c) | random.pick(&[bits >> 27, 0, 1, 31]) << 6,
                    immediate(opcode, a, b, value),
                    second_pipeline,
                ];
                choices[random.pick(&[0, 0, 0, 0, 1, 1, 1, 2])]
            }
            Kind::Memory => {
                let opcode = random.pick(&[
                    0x20 + bits % 15,
                    0x20 + bits % 15,
                    0x1A + bits % 2,
                    0x37,
                    0x3F,
                    0x1E,
                    0x1F,
                    0x31,
                    0x39,
                ]);
                let alignment = random.pick(&[1, 4, 8, 8, 16]);
                let (pointer, offset) =
                    (random.pick(&POINTERS), random.below(256) as i32 & -alignment);
                match random.below(24) {
                    0 => immediate(opcode, a, b, offset),
                    1 => addiu(pointer, pointer, random.pick(&[-16, -4, -1, 1, 4, 16])),
                    2 => lui(
                        pointer,
                        random.pick(&[
                            DATA,
                            DATA | 0x2000_0000,
                            DATA | 1 << 31,
                            LATCH,
                            SCRATCHPAD_BASE,
                        ]) >> 16,
                    ),
                    _ => immediate(
                        opcode,
                        if matches!(opcode, 0x1E | 0x1F) { u } else { a },
                        pointer,
                        offset,
                    ),
                }
            }
            Kind::Mmi => mmi(
                random.pick(&[8, 9, 0x28, 0x29, 8, 9, 0x28, 0x30 + bits % 16]) | bits & 0x7C0,
                u,
                v,
                w,
            ),
            Kind::Fpu => match random.below(6) {
                0 => coprocessor(1, random.pick(&[0, 4, 4]), a, small(0)),
                1 => random.pick(&[
                    coprocessor(1, 2, a, 31),
                    coprocessor(1, 6, a, 31),
                    coprocessor(1, 20, 0, small(0)) | 0x60,
                ]),
                _ => {
                    coprocessor(1, 16, small(8), small(12)) | (small(16) as u32) << 6 | bits & 0x3F
                }
            },
            Kind::Vu0 => match random.below(6) {
                0 => coprocessor(2, random.pick(&[1, 5]), u, small(0)) | bits >> 31,
                1 => coprocessor(2, random.pick(&[2, 6]), a, bits as usize % 23),
                2 => immediate(random.pick(&[0x36, 0x3E]), small(0), SP, bits as i32 & 0xF0),

                _ => coprocessor(2, 16 + (bits >> 28) as usize, small(8), small(12)) | bits & 0x7FF,
            },
            Kind::System => {
                let shift_amount = immediate(1, 0x18 + bits as usize % 2, a, value);
                random.pick(&[
                    SYSCALL,
                    special(0x0D, ZERO, ZERO, ZERO),
                    EI,
                    DI,
                    mfc0(a, COUNT),
                    mfc0(a, bits as usize % 32),
                    shift_amount,
                    immediate(1, 8 + small(0), a, value),
                ])
            }
            Kind::Branch => {
                let near = (index + 9).saturating_sub(random.below(14)).min(self.len);
                let target = random.pick(&[near, near, near, bits as usize % self.len]);
                let (offset, address) =
                    (target as i32 - index as i32 - 1, |index: usize| CODE + 4 * index as u32);
                random.pick(&[
                    immediate(4 + bits % 4, a, b, offset),
                    immediate(4 + bits % 2, a, b, offset),
                    immediate(0x14 + bits % 4, a, b, offset),
                    immediate(1, bits as usize & 0x13, a, offset),
                    immediate(0x10 + bits % 3, small(8) % 4, 8, offset),
                    immediate(0x11, small(8) % 4, 8, offset),
                    j(address(target)),
                    jal(address(self.len + 3)),
                    [jal(address(target)), jr(RA), special(9, a, RA, ZERO)][small(4) / 2],
                ])
            }
            Kind::Anything => bits,
        }
    }
}

/// Every handler clears the interrupt. One for a fault skips the instruction, staying in the
/// program.
fn install_firmware(bench: &mut Bench) {
    let mask = immediate(0x0C, K0, K0, 0x1FC);
    let skip = [
        mfc0(K0, EPC),
        addiu(K0, K0, 4),
        mask,
        lui(AT, CODE >> 16),
        addu(K0, K0, AT),
        mtc0(K0, EPC),
        ERET,
    ];
    // A wild jump should not slide through megabytes of zeroes.
    (0..RAM_SIZE as u32).step_by(16 << 10).for_each(|address| bench.load(address, &[SYSCALL]));
    // VCALLMS finds a short microprogram wherever it starts.
    let microprogram =
        vu::assemble(&("add.xy vf1, vf2, vf3\n".repeat(14) + "nop [E]\nnop")).unwrap();
    bench.bus.vu0.unit.write_code(0, &microprogram.repeat(32));
    bench.load(0, &skip);
    bench.load(0x180, &skip);
    bench.load(0x200, &[lui(K0, LATCH >> 16), sw(ZERO, K0, (INTERRUPT - LATCH) as i32), ERET]);
}

fn prepare(bench: &mut Bench, program: &[u32], seed: u64) {
    let mut random = Random(seed);
    bench.load(CODE, &[program, &[j(CODE), NOP].repeat(64)].concat());
    bench.load(DATA, &(0..DATA_SIZE / 4).map(|_| random.word()).collect::<Vec<_>>());
    bench.cpu.set_cop0(STATUS, random.pick(&[USER_STATUS, USER_STATUS & !0x18]));
    let regs = &mut bench.cpu.regs;
    for register in regs.gpr[1..].iter_mut().chain([&mut regs.hi, &mut regs.lo]) {
        *register = Gpr([random.double(), random.double()]);
    }
    regs.fpu.fpr.fill_with(|| random.word());
    (1..32).for_each(|register| bench.bus.vu0.set_vf(register, [(); 4].map(|()| random.word())));
    // The frame pointer's data shares a page with the program.
    for (register, address) in
        POINTERS.into_iter().zip([DATA, DATA + 0x100, SCRATCHPAD_BASE, CODE + 0x800])
    {
        regs.gpr[register].set_word(address);
    }
    regs.gpr[RA].set_word(CODE);
    regs.pc = CODE;
}

fn observed(bench: &mut Bench) -> impl PartialEq + use<> {
    let bus = &mut bench.bus;
    let memory = [DATA, SCRATCHPAD_BASE, CODE + 0x800]
        .map(|at| bus.memory.bytes(at, DATA_SIZE).unwrap().to_vec());
    let (vu0, vu1) = bus.cop2();
    let vu0: Vec<_> =
        (0..32).map(|register| (vu0.vf(register), vu0.read_control(register, vu1))).collect();
    (memory, vu0, std::mem::take(&mut bus.accesses))
}

fn compare(kinds: &[Kind], options: Options, seeds: std::ops::Range<u64>) {
    let mut benches = [Core::Interpreter, Core::Recompiler]
        .map(|core| Bench::new(Options { core, ..options.clone() }, &[]));
    benches.iter_mut().for_each(install_firmware);
    // For each core, the programs that ran generated code.
    let mut compiled_programs = [0; 2];
    for seed in seeds.clone() {
        let runs = benches.each_ref().map(|bench| bench.cpu.generated_code_runs());
        let program = Generator::new(seed, kinds).program();
        let listing = || -> String {
            let line = |(&word, pc)| format!("{pc:06x} {}\n", disassemble(word, pc));
            program.iter().zip((CODE..).step_by(4)).map(line).collect()
        };
        benches.iter_mut().for_each(|bench| prepare(bench, &program, seed));
        let mut random = Random(!seed);
        for slice in 0..SLICES {
            let (cycles, interrupt) = (1 + random.below(300) as u64, random.below(8) == 0);
            let [reference, compiled] = benches.each_mut().map(|bench| {
                bench.bus.interrupt |= interrupt;
                let stop = bench.run_for(cycles);
                (stop, observed(bench), &bench.cpu.regs)
            });
            assert!(
                reference == compiled,
                "seed {seed}, slice {slice}\n{}{:x?}\n{:x?}",
                listing(),
                (reference.0, reference.2),
                (compiled.0, compiled.2)
            );
        }
        for (side, bench) in benches.iter().enumerate() {
            compiled_programs[side] += u64::from(bench.cpu.generated_code_runs() > runs[side]);
        }
    }
    // A program that falls straight into an idle loop is never compiled.
    for (bench, count) in benches.iter().zip(compiled_programs) {
        bench.assert_core_ran(count, (seeds.end - seeds.start) * 9 / 10);
    }
}

/// `PLUGSTATION_SEEDS` asks for a longer search than the usual one.
fn seeds(first: u64) -> std::ops::Range<u64> {
    let count = std::env::var("PLUGSTATION_SEEDS").map_or(300, |count| count.parse().unwrap());
    first << 32..(first << 32) + count
}

use Kind::*;

#[test]
fn straight_integer_code_agrees() {
    compare(&[Integer], Options::default(), seeds(1));
}

#[test]
fn loads_and_stores_agree() {
    compare(&[Memory, Memory, Integer], Options::default(), seeds(2));
}

#[test]
fn branches_loops_and_calls_agree() {
    compare(&[Integer, Integer, Integer, Integer, Memory, Branch], Options::default(), seeds(3));
}

#[test]
fn multimedia_code_agrees() {
    compare(&[Mmi, Mmi, Mmi, Mmi, Mmi, Mmi, Integer, Memory, System], Options::default(), seeds(4));
}

#[test]
fn float_code_agrees_in_both_modes() {
    for fpu in [float::Mode::Exact, float::Mode::Fast] {
        compare(
            &[Fpu, Fpu, Fpu, Vu0, Vu0, Vu0, Memory, Branch],
            Options { fpu, ..Options::default() },
            seeds(5),
        );
    }
}

#[test]
fn everything_together_agrees_at_another_cycle_rate() {
    let kinds =
        [Integer, Integer, Integer, Memory, Memory, Mmi, Mmi, Fpu, Vu0, System, Branch, Branch];
    compare(&kinds, Options { cycle_rate: 130, ..Options::default() }, seeds(6));
}

#[test]
fn arbitrary_words_agree() {
    compare(&[Anything, Integer, Integer, Integer], Options::default(), seeds(7));
}
