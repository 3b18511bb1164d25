//! Generated code against the interpreter, on seeded random programs.

use float::Mode;
use plugstation_vu::{Control, Core, Options, Quad, Stop, Vu, Vu0, disassemble};

use crate::harness::{CORES, Gif, Link};

/// The mapped numbers of the status and MAC registers.
const STATUS: usize = 48;
const MAC: usize = 49;
const END: u64 = 1 << 62;
const NOP: u64 = 0x2FF << 32 | 0x8000_033C;

struct Random(u64);

impl Random {
    fn bits(&mut self) -> u32 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 32) as u32
    }

    fn below(&mut self, limit: u32) -> u32 {
        self.bits() % limit
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize]
    }

    fn float(&mut self) -> u32 {
        let (bits, ordinary) = (self.bits(), 120 + self.below(16));
        let exponent = if self.below(6) == 0 {
            self.pick(&[0, 1, 2, 60, 64, 190, 254, 255])
        } else {
            ordinary
        };
        bits & self.pick(&[0x807F_FFFF, 0x807F_FFFF, 0x807F_0000, 0x8000_0000]) | exponent << 23
    }

    fn quad(&mut self) -> Quad {
        [0; 4].map(|_| self.float())
    }

    /// Lanes and three registers, few enough for hazards to be common.
    fn fields(&mut self, registers: u32) -> u32 {
        let lanes = if self.below(2) == 0 { 15 } else { self.below(16) };
        lanes << 21
            | self.below(registers) << 16
            | self.below(registers) << 11
            | self.below(registers) << 6
    }

    /// One of the eleven-bit codes, by its upper seven bits.
    fn long_code(&mut self, fields: u32, code: u32) -> u32 {
        fields & !0x7FF | code >> 2 << 6 | 0x3C | code & 3
    }

    fn upper(&mut self, registers: u32) -> u32 {
        let (fields, code) = (self.fields(registers), self.below(48));
        match self.below(8) {
            0 | 1 => 0x2FF,
            2..5 => fields | code,
            _ => self.long_code(fields, code),
        }
    }

    fn lower(&mut self, registers: u32, reads_status: bool) -> u32 {
        let fields = self.fields(registers);
        let (operands, near) = (fields & !0x7FF, self.below(24).wrapping_sub(10) & 0x7FF);
        match self.below(20) {
            0..3 => self.pick(&[0x00, 0x01, 0x04, 0x05]) << 25 | operands | near,
            3..5 => self.pick(&[0x08, 0x09]) << 25 | operands & 0x1F_F800 | self.below(4),
            5..8 => 1 << 31 | fields | self.pick(&[0x30, 0x31, 0x32, 0x34, 0x35]),
            8 => self.pick(&[0x10, 0x11, 0x12, 0x13, 0x15, 0x1C]) << 25 | self.bits() >> 8,
            9 if reads_status => {
                self.pick(&[0x14, 0x16, 0x17]) << 25 | operands | self.below(0x800)
            }
            9 | 10 => self.pick(&[0x18, 0x1A, 0x1B, 0x1C]) << 25 | operands,
            11 | 12 => self.pick(&[0x28, 0x29, 0x2C, 0x2D, 0x2E, 0x2F]) << 25 | operands | near,
            13 if self.below(3) == 0 => {
                self.pick(&[0x20, 0x21, 0x24, 0x25]) << 25 | operands | near
            }
            13..18 => {
                let code = 48 + self.below(20);
                1 << 31 | self.long_code(fields, code)
            }
            18 => {
                let code = 100 + self.below(28);
                1 << 31 | self.long_code(fields, code)
            }
            _ => NOP as u32,
        }
    }

    /// Code for a whole memory: a short stretch, repeated so that every jump lands in it.
    fn program(&mut self, pairs: usize) -> Vec<u64> {
        let (registers, reads_status) = (self.pick(&[3, 5, 14, 32]), self.below(2) == 0);
        let stretch: Vec<u64> = (0..64)
            .map(|_| {
                let upper = u64::from(self.upper(registers)) << 32;
                let marks = if self.below(24) == 0 {
                    self.pick(&[END, END, 1 << 61, 1 << 60, 1 << 59])
                } else {
                    0
                };
                match self.below(12) {
                    0 => upper | marks | 1 << 63 | u64::from(self.float()),
                    _ => upper | marks | u64::from(self.lower(registers, reads_status)),
                }
            })
            .collect();
        stretch.repeat(pairs / 64)
    }

    /// A counted loop of one block at address 0, followed by the program's end.
    fn counted_loop(&mut self) -> Vec<u64> {
        let (registers, length) = (self.pick(&[4, 8, 14, 32]), 2 + self.below(40));
        let mut body: Vec<u64> = Vec::new();
        while body.len() < length as usize {
            let upper = u64::from(self.upper(registers)) << 32;
            let pair = match self.below(12) {
                0 => upper | 1 << 63 | u64::from(self.ordinary_float()),
                _ => upper | u64::from(self.lower(registers.min(15), false)),
            };
            let text = disassemble(pair, 0);
            let lower = text.rsplit('|').next().unwrap().trim();
            if !["b", "ib", "j", "x", "e", "r", "mfp", "fs"]
                .iter()
                .any(|start| lower.starts_with(start))
                || lower.starts_with("rsqrt")
            {
                body.push(pair);
            }
        }
        let lower = |text| plugstation_vu::assemble(text).unwrap()[0] as u32;
        let branch = lower("a: ibgtz vi15, a") & !0x7FF | (1 - length as i32) as u32 & 0x7FF;
        let count_at = self.below(length) as usize;
        for (at, word) in [(count_at, lower("iaddi vi15, vi15, -1")), (length as usize - 2, branch)]
        {
            body[at] = body[at] & 0x7FFF_FFFF << 32 | u64::from(word);
        }
        // Flags that are read by a pair after the end are kept all along.
        let reader = if self.below(4) == 0 { "fsand vi1, 1" } else { "nop" };
        body.extend(plugstation_vu::assemble(&format!("nop [E]\nnop\n{reader}")).unwrap());
        body
    }

    fn ordinary_float(&mut self) -> u32 {
        self.bits() & self.pick(&[0x807F_FFFF, 0x807F_FFFF, 0x807F_0000])
            | (125 + self.below(4)) << 23
    }

    fn fill(&mut self, unit: &mut Vu) {
        unit.write_code(0, &self.program(unit.code().len()));
        unit.data_mut().fill_with(|| self.quad());
        (1..64).for_each(|index| {
            unit.write_mapped(index, if index < 32 { self.quad() } else { [self.below(4); 4] })
        });
    }
}

fn registers(unit: &Vu, with_flags: bool) -> Vec<Quad> {
    (0..64)
        .filter(|index| with_flags || ![STATUS, MAC].contains(index))
        .map(|index| unit.read_mapped(index))
        .collect()
}

fn listing(unit: &Vu) -> String {
    unit.code()[..64]
        .iter()
        .zip(0..)
        .map(|(&pair, pc)| format!("{:4x}: {}\n", pc * 8, disassemble(pair, pc * 8)))
        .collect()
}

fn mode(seed: u64) -> Mode {
    if seed % 4 == 3 { Mode::Fast } else { Mode::Exact }
}

#[test]
fn vu1_runs_the_same_under_both_cores() {
    for seed in 0..600 {
        let mut units =
            CORES.map(|core| (Vu::vu1(Options { core, floats: mode(seed) }), Gif::default()));
        units.iter_mut().for_each(|(unit, _)| Random(seed).fill(unit));
        let mut random = Random(!seed);
        for round in 0..12 {
            let (start, budget) = (random.below(64) as u16, random.pick(&[1, 7, 40, 300, 300]));
            let control = Control::from_bits_truncate(random.bits() as u8)
                & (Control::D_ENABLE | Control::T_ENABLE);
            let [expected, actual] = units.each_mut().map(|(unit, gif)| {
                unit.control(control);
                if !unit.is_running() {
                    unit.start(start);
                }
                let run = unit.run(budget, gif);
                // In mid-program, VU1's generated code may not have computed flags that go unread.
                (run, registers(unit, run.stop != Stop::Budget))
            });
            assert!(
                expected == actual,
                "seed {seed}, round {round}\n{expected:x?}\n{actual:x?}\n{}",
                listing(&units[0].0)
            );
        }
        let [(interpreted, expected), (recompiled, actual)] = &units;
        assert!(interpreted.data() == recompiled.data() && expected == actual, "seed {seed}");
    }
}

#[test]
fn loops_run_the_same_two_laps_at_a_time() {
    for seed in 0..1500 {
        let [expected, actual] = CORES.map(|core| {
            let (mut unit, mut random) =
                (Vu::vu1(Options { core, floats: mode(seed) }), Random(seed));
            unit.write_code(0, &random.counted_loop());
            let number = if seed % 5 == 0 { Random::float } else { Random::ordinary_float };
            unit.data_mut().fill_with(|| [0; 4].map(|_| number(&mut random)));
            let spread = random.pick(&[8, 1 << 16]);
            let states = [0; 3].map(|_| {
                (1..32).for_each(|index| {
                    unit.write_mapped(index, [0; 4].map(|_| number(&mut random)))
                });
                (33..47).for_each(|index| unit.write_mapped(index, [random.below(spread); 4]));
                unit.write_mapped(47, [random.below(14); 4]);
                unit.start(0);
                let runs = [random.below(400), 2000]
                    .map(|budget| unit.run(budget.into(), &mut Gif::default()));
                (runs, registers(&unit, !unit.is_running()))
            });
            (states, unit)
        });
        assert!(expected.0 == actual.0, "seed {seed}\n{}", listing(&expected.1));
        assert!(expected.1.data() == actual.1.data(), "seed {seed}\n{}", listing(&expected.1));
    }
}

#[test]
fn vu0_runs_the_same_under_both_cores() {
    for seed in 0..300 {
        let mut units =
            CORES.map(|core| (Vu0::new(Options { core, floats: mode(seed) }), Link::default()));
        units.iter_mut().for_each(|(vu0, _)| Random(seed).fill(&mut vu0.unit));
        let (mut random, mut now) = (Random(!seed), 0);
        for round in 0..12 {
            let (start, later) =
                (random.below(64) as u16, now + random.pick(&[1, 7, 40, 300, 300]));
            let [expected, actual] = units.each_mut().map(|(vu0, link)| {
                if !vu0.unit.is_running() {
                    vu0.start(Some(start), now);
                }
                vu0.catch_up(later, link);
                (vu0.unit.status(), registers(&vu0.unit, true), registers(&link.0, true))
            });
            now = later;
            assert!(
                expected == actual,
                "seed {seed}, round {round}\n{}",
                listing(&units[0].0.unit)
            );
        }
        assert!(units[0].0.unit.data() == units[1].0.unit.data(), "seed {seed}");
    }
}

#[test]
fn programs_uploaded_over_each_other_are_told_apart() {
    let mut random = Random(1);
    let mut units = CORES.map(|core| Vu::vu1(Options { core, floats: Mode::Exact }));
    units.iter_mut().for_each(|unit| Random(2).fill(unit));
    let pieces = [0; 6].map(|_| random.program(64));
    for round in 0..300 {
        let (piece, at, start) =
            (&pieces[round % pieces.len()], 8 * random.below(8) as usize, random.below(2) as u16);
        let [expected, actual] = units.each_mut().map(|unit| {
            unit.write_code(at, &piece[at..at + 8]);
            // Sets every flag afresh, as the last program may have been cut short.
            let preamble = plugstation_vu::assemble("add vf0, vf0, vf0 [E]\nnop").unwrap();
            unit.write_code(1000, &preamble);
            unit.start(1000);
            unit.run(10, &mut Gif::default());
            unit.start(start);
            (unit.run(100, &mut Gif::default()), registers(unit, false))
        });
        assert!(expected == actual, "round {round}");
    }
}

#[test]
fn a_unit_saved_in_mid_program_carries_on_under_either_core() {
    for seed in 0..40 {
        let mut original = Vu::vu1(Options::default());
        Random(seed).fill(&mut original);
        original.start(0);
        original.run(30, &mut Gif::default());
        let mut loaded: Vu =
            postcard::from_bytes(&postcard::to_stdvec(&original).unwrap()).unwrap();
        loaded.configure(Options {
            core: if seed % 2 == 0 { Core::Interpreter } else { Core::Recompiler },
            ..Options::default()
        });
        let [expected, actual] = [original, loaded].map(|mut unit| {
            (unit.run(200, &mut Gif::default()), registers(&unit, false), unit.data().to_vec())
        });
        assert!(expected == actual, "seed {seed}");
    }
}

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
#[test]
fn generated_macro_instructions_equal_executed_ones() {
    use dynasmrt::{DynasmApi, DynasmLabelApi, dynasm};
    use float::recompiler::x64::{Address, Emitter, MXCSR};
    use plugstation_vu::MacroRun;

    const RDX: u8 = 2;
    const RDI: Address = Address { base: 7, offset: 0 };
    if !jit::supported() {
        return;
    }
    let mut arena = jit::CodeCache::new(4096).unwrap();
    let (mut link, mut generated) = (Link::default(), 0);
    for seed in 0..200 {
        let mut units =
            [0; 2].map(|_| Vu0::new(Options { core: Core::Interpreter, floats: mode(seed) }));
        units.iter_mut().for_each(|vu0| Random(seed).fill(&mut vu0.unit));
        let mut random = Random(!seed);
        for _ in 0..40 {
            let word =
                if random.below(3) == 0 { random.lower(32, false) } else { random.upper(32) };
            let word = 0x4A00_0000 | word & 0x1FF_FFFF;
            if matches!(word & 0x3F, 0x38 | 0x39) {
                continue;
            }
            arena.clear();
            let mut asm = arena.assembler();
            let slow = asm.new_dynamic_label();
            dynasm!(asm; .arch x64; push rax; stmxcsr [rsp]; mov DWORD [rsp + 4], MXCSR as i32; ldmxcsr [rsp + 4]);
            let run = MacroRun {
                instructions: &[(word, slow)],
                mode: mode(seed),
                vu0: RDI,
                owns_all_vectors: false,
            };
            let repairs = run.emit(&mut asm);
            dynasm!(asm; .arch x64; mov eax, 1; ldmxcsr [rsp]; pop rcx; ret; =>slow; xor eax, eax; ldmxcsr [rsp]; pop rcx; ret);
            repairs.into_iter().for_each(|repair| Emitter::new(&mut asm, RDX).repair(repair));
            let code = arena.add(&asm.finalize().unwrap()).unwrap();
            // SAFETY: the code above is a function of this type, which keeps to its argument.
            let function: extern "sysv64" fn(&mut Vu0) -> bool =
                unsafe { std::mem::transmute(code) };
            units[0].execute(word, 0, &mut Link::default());
            if function(&mut units[1]) {
                generated += 1;
            } else {
                units[1].execute(word, 0, &mut link);
                link = Link::default();
            }
            let [expected, actual] = units.each_ref().map(|vu0| registers(&vu0.unit, true));
            assert!(expected == actual, "seed {seed}: {}", plugstation_vu::disassemble_macro(word));
        }
        assert!(units[0].unit.data() == units[1].unit.data(), "seed {seed}");
    }
    assert!(generated > 4000, "{generated}");
}
