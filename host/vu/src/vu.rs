//! A vector unit as its owner drives it: its state, and the core that runs its microprograms.

use crate::decode::Lanes;
use crate::kind::{Kind, MAPPED_QUADS};
use crate::ports::{Path1, Port};
use crate::recompiler::Recompiler;
use crate::unit::{Fbrst, Quad, UnitState, VpuStat};

/// What executes microprograms. Both give the same results in the same number of cycles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Core {
    /// Generated code where the host allows it, else the interpreter.
    #[default]
    Recompiler,
    /// The interpreter.
    Interpreter,
}

/// A unit's settings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// What executes microprograms.
    pub core: Core,
    /// How arithmetic is done.
    pub floats: float::Mode,
}

/// Why [`Vu::run`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The microprogram is over, or none was running.
    Ended,
    /// The cycles ran out; the next call carries on.
    Budget,
    /// An enabled D or T bit stopped it, which interrupts the EE.
    DebugBreak,
}

/// What one call of [`Vu::run`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    /// Cycles spent, at the EE's rate.
    pub cycles: u64,
    /// Why it returned.
    pub stop: Stop,
}

/// How much generated code has done since the unit was configured. A guest cannot see it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// The cycles that passed in generated code.
    pub recompiled_cycles: u64,
    /// The iterations of loops that ran two at a time, after [`Vu::count_paired_iterations`].
    pub paired_iterations: u64,
}

/// VU0 or VU1.
#[repr(C)]
pub struct Vu {
    /// First, for the sake of [`Vu0`](crate::Vu0)'s offsets.
    pub(crate) state: UnitState,
    recompiler: Option<Box<Recompiler>>,
    requested_core: Core,
}

impl Vu {
    /// VU1, with its memories cleared.
    pub fn vu1(options: Options) -> Self {
        let mut unit = Self::interpreted(UnitState::new(Kind::Vu1));
        unit.configure(options);
        unit
    }

    /// A unit that has yet to be configured.
    pub(crate) fn interpreted(state: UnitState) -> Self {
        Self { state, recompiler: None, requested_core: Core::Interpreter }
    }

    /// Changes the settings, and drops all generated code.
    pub fn configure(&mut self, Options { core, floats }: Options) {
        (self.requested_core, self.state.floats) = (core, floats);
        self.recompiler = match core {
            Core::Recompiler => Recompiler::new(self.state.kind()).map(Box::new),
            Core::Interpreter => None,
        };
    }

    /// The settings that were asked for.
    pub fn options(&self) -> Options {
        Options { core: self.requested_core, floats: self.state.floats }
    }

    /// The core that really runs, which is the interpreter where no code can be generated.
    pub fn core(&self) -> Core {
        if self.recompiler.is_some() { Core::Recompiler } else { Core::Interpreter }
    }

    /// What generated code has done.
    pub fn counts(&self) -> Counts {
        self.recompiler.as_ref().map_or_else(Counts::default, |recompiler| Counts {
            recompiled_cycles: recompiler.cycles(),
            paired_iterations: recompiler.paired_iterations(),
        })
    }

    /// Has the loops that are compiled from now on add to [`Counts::paired_iterations`], which
    /// costs them an instruction.
    pub fn count_paired_iterations(&mut self) {
        if let Some(recompiler) = &mut self.recompiler {
            recompiler.count_paired_iterations();
        }
    }

    /// The data memory.
    #[inline]
    pub fn data(&self) -> &[Quad] {
        self.state.data()
    }

    /// The data memory, to write.
    #[inline]
    pub fn data_mut(&mut self) -> &mut [Quad] {
        self.state.data_mut()
    }

    /// The micro memory.
    #[inline]
    pub fn code(&self) -> &[u64] {
        self.state.micro_memory.words()
    }

    /// Writes the micro memory from pair `index` on, wrapping at the end.
    pub fn write_code(&mut self, index: usize, pairs: &[u64]) {
        self.state.micro_memory.write(index, pairs);
    }

    /// Sets what XTOP reads.
    #[inline]
    pub fn set_top(&mut self, top: u16) {
        self.state.registers.top = top;
    }

    /// Sets what XITOP reads.
    #[inline]
    pub fn set_itop(&mut self, itop: u16) {
        self.state.registers.itop = itop;
    }

    /// Starts the microprogram at pair `index`. Nothing executes until the unit is run.
    pub fn start(&mut self, index: u16) {
        self.state.start(index);
    }

    /// Starts from TPC, where the last microprogram stopped.
    pub fn resume(&mut self) {
        self.start(self.state.flow.pc);
    }

    /// Runs until the microprogram stops or `budget` cycles have passed. The last pair's stall may
    /// take it beyond the budget.
    pub fn run(&mut self, budget: u64, path1: &mut dyn Path1) -> Run {
        self.run_with(budget, false, &mut Port::Path1(path1))
    }

    /// As [`Vu::run`], but it can also return at an M bit.
    pub(crate) fn run_with(&mut self, budget: u64, until_m_bit: bool, port: &mut Port) -> Run {
        let Self { state, recompiler, .. } = self;
        if !state.is_running() {
            return Run { cycles: 0, stop: Stop::Ended };
        }
        let start = state.clock;
        let limit = start.saturating_add(budget);
        while state.is_running() && state.clock < limit {
            if recompiler.as_mut().is_some_and(|recompiler| recompiler.run(state, limit)) {
                break;
            }
            if state.step(port) && until_m_bit {
                break;
            }
        }
        let stop = match state.vpu_stat {
            VpuStat::VBS => Stop::Budget,
            vpu_stat if vpu_stat.is_empty() => Stop::Ended,
            _ => Stop::DebugBreak,
        };
        Run { cycles: state.clock - start, stop }
    }

    /// Whether a microprogram has started and not stopped.
    #[inline]
    pub fn is_running(&self) -> bool {
        self.state.is_running()
    }

    /// This unit's byte of VPU_STAT.
    #[inline]
    pub fn vpu_stat(&self) -> VpuStat {
        self.state.vpu_stat
    }

    /// Takes this unit's byte of a write to FBRST.
    pub fn write_fbrst(&mut self, fbrst: Fbrst) {
        self.state.write_fbrst(fbrst);
    }

    /// A register as VU0 sees VU1's: vf0 to vf31, then the control registers by their CFC2 numbers.
    pub fn read_mapped(&self, index: usize) -> Quad {
        match index % MAPPED_QUADS {
            index @ 0..32 => self.state.registers.vf[index],
            index => [self.state.read_control(index - 32), 0, 0, 0],
        }
    }

    /// Writes a register numbered as for [`Vu::read_mapped`].
    pub fn write_mapped(&mut self, index: usize, value: Quad) {
        match index % MAPPED_QUADS {
            index @ 0..32 => self.state.registers.set_vf(index, Lanes::ALL, value),
            index => self.state.registers.set_control(index - 32, value[0]),
        }
    }
}
