//! Interrupt numbers, as ps2sdk's `IOP_IRQ_*`.

// The lines of the interrupt controller.
pub const VBLANK: u32 = 0;
pub const CDVD: u32 = 2;
/// All DMA channels share it.
pub const DMA: u32 = 3;
pub const RTC0: u32 = 4;
pub const RTC1: u32 = 5;
pub const RTC2: u32 = 6;
pub const EVBLANK: u32 = 11;
pub const RTC3: u32 = 14;
pub const RTC4: u32 = 15;
pub const RTC5: u32 = 16;

// The DMA channels of DICR.
pub const DMA_MDEC_IN: u32 = 0x20;
pub const DMA_GPU_OTC: u32 = 0x26;

// The DMA channels of DICR2.
pub const DMA_SPU2: u32 = 0x28;
pub const DMA_SIF1: u32 = 0x2B;
pub const DMA_SIO2_OUT: u32 = 0x2D;

// The software interrupts.
pub const SW1: u32 = 0x3E;
pub const SW2: u32 = 0x3F;
