//! The generated code against the integer model.
#![cfg(all(target_arch = "x86_64", target_os = "linux"))]

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};
use plugstation_float::recompiler::x64::{self, Address, Emitter, Job, RESULT, Xmm};
use plugstation_float::{self as float, Arithmetic, Mode, ONE, Outcome};
use proptest::prelude::*;

type Quad = [u32; 4];

const RDI: u8 = 7;
const OPERANDS: [Xmm; 3] = [Xmm(5), Xmm(6), Xmm(7)];
const ARITHMETIC: [Arithmetic; 5] =
    [Arithmetic::Add, Arithmetic::Sub, Arithmetic::Mul, Arithmetic::Madd, Arithmetic::Msub];

/// Generated code that takes fs, ft and the accumulator.
struct Routine(jit::CodeCache);

impl Routine {
    fn new(emit: impl FnOnce(&mut Emitter, DynamicLabel)) -> Self {
        let mut cache = jit::CodeCache::new(4096).unwrap();
        let mut asm = cache.assembler();
        let slow = asm.new_dynamic_label();
        dynasm!(asm; .arch x64; push rax; stmxcsr [rsp]; mov DWORD [rsp + 4], x64::MXCSR as i32; ldmxcsr [rsp + 4]);
        let mut emitter = Emitter::with_constants_in_rdx(&mut asm);
        for (index, register) in OPERANDS.into_iter().enumerate() {
            emitter.load(register, Address { base: RDI, offset: 16 * index as i32 });
        }
        emit(&mut emitter, slow);
        emitter.store(Address { base: RDI, offset: 0 }, RESULT);
        dynasm!(asm; .arch x64; mov eax, 1; ldmxcsr [rsp]; pop rcx; ret; =>slow; xor eax, eax; ldmxcsr [rsp]; pop rcx; ret);
        cache.add(&asm.finalize().unwrap()).unwrap();
        Self(cache)
    }

    fn arithmetic(operation: Arithmetic, mode: Mode, lanes: u8, watch_underflow: bool) -> Self {
        Self::new(|emitter, slow| {
            let [fs, ft, acc] = OPERANDS;
            let job = Job {
                operation,
                mode,
                fs,
                ft,
                acc,
                lanes,
                ft_is_one: false,
                watch_underflow,
                highest: None,
                slow,
            };
            let scalar = lanes == 1;
            let repair =
                if scalar { emitter.scalar_arithmetic(job) } else { emitter.arithmetic(job) };
            if let Some(repair) = repair {
                dynasm!(emitter.asm; .arch x64; jmp >done);
                emitter.repair(repair);
                dynasm!(emitter.asm; .arch x64; done:);
            }
        })
    }

    /// The result, or `None` if the code chose the slow path.
    fn run(&self, mut operands: [Quad; 3]) -> Option<Quad> {
        // SAFETY: the cache starts with a function of this type, which keeps to its argument.
        let function: extern "sysv64" fn(&mut [Quad; 3]) -> bool =
            unsafe { std::mem::transmute(self.0.addresses().start) };
        function(&mut operands).then_some(operands[0])
    }
}

/// Numbers that crowd the ends of the range and each other, with short and nearly full fractions.
fn number(random: u64) -> u32 {
    let [exponent_kind, exponent, fraction_kind, width, ..] = random.to_le_bytes().map(u32::from);
    let bits = (random >> 32) as u32;
    let exponent = match exponent_kind % 8 {
        0 => exponent,
        1 => exponent % 3,
        2 => 255 - exponent % 3,
        3 => exponent % 28,
        4 => 127 + exponent % 2,
        _ => 112 + exponent % 32,
    };
    let low = (1 << (width % 24)) - 1;
    let fraction = [bits, bits, bits & !low, bits | low, bits & low, 0, !0, bits & !0xFFFF]
        [fraction_kind as usize % 8];
    bits & float::SIGN | exponent << 23 | fraction & 0x7F_FFFF
}

fn check(cases: u32, property: impl Fn([Quad; 3])) {
    if jit::supported() {
        let config =
            ProptestConfig { cases, failure_persistence: None, ..ProptestConfig::default() };
        // One seed makes many cases, which the test runner alone would be too slow for.
        proptest!(config, |(mut state: u64)| for _ in 0..500 {
            property([[0; 4]; 3].map(|quad| quad.map(|_| {
                state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
                number(state ^ state >> 32)
            })));
        });
    }
}

#[test]
fn arithmetic_equals_the_model_or_takes_the_slow_path() {
    for (operation, mode) in
        ARITHMETIC.into_iter().flat_map(|op| [(op, Mode::Exact), (op, Mode::Fast)])
    {
        let variants =
            [(0b0001, true), (0b0010, false), (0b0100, false), (0b1000, true), (0b1111, false)];
        let routines = variants.map(|(lanes, watch)| {
            (Routine::arithmetic(operation, mode, lanes, watch), lanes, watch)
        });
        check(100, |[fs, ft, acc]| {
            let acc = acc.map(|value| mode.add(value, float::SIGN).value);
            let expected: [Outcome; 4] =
                std::array::from_fn(|i| mode.apply(operation, acc[i], false, fs[i], ft[i]));
            for (routine, lanes, watch) in &routines {
                let Some(result) = routine.run([fs, ft, acc]) else { continue };
                for i in (0..4).filter(|lane| lanes >> lane & 1 != 0) {
                    let case = (operation, mode, acc[i], fs[i], ft[i]);
                    assert_eq!(result[i], expected[i].value, "{case:x?}");
                    assert!(!expected[i].flags.contains(float::Flags::OVERFLOW), "{case:x?}");
                    assert!(!watch || expected[i].flags.is_empty(), "{case:x?}");
                }
            }
        });
    }
}

#[test]
fn short_multiplicands_and_zeros_stay_on_the_fast_path() {
    if !jit::supported() {
        return;
    }
    let routine = Routine::arithmetic(Arithmetic::Mul, Mode::Exact, 0b1111, true);
    let fs = [ONE, (-640f32).to_bits(), 255f32.to_bits(), float::SIGN];
    for low in 0..=0xFFFF {
        let ft = ONE | (low * 0x1_0001) & 0x7F_FFFF;
        assert_eq!(
            routine.run([fs, [ft; 4], fs]),
            Some(fs.map(|fs| Mode::Exact.mul(fs, ft).value)),
            "{ft:x}"
        );
    }
}

#[test]
fn ordinary_products_and_quotients_stay_on_the_fast_path() {
    let [a, b, _] = OPERANDS;
    let product = Routine::arithmetic(Arithmetic::Mul, Mode::Exact, 0b1111, true);
    let quotient = Routine::new(|emitter, slow| emitter.quotient(Mode::Exact, a, b, slow));
    check(100, |operands| {
        let operands @ [fs, ft, _] = operands.map(|quad| quad.map(|a| a & 0x80FF_FFFF | 1 << 30));
        let expected = std::array::from_fn(|i| Mode::Exact.mul(fs[i], ft[i]).value);
        assert_eq!(product.run(operands), Some(expected));
        assert_eq!(quotient.run(operands).unwrap()[0], Mode::Exact.div(fs[0], ft[0]).value);
    });
}

#[test]
fn every_root_equals_the_model() {
    if !jit::supported() {
        return;
    }
    let root = Routine::new(|emitter, slow| emitter.root(Mode::Exact, OPERANDS[0], slow));
    for operand in ONE..ONE + (1 << 24) {
        let result = root.run([[operand; 4]; 3]).map(|[first, ..]| first);
        assert_eq!(result, Some(Mode::Exact.sqrt(operand).value), "{operand:x}");
    }
}

#[test]
fn conversions_equal_the_model() {
    for bits in [0, 4, 12, 15] {
        let to_int = Routine::new(|emitter, _| emitter.float_to_int(OPERANDS[0], bits));
        let from_int = Routine::new(|emitter, _| emitter.int_to_float(OPERANDS[0], bits));
        check(20, |operands| {
            assert_eq!(
                to_int.run(operands),
                Some(operands[0].map(|a| float::to_int(a, bits.into())))
            );
            assert_eq!(
                from_int.run(operands),
                Some(operands[0].map(|a| float::from_int(a, bits.into())))
            );
        });
    }
}

#[test]
fn max_and_min_equal_the_model() {
    let [a, b, _] = OPERANDS;
    let max = Routine::new(|emitter, _| emitter.max(a, b));
    let min = Routine::new(|emitter, _| emitter.min(a, b));
    check(20, |operands @ [a, b, _]| {
        assert_eq!(max.run(operands), Some(std::array::from_fn(|i| float::max(a[i], b[i]))));
        assert_eq!(min.run(operands), Some(std::array::from_fn(|i| float::min(a[i], b[i]))));
    });
}

#[test]
fn quotients_and_roots_equal_the_model_and_raise_no_flag() {
    let [fs, ft, _] = OPERANDS;
    for mode in [Mode::Exact, Mode::Fast] {
        let quotient = Routine::new(|emitter, slow| emitter.quotient(mode, fs, ft, slow));
        let root = Routine::new(|emitter, slow| emitter.root(mode, ft, slow));
        let both = Routine::new(|emitter, slow| {
            emitter.root(mode, ft, slow);
            emitter.quotient(mode, fs, RESULT, slow);
        });
        check(100, |operands @ [[a, ..], [b, ..], _]| {
            for (routine, expected) in
                [(&quotient, mode.div(a, b)), (&root, mode.sqrt(b)), (&both, mode.rsqrt(a, b))]
            {
                if let Some([value, ..]) = routine.run(operands) {
                    assert_eq!(
                        Outcome { value, flags: float::Flags::empty() },
                        expected,
                        "{mode:?} {a:x} {b:x}"
                    );
                }
            }
            assert!(both.run([[ONE; 4], [ONE | b & 0x7F_FFFF; 4], [0; 4]]).is_some());
        });
    }
}
