//! The arithmetic operations, in either mode.

use crate::format::{Flags, HOST_MAX, MAX, Outcome, SIGN, abs, neg};
use crate::{adder, divider, multiplier, srt};

/// How closely a unit's arithmetic follows the console's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub enum Mode {
    /// The console's bits and flags.
    #[default]
    Exact,
    /// What the host gives when it rounds toward zero, flushes denormals and has its operands
    /// clamped to its range. Overflow and underflow are not flagged.
    Fast,
}

/// An operation of the multiply-add unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Arithmetic {
    /// `fs + ft`.
    Add,
    /// `fs - ft`.
    Sub,
    /// `fs * ft`.
    Mul,
    /// `acc + fs * ft`.
    Madd,
    /// `acc - fs * ft`.
    Msub,
}

impl Arithmetic {
    /// Whether the accumulator is an operand.
    pub fn accumulates(self) -> bool {
        matches!(self, Self::Madd | Self::Msub)
    }
}

fn clamp(a: u32) -> u32 {
    a & SIGN | abs(a).min(HOST_MAX)
}

fn on_host(operation: impl Fn(u32, u32) -> Outcome, a: u32, b: u32) -> Outcome {
    let Outcome { value, flags } = operation(clamp(a), clamp(b));
    Outcome { value: clamp(value), flags: flags - Flags::OVERFLOW - Flags::UNDERFLOW }
}

impl Mode {
    /// Any operation of the multiply-add unit, with operands as for [`Mode::madd`].
    pub fn apply(
        self,
        operation: Arithmetic,
        acc: u32,
        acc_overflowed: bool,
        fs: u32,
        ft: u32,
    ) -> Outcome {
        match operation {
            Arithmetic::Add => self.add(fs, ft),
            Arithmetic::Sub => self.sub(fs, ft),
            Arithmetic::Mul => self.mul(fs, ft),
            Arithmetic::Madd => self.madd(acc, acc_overflowed, fs, ft),
            Arithmetic::Msub => self.msub(acc, acc_overflowed, fs, ft),
        }
    }

    /// `a + b`.
    pub fn add(self, a: u32, b: u32) -> Outcome {
        match self {
            Self::Exact => adder::console_sum(a, b),
            Self::Fast => on_host(adder::truncated_sum, a, b),
        }
    }

    /// `a - b`.
    pub fn sub(self, a: u32, b: u32) -> Outcome {
        self.add(a, neg(b))
    }

    /// `fs * ft`. On the console the order of the operands can change the last bit.
    pub fn mul(self, fs: u32, ft: u32) -> Outcome {
        match self {
            Self::Exact => multiplier::console_product(fs, ft),
            Self::Fast => on_host(multiplier::truncated_product, fs, ft),
        }
    }

    /// `acc + fs * ft`. `acc_overflowed` says that an overflow made `acc`; it is heeded only while
    /// `acc` is the largest number.
    pub fn madd(self, acc: u32, acc_overflowed: bool, fs: u32, ft: u32) -> Outcome {
        let product = self.mul(fs, ft);
        if product.flags.contains(Flags::OVERFLOW) {
            // No accumulator brings an overflowed product back (ps2autotests, cpu/ee_fpu/muldiv).
            return Outcome {
                value: product.value,
                flags: Flags::OVERFLOW | Flags::PRODUCT_OVERFLOW,
            };
        }
        let mut sum = if acc_overflowed && abs(acc) == MAX {
            Outcome { value: acc, flags: Flags::OVERFLOW }
        } else {
            self.add(acc, product.value)
        };
        sum.flags.set(Flags::PRODUCT_UNDERFLOW, product.flags.contains(Flags::UNDERFLOW));
        sum
    }

    /// `acc - fs * ft`, otherwise as [`Mode::madd`].
    pub fn msub(self, acc: u32, acc_overflowed: bool, fs: u32, ft: u32) -> Outcome {
        self.madd(acc, acc_overflowed, neg(fs), ft)
    }

    /// `a / b`.
    pub fn div(self, a: u32, b: u32) -> Outcome {
        match self {
            Self::Exact => divider::divide(a, b, divider::console_quotient),
            Self::Fast => on_host(|a, b| divider::divide(a, b, srt::truncated_quotient), a, b),
        }
    }

    /// The square root of `a`'s magnitude.
    pub fn sqrt(self, a: u32) -> Outcome {
        match self {
            Self::Exact => divider::square_root(a, divider::console_root),
            Self::Fast => divider::square_root(clamp(a), divider::truncated_root),
        }
    }

    /// `a / sqrt(b)`, each step rounded on its own.
    pub fn rsqrt(self, a: u32, b: u32) -> Outcome {
        let root = self.sqrt(b);
        let quotient = self.div(a, root.value);
        Outcome { value: quotient.value, flags: root.flags | quotient.flags }
    }
}
