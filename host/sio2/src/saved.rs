//! SIO2, and what is plugged into it, in a save state.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

#[derive(Serialize, Deserialize)]
pub struct Sio2 {
    pub send3: [u32; 16],
    /// SEND1 and SEND2 of each port in turn.
    pub send1_2: [u32; 8],
    pub ctrl: u32,
    pub recv1: u32,
    pub istat: u32,
    #[serde(with = "serde_bytes")]
    pub fifo_in: Vec<u8>,
    #[serde(with = "serde_bytes")]
    pub fifo_out: Vec<u8>,
    /// What DMA has brought, in blocks of `dma_block_bytes`.
    #[serde(with = "serde_bytes")]
    pub dma_in: Vec<u8>,
    pub dma_block_bytes: u32,
    /// Each reply that waits for DMA.
    pub dma_out: Vec<ByteBuf>,
    /// The EE cycle at which the running commands end.
    pub ends_at: Option<u64>,
}

#[derive(Serialize, Deserialize)]
pub struct Ports {
    pub multitaps: [Option<Multitap>; 2],
    pub pads: [DualShock; 8],
    pub card_controllers: [CardController; 2],
    /// All that a state holds of a card's contents.
    pub card_hashes: [Option<u64>; 2],
}

#[derive(Serialize, Deserialize)]
pub struct Multitap {
    pub pad_slot: u8,
    pub card_slot: u8,
}

#[derive(Serialize, Deserialize)]
pub struct DualShock {
    pub connected: bool,
    /// Buttons, sticks and pressures.
    #[serde(with = "serde_bytes")]
    pub report: [u8; 18],
    pub in_config_mode: bool,
    pub analogue: bool,
    pub report_mask: u32,
    #[serde(with = "serde_bytes")]
    pub motor_map: [u8; 6],
    pub motors: [u8; 2],
}

#[derive(Serialize, Deserialize)]
pub struct CardController {
    pub terminator: u8,
    pub page: u32,
    pub offset: u16,
}
