//! The sound chip: a plugin that turns register writes and DMA into samples.

mod state;

pub use state::{Spu2Core, Spu2State, Spu2Voice};

pub use crate::audio::{SAMPLE_RATE, StereoSample};

/// What the chip asks of the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spu2Signals {
    /// The interrupt address was reached since the last poll.
    pub interrupt: bool,
    /// The chip will neither interrupt nor want more streamed input before the last of this many
    /// samples has run. At least 1; `u32::MAX` means never.
    pub quiet_samples: u32,
}

/// An SPU2. The emulation thread calls it.
///
/// Its only clock is the samples that it is asked for: the host runs it up to the present before
/// any other call.
pub trait Spu2: Send {
    /// Reads the register at an even byte `offset`, below 0x800, from IOP address 0x1F900000.
    fn read(&mut self, offset: u32) -> u16;

    /// Writes a register.
    fn write(&mut self, offset: u32, value: u16);

    /// DMA to core 0 or 1. Returns how many halfwords it took, and the host offers the rest later.
    ///
    /// It takes all, except for streamed input (the core's bit in ADMAS), which takes 256 left and
    /// 256 right each time a half of its buffer has played.
    fn dma_write(&mut self, core: u32, data: &[u16]) -> usize;

    /// DMA from a core's transfer address. Fills `data`.
    fn dma_read(&mut self, core: u32, data: &mut [u16]);

    /// Runs for as many samples as fill `output`.
    fn run(&mut self, output: &mut [StereoSample]);

    /// Called after each of the calls above, or each run of them.
    fn poll(&mut self) -> Spu2Signals;

    /// Fills in the whole of `state`.
    fn save(&self, state: &mut Spu2State);

    /// Takes over from any SPU2 plugin's state. Every bit pattern has to be accepted.
    fn load(&mut self, state: &Spu2State);
}
