//! The multimedia instructions that use all 128 bits of HI and LO.

use std::array;

use bytemuck::cast;

use super::mmi::pick;
use super::multiply::{Division, divide_signed, divide_unsigned, signed_product, unsigned_product};
use super::{Interpreter, Outcome, reserved};
use crate::decode::{Instruction, Op};
use crate::{Gpr, Registers};

impl Interpreter<'_> {
    /// This is the last group tried, so what is not executed here is a reserved instruction.
    pub(super) fn mmi_multiply(&mut self, instruction: Instruction, rs: Gpr, rt: Gpr) -> Outcome {
        use Op::*;
        let regs = &mut *self.regs;
        match instruction.op {
            Pmthi => regs.hi = rs,
            Pmtlo => regs.lo = rs,
            PmthlLw => {
                regs.lo = pick::<4>(regs.lo, rs, |lane| [4, 1, 6, 3][lane]);
                regs.hi = pick::<4>(regs.hi, rs, |lane| [5, 1, 7, 3][lane]);
            }
            Pdivw => regs.divide_words(rs, rt, divide_signed),
            Pdivuw => regs.divide_words(rs, rt, divide_unsigned),
            Pdivbw => {
                let divisor = i32::from(rt.word() as i16) as u32;
                let divisions =
                    cast::<_, [u32; 4]>(rs).map(|dividend| divide_signed(dividend, divisor));
                regs.lo = cast(divisions.map(|division| division.quotient));
                regs.hi = cast(divisions.map(|division| division.remainder));
            }
            op => regs.gpr[instruction.rd()] = regs.multiply_lanes(op, rs, rt)?,
        }
        Ok(())
    }
}

impl Registers {
    /// Executes an instruction that writes rd, and returns rd's value.
    fn multiply_lanes(&mut self, op: Op, rs: Gpr, rt: Gpr) -> Outcome<Gpr> {
        use Op::*;
        let (a, b): ([i16; 8], [i16; 8]) = (cast(rs), cast(rt));
        let products: [i32; 8] = array::from_fn(|lane| i32::from(a[lane]) * i32::from(b[lane]));
        let sums = self.half_products();
        Ok(match op {
            Pmultw => self.multiply_words(rs, rt, |_, a, b| signed_product(a, b)),
            Pmultuw => self.multiply_words(rs, rt, |_, a, b| unsigned_product(a, b)),
            Pmaddw => {
                self.multiply_words(rs, rt, |sum, a, b| sum.wrapping_add(signed_product(a, b)))
            }
            Pmadduw => {
                self.multiply_words(rs, rt, |sum, a, b| sum.wrapping_add(unsigned_product(a, b)))
            }
            Pmsubw => {
                self.multiply_words(rs, rt, |sum, a, b| sum.wrapping_sub(signed_product(a, b)))
            }
            Pmulth => self.set_half_products(|lane| products[lane]),
            Pmaddh => self.set_half_products(|lane| sums[lane].wrapping_add(products[lane])),
            Pmsubh => self.set_half_products(|lane| sums[lane].wrapping_sub(products[lane])),
            // The odd lanes are left with one of the products, inverted for a subtraction
            // (cpu/ee_simd/muldiv).
            Phmadh => self.set_half_products(|lane| match lane % 2 {
                0 => products[lane + 1].wrapping_add(products[lane]),
                _ => products[lane],
            }),
            Phmsbh => self.set_half_products(|lane| match lane % 2 {
                0 => products[lane + 1].wrapping_sub(products[lane]),
                _ => !products[lane],
            }),
            Pmfhi => self.hi,
            Pmflo => self.lo,
            PmfhlLw => cast([sums[0], sums[2], sums[4], sums[6]]),
            PmfhlUw => cast([sums[1], sums[3], sums[5], sums[7]]),
            PmfhlLh => cast(sums.map(|sum| sum as i16)),
            PmfhlSh => cast(sums.map(|sum| sum.clamp(i16::MIN.into(), i16::MAX.into()) as i16)),
            PmfhlSlw => {
                cast([0, 1].map(|half| {
                    (self.product(half) as i64).clamp(i32::MIN.into(), i32::MAX.into())
                }))
            }
            _ => return reserved(),
        })
    }

    /// Runs both pipelines: `operation` gets the last product and the low word of each half.
    fn multiply_words(
        &mut self,
        rs: Gpr,
        rt: Gpr,
        operation: impl Fn(u64, u32, u32) -> u64,
    ) -> Gpr {
        Gpr([0, 1].map(|half| {
            let product = operation(self.product(half), rs.0[half] as u32, rt.0[half] as u32);
            self.set_product(half, product);
            product
        }))
    }

    fn divide_words(&mut self, rs: Gpr, rt: Gpr, divide: fn(u32, u32) -> Division) {
        for half in 0..2 {
            self.set_division(half, divide(rs.0[half] as u32, rt.0[half] as u32));
        }
    }

    /// The eight products of halfwords, which alternate between LO and HI in pairs.
    fn half_products(&self) -> [i32; 8] {
        cast([self.lo.0[0], self.hi.0[0], self.lo.0[1], self.hi.0[1]])
    }

    /// Sets all eight, and returns the even ones.
    fn set_half_products(&mut self, product: impl Fn(usize) -> i32) -> Gpr {
        let products: [i32; 8] = array::from_fn(product);
        [self.lo.0[0], self.hi.0[0], self.lo.0[1], self.hi.0[1]] = cast(products);
        cast([products[0], products[2], products[4], products[6]])
    }
}
