//! Paths that are seldom taken, which are placed after a region's last block.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};
use float::recompiler::x64::Repair;

use super::dispatcher::CALL_STACK_TOP;
use super::emitter::{Emitter, State};
use super::host_registers::RDX;
use crate::recompiler::analysis::Edge;

/// A path that has been jumped to and not yet written.
pub(super) enum Cold {
    /// Takes an exit.
    Stub(DynamicLabel, usize),
    /// A conditional branch out of the region.
    Leave(DynamicLabel, Edge, Box<State>),
    FullCallStack {
        full: DynamicLabel,
        pushing: DynamicLabel,
    },
    /// Corrects an unusual result of the FPU's or VU0's.
    Arithmetic(Repair),
}

impl Emitter<'_> {
    /// A label that takes `exit`.
    pub(super) fn stub(&mut self, exit: usize) -> DynamicLabel {
        let label = self.asm.new_dynamic_label();
        self.cold.push(Cold::Stub(label, exit));
        label
    }

    /// A label that leaves the region along `edge`, from the present state.
    pub(super) fn leave_label(&mut self, edge: Edge) -> DynamicLabel {
        let label = self.asm.new_dynamic_label();
        self.cold.push(Cold::Leave(label, edge, Box::new(self.state.clone())));
        label
    }

    pub(super) fn cold_paths(&mut self) {
        while let Some(path) = self.cold.pop() {
            match path {
                Cold::Stub(label, exit) => {
                    x64!(self.asm; =>label);
                    self.take_exit(exit);
                }
                Cold::Leave(label, edge, state) => {
                    x64!(self.asm; =>label);
                    self.state = *state;
                    self.follow(edge, false);
                }
                Cold::FullCallStack { full, pushing } => {
                    x64!(self.asm; =>full; or rsp, CALL_STACK_TOP; jmp =>pushing)
                }
                Cold::Arithmetic(repair) => {
                    float::recompiler::x64::Emitter::new(&mut self.asm, RDX).repair(repair)
                }
            }
        }
    }
}
