//! VU1's elementary function unit.
//!
//! It evaluates fixed polynomials with the console's own adder, multiplier and divider, whatever the
//! unit's [`Mode`]. The order of the steps shows in the last bits; the order here is one that
//! reproduces all of ps2autotests' vu/lower/efu.

use crate::format::ONE;
use crate::mode::Mode;

/// Coefficients of x³, x⁵, x⁷ and x⁹.
const SINE: [u32; 4] = [0xBE2A_AAA4, 0x3C08_873E, 0xB94F_B21F, 0x362E_9C14];
/// Coefficients of x to x⁶ in the fourth root of eˣ.
const EXPONENTIAL: [u32; 6] =
    [0x3E7F_FFA8, 0x3D00_07F4, 0x3B29_D3FF, 0x3933_E553, 0x36B6_3510, 0x3539_61AC];
/// Coefficients of t, t³ and so on to t¹⁵.
const ARCTANGENT: [u32; 8] = [
    0x3F7F_FFF5,
    0xBEAA_A61C,
    0x3E4C_40A6,
    0xBE0E_6C63,
    0x3DC5_77DF,
    0xBD65_01C4,
    0x3CB3_1652,
    0xBB84_D7E7,
];
const QUARTER_PI: u32 = 0x3F49_0FDA;

/// What the unit can compute from a vector. Functions of one number take the first lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    /// x² + y² + z².
    SquareSum,
    /// 1 / (x² + y² + z²).
    ReciprocalSquareSum,
    /// √(x² + y² + z²).
    Length,
    /// 1 / √(x² + y² + z²).
    ReciprocalLength,
    /// arctan(y / x).
    ArctangentXy,
    /// arctan(z / x).
    ArctangentXz,
    /// x + y + z + w.
    Sum,
    /// √x.
    Root,
    /// 1 / √x.
    ReciprocalRoot,
    /// 1 / x.
    Reciprocal,
    /// sin x, for x within ±π/2.
    Sine,
    /// arctan x, for x not negative.
    Arctangent,
    /// e⁻ˣ, for x not negative.
    Exponential,
}

impl Function {
    /// The value that the function leaves in P.
    pub fn evaluate(self, [x, y, z, w]: [u32; 4]) -> u32 {
        let square_sum = || add(add(square(x), square(y)), square(z));
        match self {
            Self::SquareSum => square_sum(),
            Self::ReciprocalSquareSum => div(ONE, square_sum()),
            Self::Length => root(square_sum()),
            Self::ReciprocalLength => div(ONE, root(square_sum())),
            Self::ArctangentXy => arctangent(y, x),
            Self::ArctangentXz => arctangent(z, x),
            Self::Sum => add(add(add(x, y), z), w),
            Self::Root => root(x),
            Self::ReciprocalRoot => div(ONE, root(x)),
            Self::Reciprocal => div(ONE, x),
            Self::Sine => later_terms(x, square(x), &SINE).fold(x, add),
            Self::Arctangent => arctangent(x, ONE),
            Self::Exponential => div(ONE, square(square(polynomial(ONE, x, x, &EXPONENTIAL)))),
        }
    }
}

fn arctangent(y: u32, x: u32) -> u32 {
    let t = div(Mode::Exact.sub(y, x).value, add(y, x));
    polynomial(QUARTER_PI, t, square(t), &ARCTANGENT)
}

/// Sums the terms in rising order, with `constant` going in just before the last.
fn polynomial(constant: u32, x: u32, step: u32, coefficients: &[u32]) -> u32 {
    let last = coefficients.len() - 2;
    let terms = later_terms(x, step, &coefficients[1..]).enumerate();
    terms.fold(mul(coefficients[0], x), |sum, (index, term)| {
        add(if index == last { add(sum, constant) } else { sum }, term)
    })
}

/// Each coefficient times its power: x·step, x·step² and so on.
fn later_terms(x: u32, step: u32, coefficients: &[u32]) -> impl Iterator<Item = u32> {
    coefficients.iter().scan(x, move |power, &coefficient| {
        *power = mul(*power, step);
        Some(mul(*power, coefficient))
    })
}

fn add(a: u32, b: u32) -> u32 {
    Mode::Exact.add(a, b).value
}

fn mul(a: u32, b: u32) -> u32 {
    Mode::Exact.mul(a, b).value
}

fn square(a: u32) -> u32 {
    mul(a, a)
}

fn div(a: u32, b: u32) -> u32 {
    Mode::Exact.div(a, b).value
}

fn root(a: u32) -> u32 {
    Mode::Exact.sqrt(a).value
}
