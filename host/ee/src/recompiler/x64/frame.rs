//! Guest state on its way between [`Registers`] and the host's registers.

use super::exit::{Exit, FloatCopies, FloatRegister};
use super::host_registers::{Allocation, SCALAR_HOSTS, VECTOR_HOSTS};
use crate::clock::Ticks;
use crate::gpr::sign_extend;
use crate::{Fpu, Gpr, Registers};

/// Keeps the downcount far from overflowing when there is no deadline.
const MAX_DOWNCOUNT: Ticks = 1 << 48;

/// The host registers that carry guest state, while Rust code runs.
#[derive(Default)]
#[repr(C)]
pub struct Frame {
    pub(super) vectors: [Gpr; VECTOR_HOSTS.len()],
    pub(super) scalars: [u64; SCALAR_HOSTS.len()],
    pub(super) downcount: i64,
    /// The time at which the downcount is zero.
    pub(super) limit: Ticks,
}

impl Frame {
    /// Prepares for code that keeps registers as `allocation` says, and has yet to count
    /// `pending_ticks` that the clock already includes.
    #[inline]
    pub fn load_from(
        &mut self,
        regs: &Registers,
        allocation: &Allocation,
        limit: Ticks,
        pending_ticks: u32,
    ) {
        for (host, &guest) in self.scalars.iter_mut().zip(&allocation.scalars) {
            *host = regs.gpr[usize::from(guest) % 32].double();
        }
        if allocation.has_vectors() {
            for (host, &guest) in self.vectors.iter_mut().zip(&allocation.vectors) {
                *host = regs.gpr[usize::from(guest) % 32];
            }
        }
        let left = limit.saturating_sub(regs.clock.now).min(MAX_DOWNCOUNT) as i64;
        self.limit = regs.clock.now.wrapping_add_signed(left);
        self.downcount = left + i64::from(pending_ticks);
    }

    /// Adds the copies of FPU registers that the code expects.
    #[inline]
    pub fn copy_floats(&mut self, fpu: &Fpu, floats: &FloatCopies) {
        for (host, copy) in self.vectors.iter_mut().zip(floats) {
            match *copy {
                Some(FloatRegister::Numbered(number)) => {
                    host.set_word(fpu.fpr[usize::from(number) % 32])
                }
                Some(FloatRegister::Accumulator) => host.set_word(fpu.acc),
                None => {}
            }
        }
    }

    /// Brings `regs` up to date with code that left by `exit`, all but the PC.
    #[inline]
    pub fn store_to(&self, regs: &mut Registers, exit: &Exit) {
        for (&host, &guest) in self.scalars.iter().zip(&exit.allocation.scalars) {
            regs.gpr[usize::from(guest) % 32].set_double(host);
        }
        for guest in exit.unextended.iter() {
            regs.gpr[guest].0[0] = sign_extend(regs.gpr[guest].word());
        }
        if exit.allocation.has_vectors() {
            for (&host, &guest) in self.vectors.iter().zip(&exit.allocation.vectors) {
                regs.gpr[usize::from(guest) % 32] = host;
            }
        }
        // Empty host registers were written to register 0.
        regs.gpr[0] = Gpr::default();
        regs.clock.now =
            self.limit.wrapping_add_signed(i64::from(exit.pending_ticks) - self.downcount);
    }
}
