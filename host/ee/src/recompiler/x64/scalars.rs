//! Reading and writing the low 64 bits of guest registers, wherever they live.
//!
//! A 32-bit result in a host register is not sign-extended until something needs all 64 bits, which
//! most often nothing does before it is overwritten.

use std::mem::offset_of;

use dynasmrt::DynasmApi;

use super::emitter::Emitter;
use super::host_registers::{RAX, SCALAR_HOSTS, VECTOR_HOSTS};
use crate::recompiler::analysis::{Location, ValueInfo};
use crate::{Gpr, Registers, reg};

/// An input of a guest instruction.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Register(usize),
    Constant(i32),
}

/// An operand of a host instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operand {
    Host(u8),
    /// At this offset from rbp.
    Memory(i32),
    Immediate(i32),
}

/// How much of a value is computed with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Width {
    Word,
    Double,
}

/// Emits a two-operand instruction on a host register and any [`Operand`], at either [`Width`].
macro_rules! with_operand {
    ($asm:expr, $mnemonic:ident, $width:expr, $host:expr, $operand:expr) => {{
        let host: u8 = $host;
        match ($width, $operand) {
            (Width::Word, Operand::Host(other)) => x64!($asm; $mnemonic Rd(host), Rd(other)),
            (Width::Word, Operand::Memory(at)) => x64!($asm; $mnemonic Rd(host), [rbp + at]),
            (Width::Word, Operand::Immediate(value)) => x64!($asm; $mnemonic Rd(host), value),
            (Width::Double, Operand::Host(other)) => x64!($asm; $mnemonic Rq(host), Rq(other)),
            (Width::Double, Operand::Memory(at)) => x64!($asm; $mnemonic Rq(host), [rbp + at]),
            (Width::Double, Operand::Immediate(value)) => x64!($asm; $mnemonic Rq(host), value),
        }
    }};
}
pub(super) use with_operand;

/// A guest register's offset from rbp.
pub(super) fn offset(register: usize) -> i32 {
    (offset_of!(Registers, gpr) + register * size_of::<Gpr>()) as i32
}

impl Emitter<'_> {
    pub(super) fn location(&self, register: usize) -> Location {
        self.state.allocation.locate(register, &SCALAR_HOSTS, &VECTOR_HOSTS)
    }

    pub(super) fn known(&self, source: Source) -> ValueInfo {
        match source {
            Source::Register(register) => self.state.known[register],
            Source::Constant(value) => ValueInfo::constant(value),
        }
    }

    /// Records that `register` now holds a whole new value.
    pub(super) fn set_known(&mut self, register: usize, known: ValueInfo) {
        if register != reg::ZERO {
            self.state.known[register] = known;
            self.state.unextended.remove(register);
        }
    }

    pub(super) fn is_unextended(&self, source: Source) -> bool {
        matches!(source, Source::Register(register) if self.state.unextended.contains(register))
    }

    /// Does a sign extension that was put off. Keeps the host's flags.
    pub(super) fn extend(&mut self, register: usize) {
        if self.state.unextended.contains(register)
            && let Location::Scalar(host) = self.location(register)
        {
            x64!(self.asm; movsxd Rq(host), Rd(host));
            self.state.unextended.remove(register);
        }
    }

    pub(super) fn extend_all(&mut self) {
        self.state.unextended.iter().for_each(|register| self.extend(register));
    }

    /// Where `width` bits of `source` can be read.
    pub(super) fn operand(&mut self, source: Source, width: Width) -> Operand {
        match (source, self.known(source).constant) {
            (Source::Constant(value), _) | (_, Some(value)) => Operand::Immediate(value),
            (Source::Register(register), None) => match self.location(register) {
                Location::Scalar(host) => {
                    if width == Width::Double {
                        self.extend(register);
                    }
                    Operand::Host(host)
                }
                _ => Operand::Memory(offset(register)),
            },
        }
    }

    /// Copies `operand` to `host`, unless it is there. Keeps the host's flags.
    pub(super) fn copy(&mut self, host: u8, operand: Operand, width: Width) {
        if operand != Operand::Host(host) {
            with_operand!(self.asm, mov, width, host, operand);
        }
    }

    /// Copies the low word of `source` to a scratch register, zero-extended.
    pub(super) fn load_word(&mut self, scratch: u8, source: Source) {
        let operand = self.operand(source, Width::Word);
        self.copy(scratch, operand, Width::Word);
    }

    /// A host register that holds `width` bits of `source`: its own, or else `scratch`.
    pub(super) fn in_register(&mut self, source: Source, width: Width, scratch: u8) -> u8 {
        match self.operand(source, width) {
            Operand::Host(host) => host,
            operand => {
                self.copy(scratch, operand, width);
                scratch
            }
        }
    }

    /// The host register in which to compute a new value of `register`: its own, or else rax.
    pub(super) fn destination(&self, register: usize) -> u8 {
        match self.location(register) {
            Location::Scalar(host) => host,
            _ => RAX,
        }
    }

    /// Sets `register` to all 64 bits of `host`.
    pub(super) fn set_double(&mut self, register: usize, host: u8, known: ValueInfo) {
        match self.location(register) {
            _ if register == reg::ZERO => {}
            Location::Scalar(allocated) => self.copy(allocated, Operand::Host(host), Width::Double),
            _ => x64!(self.asm; mov [rbp + offset(register)], Rq(host)),
        }
        self.set_known(register, known);
    }

    /// Sets `register` to the sign extension of the low word of `host`.
    pub(super) fn set_word(&mut self, register: usize, host: u8, zeros: u8) {
        let known = ValueInfo::WORD.with_zeros(zeros);
        if self.location(register) == Location::Scalar(host) {
            self.set_known(register, known);
            self.state.unextended.insert(register);
        } else {
            let target = self.destination(register);
            x64!(self.asm; movsxd Rq(target), Rd(host));
            self.set_double(register, target, known);
        }
    }

    /// Sets `register` to a result of `width` in `host`.
    pub(super) fn set(&mut self, register: usize, host: u8, width: Width, known: ValueInfo) {
        match width {
            Width::Word => self.set_word(register, host, known.zeros),
            Width::Double => self.set_double(register, host, known),
        }
    }

    pub(super) fn set_constant(&mut self, register: usize, value: i32) {
        match self.location(register) {
            _ if register == reg::ZERO => {}
            Location::Scalar(allocated) => x64!(self.asm; mov Rq(allocated), value),
            _ => x64!(self.asm; mov QWORD [rbp + offset(register)], value),
        }
        self.set_known(register, ValueInfo::constant(value));
    }

    /// Sets the host's flags as for `a - b`. Uses rax.
    pub(super) fn compare(&mut self, a: Source, b: Source) {
        // Sign extension keeps both the signed and the unsigned order.
        let width = if self.known(a).is_word && self.known(b).is_word {
            Width::Word
        } else {
            Width::Double
        };
        let (a, b) = (self.in_register(a, width, RAX), self.operand(b, width));
        match (width, b) {
            (Width::Word, Operand::Immediate(0)) => x64!(self.asm; test Rd(a), Rd(a)),
            (Width::Double, Operand::Immediate(0)) => x64!(self.asm; test Rq(a), Rq(a)),
            _ => with_operand!(self.asm, cmp, width, a, b),
        }
    }
}
