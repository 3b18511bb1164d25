//! LIBSD in a save state. The SPU2's registers are the chip's own.

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Libsd {
    /// By core, as are the effects.
    pub(super) channels: [Channel; 2],
    pub(super) effects: [EffectAttr; 2],
    /// For the SPU2's own interrupt.
    pub(super) intr: IntrHandler,
    /// As `sceSdSetCoreAttr` was given it.
    pub(super) spdif_mode: u16,
    /// The address of the library's own memory.
    pub(super) scratch: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Channel {
    pub intr: IntrHandler,
    pub transfer: Transfer,
    /// The half of a looping buffer that is being sent.
    pub half: u32,
}

#[derive(Serialize, Deserialize)]
pub enum Transfer {
    Idle,
    Voice,
    Block { to_spu2: bool, continuation: Continuation },
}

/// What follows when a block transfer's DMA ends.
#[derive(Serialize, Deserialize)]
pub enum Continuation {
    Nothing,
    Loop { buffer: u32, half_size: u32 },
    Handler { handler: Function, argument: u32 },
}

#[derive(Serialize, Deserialize)]
pub struct EffectAttr {
    pub mode: u32,
    pub depth: [u16; 2],
    pub delay: u32,
    pub feedback: u32,
}

#[derive(Serialize, Deserialize)]
pub struct IntrHandler {
    pub handler: Function,
    pub argument: u32,
    pub callback: Function,
}

/// A function of the guest's, or none at address 0.
#[derive(Serialize, Deserialize)]
pub struct Function {
    pub address: u32,
    pub gp: u32,
}
