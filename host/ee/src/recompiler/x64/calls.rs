//! Calls, returns and indirect jumps.
//!
//! A guest's call is a host's call, so that the host predicts the return. Beside the host's return
//! address lies the guest's; a return that does not match it empties the stack, and is looked up
//! like any other indirect jump.

use std::mem::offset_of;

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::cold::Cold;
use super::dispatcher::{CALL_STACK_SIZE, CALL_STACK_TOP};
use super::edges::Link;
use super::emitter::Emitter;
use crate::recompiler::analysis::Edge;
use crate::recompiler::jump_table::{INDEX_BITS, Slot};

const SLOT_CODE: i32 = offset_of!(Slot, code) as i32;

impl Emitter<'_> {
    /// Leaves the region for a function.
    pub(super) fn call(&mut self, edge: Edge, return_pc: u32) {
        self.prepare_to_leave_by(edge);
        self.push_return(return_pc);
        self.link_to(Link::Call, edge.pc);
        self.link_to(Link::Jump, return_pc);
    }

    /// Leaves the region for the function whose address is in eax.
    pub(super) fn call_indirectly(&mut self, return_pc: u32) {
        self.prepare_to_leave_indirectly();
        self.find_slot();
        self.push_return(return_pc);
        x64!(self.asm; call QWORD [rdx + rcx * 4 + SLOT_CODE]);
        self.link_to(Link::Jump, return_pc);
    }

    /// Leaves the region for the address in eax, which is probably where the last call came from.
    pub(super) fn return_from_call(&mut self) {
        self.prepare_to_leave_indirectly();
        let unmatched = self.asm.new_dynamic_label();
        x64!(self.asm; cdqe; cmp rax, [rsp + 8]; jne =>unmatched; ret 8; =>unmatched; or rsp, CALL_STACK_TOP);
        self.jump_through_table();
    }

    /// Leaves the region for the address in eax.
    pub(super) fn jump_indirectly(&mut self) {
        self.prepare_to_leave_indirectly();
        self.jump_through_table();
    }

    /// Jumps to the code for the address in eax.
    pub(super) fn jump_through_table(&mut self) {
        self.find_slot();
        x64!(self.asm; jmp QWORD [rdx + rcx * 4 + SLOT_CODE]);
    }

    fn prepare_to_leave_indirectly(&mut self) {
        self.prepare_to_leave();
        let deadline = self.label_for(self.env.dispatcher.deadline_indirect);
        x64!(self.asm; jle =>deadline);
    }

    /// Points `rdx + rcx * 4` at the jump table's slot for eax, or returns with a miss.
    fn find_slot(&mut self) {
        const _: () = assert!(size_of::<Slot>() == 16);
        let miss = self.label_for(self.env.dispatcher.miss);
        x64!(self.asm
            ; mov ecx, eax
            ; and ecx, INDEX_BITS as i32
            ; mov rdx, QWORD self.env.jump_table as i64
            ; cmp eax, [rdx + rcx * 4 + offset_of!(Slot, pc) as i32]
            ; jne =>miss);
    }

    /// A full stack is emptied: its entries are only hints.
    fn push_return(&mut self, return_pc: u32) {
        let (full, pushing) = (self.asm.new_dynamic_label(), self.asm.new_dynamic_label());
        x64!(self.asm; test esp, CALL_STACK_SIZE - 1; jz =>full; =>pushing; push DWORD return_pc as i32);
        self.cold.push(Cold::FullCallStack { full, pushing });
    }
}
