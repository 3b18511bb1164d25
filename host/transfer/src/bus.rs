//! What this crate needs of the machine around it.

use crate::dmac::ChannelId;
use crate::graphics::Graphics;
use crate::quad::Quad;

/// Something due at an emulated time. The machine keeps it and hands it back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The data that a channel last moved has had its time on the bus.
    SliceEnd(ChannelId),
    /// VIF0 checks again whether VU0 has stopped.
    Vu0Poll,
    /// PATH3, unmasked a moment ago, may start a second packet.
    Path3Grace,
    /// The SIGNAL, FINISH and LABEL writes that VU1 kicked have to be delivered now.
    Vu1Deadline,
    /// A suspended microprogram gets more cycles.
    Vu1Resume,
}

/// An INTC cause, by its bit in I_STAT.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interrupt {
    /// An unmasked flag of CSR was set.
    Gs = 0,
    /// A VIF0 command had its interrupt bit set, or was invalid.
    Vif0 = 4,
    /// The same for VIF1.
    Vif1 = 5,
    /// A microprogram stopped on a D or T bit.
    Vu1 = 7,
}

/// The far end of a DMA channel that lies outside this crate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Peripheral {
    /// The IPU's output FIFO.
    FromIpu,
    /// The IPU's input FIFO.
    ToIpu,
    /// From the IOP.
    Sif0,
    /// To the IOP.
    Sif1,
    /// Either way, for PS1 mode.
    Sif2,
}

impl Peripheral {
    pub(crate) fn channel(self) -> ChannelId {
        match self {
            Self::FromIpu => ChannelId::FromIpu,
            Self::ToIpu => ChannelId::ToIpu,
            Self::Sif0 => ChannelId::Sif0,
            Self::Sif1 => ChannelId::Sif1,
            Self::Sif2 => ChannelId::Sif2,
        }
    }
}

/// The memories that DMA reaches directly.
pub struct Memory<'a> {
    /// Main memory.
    pub ram: &'a mut [Quad],
    /// The EE's 1,024 quadwords.
    pub scratchpad: &'a mut [Quad],
}

/// The rest of the console, as the DMAC, the VIFs and the GIF reach it.
pub trait TransferBus {
    /// The time, in EE cycles.
    fn now(&self) -> u64;
    /// Schedules an event, in place of an equal one that is pending.
    fn schedule(&mut self, event: Event, at: u64);
    /// Raises an INTC line.
    fn raise(&mut self, interrupt: Interrupt);
    /// Lends main memory and the scratchpad.
    fn memory(&mut self) -> Memory<'_>;
    /// DMA has written to main memory, perhaps over recompiled code.
    fn wrote_ram(&mut self, address: u32, bytes: u32);
    /// Offers data to a peripheral, and returns how many quadwords it took.
    fn push(&mut self, to: Peripheral, data: &[Quad]) -> usize;
    /// Asks a peripheral for data, and returns how many quadwords it gave.
    fn pull(&mut self, from: Peripheral, data: &mut [Quad]) -> usize;
    /// Whether VU0 is running a microprogram.
    fn vu0_running(&mut self) -> bool;
    /// VU0's 256 quadwords of data memory.
    fn vu0_data(&mut self) -> &mut [Quad];
    /// VU0's 512 instructions.
    fn vu0_code(&mut self) -> &[u64];
    /// Writes whole instructions to VU0's code memory at a byte address, wrapping.
    fn vu0_upload(&mut self, address: u32, code: &[u32]);
    /// Starts VU0 at a byte address, or where it last stopped.
    fn vu0_start(&mut self, address: Option<u32>, itop: u32);
    /// VU1 and the renderer.
    fn graphics(&mut self) -> &mut dyn Graphics;
}

impl dyn TransferBus + '_ {
    /// Passes on the interrupt that a chip's method has returned.
    pub(crate) fn raise_if(&mut self, raised: bool, interrupt: Interrupt) {
        if raised {
            self.raise(interrupt);
        }
    }
}
