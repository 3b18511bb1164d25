//! The IOP's devices in a save state. Times are in EE cycles. The drive and SIO2 have their own.

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Devices {
    pub intc: Intc,
    pub dma: Dma,
    pub sif: Sif,
    pub ilink: ILink,
    pub timers: [Timer; 6],
    /// The words from 0x1F800000 on: the scratchpad, and registers that only keep what is written.
    pub plain: Vec<u32>,
    /// Each with when it is due, in the order in which they will come.
    pub events: Vec<(Event, u64)>,
}

#[derive(Serialize, Deserialize)]
pub enum Event {
    Timer(u8),
    Spu2,
    Sio2,
    Cdvd,
}

#[derive(Serialize, Deserialize)]
pub struct Intc {
    pub i_stat: u32,
    pub i_mask: u32,
    pub i_ctrl: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Dma {
    pub channels: [Channel; 13],
    /// DPCR and DPCR2.
    pub dpcr: [u32; 2],
    /// DICR and DICR2.
    pub dicr: [u32; 2],
    pub dmacen: u32,
    pub dmacinten: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Channel {
    pub madr: u32,
    pub bcr: u32,
    pub chcr: u32,
    pub tadr: u32,
    /// Of the transfer, or of the current tag's part of it.
    pub bytes_left: u32,
    pub is_last_tag: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Sif {
    pub mscom: u32,
    pub smcom: u32,
    pub msflg: u32,
    pub smflg: u32,
    pub ctrl: u32,
    pub interrupts_ee: bool,
    pub sif0_fifo: Vec<[u32; 4]>,
    pub sif1_fifo: Vec<[u32; 4]>,
}

#[derive(Serialize, Deserialize)]
pub struct ILink {
    /// The words from 0x1F808400 on.
    pub registers: Vec<u32>,
    #[serde(with = "serde_bytes")]
    pub phy: [u8; 16],
}

#[derive(Serialize, Deserialize)]
pub struct Timer {
    /// As it was at `counted_at`.
    pub count: u32,
    pub mode: u16,
    pub target: u32,
    pub counted_at: u64,
    pub scanline_period: u64,
    pub in_vblank: bool,
}

/// How far the SPU2 has been run. The chip itself is saved as `plugin-api` lays it out.
#[derive(Serialize, Deserialize)]
pub struct Spu2Timing {
    pub now: u64,
    /// The sample at which it may next interrupt or want data.
    pub quiet_until: u64,
    /// When each core's latest burst of DMA ends.
    pub dma_ends: [u64; 2],
    pub interrupt: bool,
}
