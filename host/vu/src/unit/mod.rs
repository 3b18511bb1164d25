//! A unit's state, on which both cores act: its registers, pipelines and memories.

pub mod control;
pub mod flags;
pub mod flow;
pub mod micro_memory;
pub mod pipeline;
pub mod registers;

pub use control::{Fbrst, VpuStat};
pub use flow::Flow;
pub use micro_memory::MicroMemory;
pub use pipeline::{Pipeline, Wait};
pub use registers::{FMAC_LATENCY, History, Quad, Registers};

use crate::kind::Kind;
use control::number;

/// Longer than any pipeline.
const DRAIN_CYCLES: usize = 64;

/// All that VU0 or VU1 holds.
pub struct UnitState {
    pub registers: Registers,
    pub pipeline: Pipeline,
    pub flow: Flow,
    pub vpu_stat: VpuStat,
    /// Only DE and TE are ever set.
    pub fbrst: Fbrst,
    /// Cycles since the microprogram started.
    pub clock: u64,
    /// When the packet of the last XGKICK will have left.
    pub path1_free_at: u64,
    pub micro_memory: MicroMemory,
    /// Never resized or replaced, since generated code relies on its size and its address.
    pub data_memory: Vec<Quad>,
    /// That address, for macro instructions in the EE's generated code.
    pub data_address: usize,
    pub floats: float::Mode,
}

impl UnitState {
    /// An idle unit with its memories cleared.
    pub fn new(kind: Kind) -> Self {
        let mut data_memory = vec![Quad::default(); kind.quads()];
        Self {
            registers: Registers::new(),
            pipeline: Pipeline::default(),
            flow: Flow::at(0, kind),
            vpu_stat: VpuStat::empty(),
            fbrst: Fbrst::empty(),
            clock: 0,
            path1_free_at: 0,
            micro_memory: MicroMemory::new(kind),
            data_address: data_memory.as_mut_ptr() as usize,
            data_memory,
            floats: float::Mode::default(),
        }
    }

    /// Which unit it is.
    #[inline]
    pub fn kind(&self) -> Kind {
        self.micro_memory.kind()
    }

    /// The data memory, of [`Kind::quads`] quadwords.
    #[inline]
    pub fn data(&self) -> &[Quad] {
        &self.data_memory
    }

    /// The data memory, to write.
    #[inline]
    pub fn data_mut(&mut self) -> &mut [Quad] {
        &mut self.data_memory
    }

    /// The quadword that an address wraps to.
    pub fn data_index(&self, address: u16) -> usize {
        usize::from(address) & (self.kind().quads() - 1)
    }

    /// Whether a microprogram has started and not stopped.
    #[inline]
    pub fn is_running(&self) -> bool {
        self.vpu_stat.contains(VpuStat::VBS)
    }

    /// Starts the microprogram at pair `index`.
    pub fn start(&mut self, index: u16) {
        if self.is_running() {
            self.halt(VpuStat::empty());
        }
        // Flags written from outside have long since passed through the pipeline.
        self.registers.age(FMAC_LATENCY);
        self.flow = Flow::at(index, self.kind());
        self.vpu_stat = VpuStat::VBS;
        (self.clock, self.path1_free_at) = (0, 0);
    }

    /// Stops, and drains the pipelines.
    pub fn halt(&mut self, vpu_stat: VpuStat) {
        let clock = self.clock;
        let wait = self.pipeline.idle(DRAIN_CYCLES);
        self.stall(wait);
        self.clock = clock;
        self.pipeline = Pipeline::default();
        self.registers.old_vi = History::default();
        self.flow = Flow::at(self.flow.pc, self.kind());
        self.vpu_stat = vpu_stat;
    }

    /// Lets a stall pass, and takes in what arrives during it.
    pub fn stall(&mut self, wait: Wait) {
        if wait.stall > 0 {
            self.clock += wait.stall as u64;
            self.registers.age(wait.stall);
        }
        if wait.q_arrives {
            self.registers.finish_fdiv();
        }
        if wait.p_arrives {
            self.registers.p = self.registers.pending_p;
        }
    }

    /// Takes this unit's byte of a write to FBRST.
    pub fn write_fbrst(&mut self, fbrst: Fbrst) {
        self.fbrst = fbrst.latched();
        if fbrst.contains(Fbrst::RS) {
            self.halt(VpuStat::empty());
        } else if fbrst.contains(Fbrst::FB) && self.is_running() {
            self.halt(VpuStat::VFS);
        }
    }

    /// One of the unit's own control registers, by its [`number`].
    pub fn read_control(&self, index: usize) -> u32 {
        if index == number::TPC { self.flow.pc.into() } else { self.registers.control(index) }
    }
}
