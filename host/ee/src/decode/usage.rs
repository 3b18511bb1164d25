//! Which general registers an instruction uses, as its operands in the table say.

use std::ops::BitOr;

use super::{Instruction, Operand};

/// A set of general registers. Register 0, being constant, is never in one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct RegisterSet(u32);

impl RegisterSet {
    pub const EMPTY: Self = Self(0);
    pub const ALL: Self = Self(!1);

    pub fn contains(self, register: usize) -> bool {
        self.0 >> register & 1 != 0
    }

    pub fn insert(&mut self, register: usize) {
        self.0 |= 1 << register & Self::ALL.0;
    }

    pub fn remove(&mut self, register: usize) {
        self.0 &= !(1 << register);
    }

    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn iter(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let register = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
            self.remove(register);
            Some(register)
        })
    }
}

impl BitOr for RegisterSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// An instruction's use of the general registers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    pub read: RegisterSet,
    pub written: RegisterSet,
    /// Those used as 64 bits or fewer.
    pub scalar: RegisterSet,
    /// Those used as 128 bits.
    pub vector: RegisterSet,
}

impl Instruction {
    pub fn usage(self) -> Usage {
        use Operand::*;
        let mut usage = Usage::default();
        for &operand in self.entry().operands {
            let register = match operand {
                Rs | Qs | Address => self.rs(),
                Rt | RtOut | RtMerged | Qt | QtOut => self.rt(),
                Rd | RdMerged | Qd => self.rd(),
                _ => continue,
            };
            if !matches!(operand, RtOut | Rd | QtOut | Qd) {
                usage.read.insert(register);
            }
            if !matches!(operand, Rs | Qs | Address | Rt | Qt) {
                usage.written.insert(register);
            }
            if matches!(operand, Qs | Qt | QtOut | Qd) {
                &mut usage.vector
            } else {
                &mut usage.scalar
            }
            .insert(register);
        }
        if let Some(branch) = self.branch(0) {
            usage.written.insert(branch.link);
            usage.scalar.insert(branch.link);
        }
        usage
    }
}
