//! The integer model against what is known of the console.

use std::cmp::Ordering;

use plugstation_float::efu::Function;
use plugstation_float::{self as float, Flags, MAX, Mode, ONE, Outcome, SIGN};
use proptest::prelude::*;

const EXACT: Mode = Mode::Exact;
const SMALLEST: u32 = 0x0080_0000;
const BELOW_TWO: u32 = 0x3FFF_FFFF;

fn bits(value: f32) -> u32 {
    value.to_bits()
}

fn raises(value: u32, flags: Flags) -> Outcome {
    Outcome { value, flags }
}

#[test]
fn subtraction_keeps_one_guard_bit() {
    let power = |exponent| bits(2f32.powi(exponent));
    assert_eq!(EXACT.sub(ONE, power(-24)).value, ONE - 1);
    assert_eq!(EXACT.sub(ONE, power(-25)).value, ONE);
    assert_eq!(Mode::Fast.sub(ONE, power(-25)).value, ONE - 1);
    assert_eq!(EXACT.sub(ONE, power(-24) | 0x7F_FFFF).value, ONE - 1);
}

#[test]
fn the_multiplier_can_be_a_place_short_depending_on_operand_order() {
    assert_eq!(EXACT.mul(BELOW_TWO, ONE).value, BELOW_TWO);
    assert_eq!(EXACT.mul(ONE, BELOW_TWO).value, BELOW_TWO - 1);
    assert_eq!(Mode::Fast.mul(ONE, BELOW_TWO).value, BELOW_TWO);
}

#[test]
fn the_divider_can_be_a_place_above_the_truncated_result() {
    assert_eq!(EXACT.div(ONE, bits(3.0)).value, 0x3EAA_AAAB);
    assert_eq!(Mode::Fast.div(ONE, bits(3.0)).value, 0x3EAA_AAAA);
    assert_eq!(EXACT.rsqrt(bits(3.0), bits(3.0)).value, 0x3FDD_B3D7);
    assert_eq!(EXACT.div(ONE, BELOW_TWO).value, 0x3F00_0001);
}

#[test]
fn the_top_exponent_is_an_ordinary_number() {
    let huge = 0x7F80_0000;
    assert_eq!(EXACT.mul(huge, bits(0.5)), raises(0x7F00_0000, Flags::empty()));
    assert_eq!(EXACT.sub(huge, huge), raises(0, Flags::empty()));
    assert_eq!(EXACT.sqrt(huge).value, bits(2f32.powi(64)));
}

#[test]
fn results_out_of_range_saturate_and_are_flagged() {
    assert_eq!(EXACT.add(MAX | SIGN, MAX | SIGN), raises(MAX | SIGN, Flags::OVERFLOW));
    assert_eq!(EXACT.mul(SMALLEST, bits(-0.5)), raises(SIGN, Flags::UNDERFLOW));
    assert_eq!(EXACT.sub(SMALLEST + 1, SMALLEST), raises(0, Flags::UNDERFLOW));
    assert_eq!(EXACT.div(SMALLEST, bits(4.0)), raises(0, Flags::empty()));
}

#[test]
fn denormals_are_zero_but_to_max_and_min() {
    assert_eq!(EXACT.add(5, 7), raises(0, Flags::empty()));
    assert_eq!(EXACT.mul(SIGN | 5, MAX), raises(SIGN, Flags::empty()));
    assert_eq!(float::compare(5, SIGN), Ordering::Equal);
    assert_eq!((float::max(0, 5), float::min(0, SIGN | 5)), (5, SIGN | 5));
    assert_eq!(float::max(bits(-1.0), bits(-2.0)), bits(-1.0));
}

#[test]
fn bad_divisions_and_roots_raise_their_flags() {
    assert_eq!(EXACT.div(ONE, SIGN), raises(MAX | SIGN, Flags::DIVIDE));
    assert_eq!(EXACT.div(0, 0), raises(MAX, Flags::INVALID));
    assert_eq!(EXACT.sqrt(bits(-9.0)), raises(bits(3.0), Flags::INVALID));
    assert_eq!(EXACT.rsqrt(bits(-6.0), bits(-9.0)), raises(bits(-2.0), Flags::INVALID));
}

#[test]
fn an_overflow_survives_accumulation() {
    assert_eq!(
        EXACT.msub(MAX, false, MAX, MAX),
        raises(MAX | SIGN, Flags::OVERFLOW | Flags::PRODUCT_OVERFLOW)
    );
    assert_eq!(EXACT.msub(MAX, true, MAX, ONE), raises(MAX, Flags::OVERFLOW));
    assert_eq!(EXACT.msub(MAX, false, MAX, ONE), raises(0, Flags::empty()));
    assert_eq!(EXACT.madd(ONE, false, SMALLEST, SMALLEST), raises(ONE, Flags::PRODUCT_UNDERFLOW));
}

#[test]
fn conversions_truncate_and_saturate() {
    assert_eq!(float::to_int(bits(-2.99), 4), -47i32 as u32);
    assert_eq!(
        (float::to_int(bits(65536.0), 15), float::to_int(MAX | SIGN, 0)),
        (i32::MAX as u32, i32::MIN as u32)
    );
    assert_eq!(float::from_int((1 << 25) - 1, 0), bits(33_554_430.0));
    assert_eq!(float::from_int(-6144i32 as u32, 12), bits(-1.5));
}

#[test]
fn elementary_functions_sum_their_terms_in_the_consoles_order() {
    assert_eq!(Function::Arctangent.evaluate([0; 4]), 0x33E6_0000);
    assert_eq!(Function::Exponential.evaluate([ONE; 4]), 0x3EBC_5ABF);
    assert_eq!(Function::Sine.evaluate([ONE; 4]), 0x3F57_6AA4);
}

/// The true value, truncated to a float.
fn truncate(value: f64) -> u32 {
    bits(f64::from_bits(value.to_bits() & !((1 << 29) - 1)) as f32)
}

proptest! {
    #[test]
    fn results_stay_within_a_place_of_the_truth(a in 0x3A00_0000..0x4500_0000u32, b in 0x3A00_0000..0x4500_0000u32) {
        let [x, y] = [a, b].map(|value| f64::from(f32::from_bits(value)));
        let check = |operation: fn(Mode, u32, u32) -> Outcome, truth: f64, error: i32| {
            assert_eq!(operation(Mode::Fast, a, b).value, truncate(truth));
            assert!([0, error].contains(&(operation(EXACT, a, b).value.wrapping_sub(truncate(truth)) as i32)));
        };
        check(Mode::add, x + y, 0);
        check(Mode::sub, x - y, 1);
        check(Mode::mul, x * y, -1);
        check(Mode::div, x / y, 1);
        check(|mode, a, _| mode.sqrt(a), x.sqrt(), 1);
    }

    #[test]
    fn elementary_functions_approximate_their_namesakes(x in 0.1f32..1.5, y in 0.1f32..1.5, z in 0.1f32..1.5) {
        let squares = x * x + y * y + z * z;
        for (function, truth) in [
            (Function::SquareSum, squares),
            (Function::ReciprocalSquareSum, squares.recip()),
            (Function::Length, squares.sqrt()),
            (Function::ReciprocalLength, squares.sqrt().recip()),
            (Function::ArctangentXy, y.atan2(x)),
            (Function::ArctangentXz, z.atan2(x)),
            (Function::Sum, x + y + z + 1.0),
            (Function::Root, x.sqrt()),
            (Function::ReciprocalRoot, x.sqrt().recip()),
            (Function::Reciprocal, x.recip()),
            (Function::Sine, x.sin()),
            (Function::Arctangent, x.atan()),
            (Function::Exponential, (-x).exp()),
        ] {
            let value = f32::from_bits(function.evaluate([x, y, z, 1.0].map(bits)));
            prop_assert!((value / truth - 1.0).abs() < 2e-5, "{function:?}: {value} for {truth}");
        }
    }
}
