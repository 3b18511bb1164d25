//! A vector unit: its memories, and starting, running and stopping its microprograms.

use serde::{Deserialize, Serialize};

use crate::Quad;
use crate::code::Code;
use crate::decode::Lanes;
use crate::interpreter::kick::Sending;
use crate::kind::{Kind, MAPPED_QUADS};
use crate::pipeline::Pipeline;
use crate::ports::{Control, Outside, Port, Status};
use crate::recompiler::Recompiler;
use crate::registers::{DEPTH, Registers, number};

/// Longer than any pipeline.
const DRAIN_CYCLES: usize = 64;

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

/// Where a microprogram stands, and what takes effect after its next pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Flow {
    pub pc: u16,
    pub next: u16,
    pub ending: bool,
    /// The address that an XGKICK gave.
    pub kick: Option<u16>,
    pub sending: Option<Sending>,
}

impl Flow {
    /// At `pc`, with nothing pending.
    pub fn at(pc: u16, kind: Kind) -> Self {
        Self { pc: kind.wrap(pc), next: kind.after(pc), ending: false, kick: None, sending: None }
    }

    /// Moves past a pair, before that pair has its own effect on the flow.
    pub fn advance(&mut self, kind: Kind) {
        *self = Self { sending: self.sending, ..Self::at(self.next, kind) };
    }
}

/// VU0 or VU1. After deserializing one, call [`Vu::configure`].
#[derive(Serialize, Deserialize)]
pub struct Vu {
    pub(crate) registers: Registers,
    pub(crate) pipeline: Pipeline,
    pub(crate) flow: Flow,
    pub(crate) status: Status,
    pub(crate) enables: Control,
    /// Cycles since the microprogram started.
    pub(crate) clock: u64,
    /// When the last kicked packet will have left.
    pub(crate) path_free_at: u64,
    pub(crate) code: Code,
    /// Only [`Vu::configure`] may move it.
    pub(crate) data: Vec<Quad>,
    /// Where `data` is, for macro instructions in the EE's generated code.
    #[serde(skip)]
    pub(crate) data_address: usize,
    #[serde(skip)]
    pub(crate) options: Options,
    #[serde(skip)]
    pub(crate) recompiler: Option<Box<Recompiler>>,
}

impl Vu {
    /// A unit with its memories cleared.
    pub(crate) fn new(kind: Kind, options: Options) -> Self {
        let mut unit = Self {
            registers: Registers::new(),
            pipeline: Pipeline::default(),
            flow: Flow::at(0, kind),
            status: Status::empty(),
            enables: Control::empty(),
            clock: 0,
            path_free_at: 0,
            code: Code::new(kind),
            data: Vec::new(),
            data_address: 0,
            options,
            recompiler: None,
        };
        unit.configure(options);
        unit
    }

    /// VU1, with its memories cleared.
    pub fn vu1(options: Options) -> Self {
        Self::new(Kind::Vu1, options)
    }

    /// Changes the settings, which are no part of a saved unit.
    pub fn configure(&mut self, options: Options) {
        self.options = options;
        self.data.resize(self.kind().quads(), Quad::default());
        self.data_address = self.data.as_mut_ptr() as usize;
        self.configure_recompiler();
    }

    /// Whether a saved unit could be VU1. A save state may hold anything.
    pub fn is_possible_vu1(&self) -> bool {
        self.is_possible(Kind::Vu1)
    }

    pub(crate) fn is_possible(&self, kind: Kind) -> bool {
        /// Longer than any packet takes to leave.
        const LONGEST_KICK: u64 = 1 << 16;
        self.kind() == kind
            && self.clock < 1 << 62
            && self.path_free_at <= self.clock + LONGEST_KICK
            && self.flow.sending.is_none_or(|sending| sending.since <= self.clock)
            && [self.flow.pc, self.flow.next].iter().all(|&pc| kind.wrap(pc) == pc)
    }

    /// The settings in force.
    pub fn options(&self) -> Options {
        self.options
    }

    /// The core that really runs, which is the interpreter where no code can be generated.
    pub fn core(&self) -> Core {
        if self.recompiler.is_some() { Core::Recompiler } else { Core::Interpreter }
    }

    /// Which unit it is.
    pub(crate) fn kind(&self) -> Kind {
        self.code.kind()
    }

    /// The data memory.
    pub fn data(&self) -> &[Quad] {
        &self.data
    }

    /// The data memory, to write.
    pub fn data_mut(&mut self) -> &mut [Quad] {
        &mut self.data
    }

    /// The quadword that an address wraps to.
    pub(crate) fn data_index(&self, address: u16) -> usize {
        usize::from(address) & (self.kind().quads() - 1)
    }

    /// The code memory.
    pub fn code(&self) -> &[u64] {
        self.code.words()
    }

    /// Writes code from pair `index` on, wrapping at the end.
    pub fn write_code(&mut self, index: usize, pairs: &[u64]) {
        self.code.write(index, pairs);
    }

    /// Sets what XTOP reads.
    pub fn set_top(&mut self, top: u16) {
        self.registers.top = top;
    }

    /// Sets what XITOP reads.
    pub fn set_itop(&mut self, itop: u16) {
        self.registers.itop = itop;
    }

    /// Starts the microprogram at pair `index`. Nothing executes until the unit is run.
    pub fn start(&mut self, index: u16) {
        if self.is_running() {
            self.halt(Status::empty());
        }
        // Flags written from outside have long since passed through the pipeline.
        self.registers.age(DEPTH);
        self.flow = Flow::at(index, self.kind());
        self.status = Status::BUSY;
        (self.clock, self.path_free_at) = (0, 0);
    }

    /// Starts from where the last microprogram stopped.
    pub fn resume(&mut self) {
        self.start(self.flow.pc);
    }

    /// Runs until the microprogram stops or `budget` cycles have passed. The last pair's stall may
    /// take it beyond the budget.
    pub fn run(&mut self, budget: u64, port: &mut dyn Port) -> Run {
        self.run_with(budget, false, &mut Outside::Gif(port))
    }

    /// As [`Vu::run`]. With `until_release`, an M bit ends the budget.
    pub(crate) fn run_with(
        &mut self,
        budget: u64,
        until_release: bool,
        outside: &mut Outside,
    ) -> Run {
        if !self.is_running() {
            return Run { cycles: 0, stop: Stop::Ended };
        }
        let start = self.clock;
        let limit = start.saturating_add(budget);
        while self.is_running() && self.clock < limit {
            if self.run_generated_code(limit) {
                break;
            }
            if self.step(outside) && until_release {
                break;
            }
        }
        let stop = match self.status {
            Status::BUSY => Stop::Budget,
            status if status.is_empty() => Stop::Ended,
            _ => Stop::DebugBreak,
        };
        Run { cycles: self.clock - start, stop }
    }

    /// Stops, letting everything under way arrive.
    pub(crate) fn halt(&mut self, status: Status) {
        let clock = self.clock;
        let wait = self.pipeline.idle(DRAIN_CYCLES);
        self.apply(wait);
        self.clock = clock;
        self.pipeline = Pipeline::default();
        self.registers.replaced = Default::default();
        self.flow = Flow::at(self.flow.pc, self.kind());
        self.status = status;
    }

    /// Whether a microprogram has started and not stopped.
    pub fn is_running(&self) -> bool {
        self.status.contains(Status::BUSY)
    }

    /// This unit's byte of VPU_STAT.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Takes this unit's byte of a write to FBRST.
    pub fn control(&mut self, control: Control) {
        self.enables = control.kept();
        if control.contains(Control::RESET) {
            self.halt(Status::empty());
        } else if control.contains(Control::FORCE_BREAK) && self.is_running() {
            self.halt(Status::FORCE_BREAK);
        }
    }

    /// An integer or special register, by its CFC2 number.
    pub(crate) fn read_control(&self, index: usize) -> u32 {
        if index == number::TPC { self.flow.pc.into() } else { self.registers.control(index) }
    }

    /// A register as VU0 sees VU1's: the 32 vectors, then the rest by their CFC2 numbers.
    pub fn read_mapped(&self, index: usize) -> Quad {
        match index % MAPPED_QUADS {
            index @ 0..32 => self.registers.vf[index],
            index => [self.read_control(index - 32), 0, 0, 0],
        }
    }

    /// Writes a register numbered as for [`Vu::read_mapped`].
    pub fn write_mapped(&mut self, index: usize, value: Quad) {
        match index % MAPPED_QUADS {
            index @ 0..32 => self.registers.set_vf(index, Lanes::ALL, value),
            index => self.registers.set_control(index - 32, value[0]),
        }
    }
}
