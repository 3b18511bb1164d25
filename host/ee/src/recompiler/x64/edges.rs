//! Edges from a block to the next block or region: moving registers, updating the downcount, and
//! checkpoints.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::emitter::Emitter;
use super::exit::{ExitReason, NO_FLOAT_COPIES};
use super::host_registers::{Allocation, DEFAULT_ALLOCATION, SCALAR_HOSTS, VECTOR_HOSTS};
use super::patch::jump_bytes;
use super::scalars::offset;
use crate::recompiler::analysis::Edge;

/// The opcodes of the two instructions that lead from one region to another.
#[derive(Clone, Copy)]
pub(super) enum Link {
    Call = 0xE8,
    Jump = 0xE9,
}

impl Emitter<'_> {
    /// Goes along `edge`. If `is_last`, no more of this block's code follows.
    pub(super) fn follow(&mut self, edge: Edge, is_last: bool) {
        let Some(block) = edge.block else { return self.leave(edge) };
        let falls_through = is_last && block == self.next_block;
        self.prepare_for(block);
        if !edge.is_checkpoint {
            let label = self.arrive(block);
            if !falls_through {
                x64!(self.asm; jmp =>label);
            }
            return;
        }
        self.flush_ticks();
        let label = self.arrive(block);
        let exit = self.add_exit(ExitReason::Deadline { pc: edge.pc });
        if falls_through {
            let deadline = self.stub(exit);
            x64!(self.asm; jle =>deadline);
        } else {
            x64!(self.asm; jg =>label);
            self.take_exit(exit);
        }
    }

    /// The block that `edge` goes to, if a bare conditional jump can take it there once
    /// [`prepare_for`](Self::prepare_for) and [`arrive`](Self::arrive) have been called.
    pub(super) fn directly_reached(&self, edge: Edge) -> Option<usize> {
        edge.block.filter(|&block| {
            !edge.is_checkpoint && self.block_entries[block].allocation == self.state.allocation
        })
    }

    /// Puts registers where and how `block` expects them.
    pub(super) fn prepare_for(&mut self, block: usize) {
        if self.block_entries[block].info.in_edges > 1 {
            self.extend_all();
            self.state.floats = NO_FLOAT_COPIES;
        }
        self.reallocate(self.block_entries[block].allocation);
    }

    /// Agrees with `block` on the pending ticks and on what is known, and returns its label.
    /// Keeps the host's flags.
    pub(super) fn arrive(&mut self, block: usize) -> DynamicLabel {
        let entry = &mut self.block_entries[block];
        let pending_ticks = match &entry.state {
            Some(state) => state.pending_ticks,
            None if entry.info.follows_checkpoint => 0,
            None => self.state.pending_ticks,
        };
        if pending_ticks != self.state.pending_ticks {
            x64!(self.asm; lea r15, [r15 + pending_ticks.wrapping_sub(self.state.pending_ticks) as i32]);
            self.state.pending_ticks = pending_ticks;
        }
        let state = entry.state.get_or_insert_with(|| self.state.clone());
        for (known, &here) in state.known.iter_mut().zip(&self.state.known) {
            *known = known.join(here);
        }
        entry.label
    }

    fn leave(&mut self, edge: Edge) {
        self.prepare_to_leave_by(edge);
        self.link_to(Link::Jump, edge.pc);
    }

    /// Goes to the region for `pc`, or if there is none yet, returns to have it compiled.
    pub(super) fn link_to(&mut self, link: Link, pc: u32) {
        if let Some(&entry) = self.env.entries.get(&(pc, self.env.mode)) {
            let [_, displacement @ ..] = jump_bytes(self.here(), entry);
            self.asm.push(link as u8);
            return self.asm.extend(displacement);
        }
        let exit = self.add_exit(ExitReason::Link { pc, jump: self.here() });
        let unlinked = self.stub(exit);
        match link {
            Link::Call => x64!(self.asm; call =>unlinked),
            Link::Jump => x64!(self.asm; jmp =>unlinked),
        }
    }

    pub(super) fn prepare_to_leave_by(&mut self, edge: Edge) {
        self.prepare_to_leave();
        if edge.is_checkpoint {
            let exit = self.add_exit(ExitReason::Deadline { pc: edge.pc });
            let deadline = self.stub(exit);
            x64!(self.asm; jle =>deadline);
        }
    }

    /// Puts the state as it is between regions. The flags then say "greater" if time is left.
    pub(super) fn prepare_to_leave(&mut self) {
        self.extend_all();
        self.reallocate(DEFAULT_ALLOCATION);
        self.flush_ticks();
    }

    /// Takes the pending ticks from the downcount. The flags then say "greater" if any is left.
    fn flush_ticks(&mut self) {
        x64!(self.asm; sub r15, std::mem::take(&mut self.state.pending_ticks) as i32);
    }

    fn reallocate(&mut self, new: Allocation) {
        let old = self.state.allocation;
        for (host, guest) in changes(&SCALAR_HOSTS, &old.scalars, &new.scalars) {
            self.extend(guest);
            x64!(self.asm; mov [rbp + offset(guest)], Rq(host));
        }
        for (host, guest) in changes(&VECTOR_HOSTS, &old.vectors, &new.vectors) {
            x64!(self.asm; vmovdqa [rbp + offset(guest)], Rx(host));
        }
        for (host, guest) in changes(&SCALAR_HOSTS, &new.scalars, &old.scalars) {
            x64!(self.asm; mov Rq(host), [rbp + offset(guest)]);
        }
        for (host, guest) in changes(&VECTOR_HOSTS, &new.vectors, &old.vectors) {
            x64!(self.asm; vmovdqa Rx(host), [rbp + offset(guest)]);
        }
        if new.vectors != old.vectors {
            self.state.floats = NO_FLOAT_COPIES;
        }
        self.state.allocation = new;
    }
}

/// The host registers that hold a guest register in `these` and not the same one in `those`.
fn changes(hosts: &[u8], these: &[u8], those: &[u8]) -> impl Iterator<Item = (u8, usize)> {
    let slots = hosts.iter().zip(these.iter().zip(those));
    slots
        .filter(|&(_, (&this, &that))| this != 0 && this != that)
        .map(|(&host, (&guest, _))| (host, guest.into()))
}
