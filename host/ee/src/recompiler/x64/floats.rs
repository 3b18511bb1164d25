//! Copies of the FPU's newest results, in the vector registers that the allocation leaves free.
//!
//! Memory always holds every FPU register. The copies spare a chain of operations the wait for each
//! store to reach the next load, which takes longer than the arithmetic.

use std::mem::offset_of;

use dynasmrt::DynasmApi;

use super::emitter::Emitter;
use super::exit::FloatRegister;
use super::host_registers::VECTOR_HOSTS;
use crate::Registers;

/// An FPU register's offset from rbp.
pub(super) fn offset(register: FloatRegister) -> i32 {
    match register {
        FloatRegister::Numbered(number) => {
            (offset_of!(Registers, fpu.fpr) + usize::from(number) * size_of::<u32>()) as i32
        }
        FloatRegister::Accumulator => offset_of!(Registers, fpu.acc) as i32,
    }
}

impl Emitter<'_> {
    /// A vector register whose first lane holds `register`: its copy, or else `scratch`.
    pub(super) fn float(&mut self, register: FloatRegister, scratch: u8) -> u8 {
        self.float_copy(register).unwrap_or_else(|| {
            x64!(self.asm; vmovss Rx(scratch), [rbp + offset(register)]);
            scratch
        })
    }

    pub(super) fn float_copy(&self, register: FloatRegister) -> Option<u8> {
        self.state
            .floats
            .iter()
            .position(|&copy| copy == Some(register))
            .map(|slot| VECTOR_HOSTS[slot])
    }

    /// Sets `register` to the first lane of `vector`. The copy displaces the oldest.
    pub(super) fn set_float(&mut self, register: FloatRegister, vector: u8) {
        x64!(self.asm; vmovss [rbp + offset(register)], Rx(vector));
        let state = &mut self.state;
        let mut free =
            (1..=VECTOR_HOSTS.len()).map(|step| (state.newest_float + step) % VECTOR_HOSTS.len());
        let own = state.floats.iter().position(|&copy| copy == Some(register));
        if let Some(slot) = own.or_else(|| free.find(|&slot| state.allocation.vectors[slot] == 0)) {
            state.floats[slot] = Some(register);
            if own.is_none() {
                state.newest_float = slot;
            }
            x64!(self.asm; vmovaps Rx(VECTOR_HOSTS[slot]), Rx(vector));
        }
    }
}
