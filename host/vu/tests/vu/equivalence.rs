//! Generated code against the interpreter, on seeded random programs.

use float::Mode;
use plugstation_vu::{Core, Fbrst, Options, Quad, Stop, Vu, Vu0, disassemble};

use crate::harness::{CORES, Gif, Link, Tally, has_recompiler, options};
use crate::random::Random;

/// The mapped numbers of the status and MAC registers.
const STATUS: usize = 48;
const MAC: usize = 49;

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
    let mut tally = Tally::default();
    for seed in 0..600 {
        let mut units =
            CORES.map(|core| (Vu::vu1(Options { core, floats: mode(seed) }), Gif::default()));
        units.iter_mut().for_each(|(unit, _)| Random(seed).fill(unit));
        let mut random = Random(!seed);
        for round in 0..12 {
            let (start, budget) = (random.below(64) as u16, random.pick(&[1, 7, 40, 300, 300]));
            let fbrst = Fbrst::from_bits_truncate(random.bits() as u8) & (Fbrst::DE | Fbrst::TE);
            let [expected, actual] = units.each_mut().map(|(unit, gif)| {
                unit.write_fbrst(fbrst);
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
        tally.add([interpreted, recompiled]);
    }
    tally.assert_recompiled(90);
}

#[test]
fn loops_run_the_same_two_iterations_at_a_time() {
    let mut tally = Tally::default();
    for seed in 0..1500 {
        let [expected, actual] = CORES.map(|core| {
            let (mut unit, mut random) =
                (Vu::vu1(Options { core, floats: mode(seed) }), Random(seed));
            unit.count_paired_iterations();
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
        tally.add([&expected.1, &actual.1]);
    }
    tally.assert_recompiled(100);
    tally.assert_paired(40);
}

#[test]
fn a_plain_loop_runs_in_pairs_once_its_pipelines_are_steady() {
    let done = crate::harness::run(
        "iaddiu vi1, vi0, 100\nagain: add vf2, vf2, vf1 | iaddi vi1, vi1, -1\nmul vf3, vf1, vf1\n\
         ibne vi1, vi0, again\nnop",
        &[[1.0; 4]],
    );
    assert_eq!(done.vf(2), [100.0; 4]);
    assert_eq!(done.unit.counts().paired_iterations, if has_recompiler() { 98 } else { 0 });
}

#[test]
fn vu0_runs_the_same_under_both_cores() {
    let mut tally = Tally::default();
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
                (vu0.unit.vpu_stat(), registers(&vu0.unit, true), registers(&link.0, true))
            });
            now = later;
            assert!(
                expected == actual,
                "seed {seed}, round {round}\n{}",
                listing(&units[0].0.unit)
            );
        }
        assert!(units[0].0.unit.data() == units[1].0.unit.data(), "seed {seed}");
        tally.add(units.each_ref().map(|(vu0, _)| &vu0.unit));
    }
    tally.assert_recompiled(90);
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
    Tally::default().add(units.each_ref()).assert_recompiled(100);
}

#[test]
fn a_unit_saved_in_mid_program_carries_on_under_either_core() {
    let mut tally = Tally::default();
    for seed in 0..40 {
        let mut original = Vu::vu1(Options::default());
        Random(seed).fill(&mut original);
        original.start(0);
        original.run(30, &mut Gif::default());
        let mut snapshot = state::Snapshot::default();
        snapshot.put("vu1", &original.save()).unwrap();
        let mut loaded = CORES.map(|core| {
            let mut unit = Vu::restore_vu1(snapshot.get("vu1").unwrap()).unwrap();
            unit.configure(options(core));
            unit
        });
        let carry_on = |unit: &mut Vu| {
            let run = unit.run(200, &mut Gif::default());
            // It may have ended before it came to any generated code.
            if !unit.is_running() {
                unit.resume();
            }
            let runs = [run, unit.run(200, &mut Gif::default())];
            (runs, registers(unit, false), unit.data().to_vec())
        };
        let expected = carry_on(&mut original);
        assert!(loaded.iter_mut().all(|unit| carry_on(unit) == expected), "seed {seed}");
        tally.add(loaded.each_ref());
    }
    tally.assert_recompiled(90);
}

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
#[test]
fn generated_macro_instructions_equal_executed_ones() {
    use dynasmrt::{DynasmApi, DynasmLabelApi, dynasm};
    use float::recompiler::x64::{Address, Emitter, MXCSR};
    use plugstation_vu::MacroRun;

    const RDX: u8 = 2;
    const RDI: Address = Address { base: 7, offset: 0 };
    if !has_recompiler() {
        return;
    }
    let mut code_cache = jit::CodeCache::new(4096).unwrap();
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
            code_cache.clear();
            let mut asm = code_cache.assembler();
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
            let code = code_cache.add(&asm.finalize().unwrap()).unwrap();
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
