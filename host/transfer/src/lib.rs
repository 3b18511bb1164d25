//! The DMAC, VIF0 and VIF1, the GIF and the GS's privileged registers.
//!
//! `dmac`, `vif`, `gif` and `gs` each hold one chip, which knows nothing of the machine. `engine`
//! wires them to each other and to the [`TransferBus`], and moves the data.
//!
//! All of it runs on the EE's thread. VU1 and the renderer lie behind [`Graphics`], which may run
//! them elsewhere; nothing here can tell.

mod bus;
mod dmac;
mod engine;
mod gif;
mod graphics;
mod gs;
mod quad;
mod vif;

pub use bus::{Event, Interrupt, Memory, Peripheral, TransferBus};
pub use dmac::ChannelId;
pub use engine::{Options, Timing, Transfer};
pub use gif::{GifTag, PacketReader, Scan};
pub use graphics::{Graphics, Horizon, Vu1Command, Vu1Place, Vu1Report, Vu1Start};
pub use gs::{GsEvent, RegisterWrite, Standard, VideoMode, VideoRegisters};
pub use quad::Quad;
pub use vif::{Fill, Unpack};

/// The saved forms of the values that other crates hold.
pub mod saved {
    pub use crate::engine::saved::Event;
    pub use crate::graphics::saved::{Vu1Command, Vu1Place, Vu1Report};
    pub use crate::gs::saved::GsEvent;
    pub use crate::vif::saved::{Fill, Unpack};
}
