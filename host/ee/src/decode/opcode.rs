//! The values of fields that select a group of instructions or a coprocessor.

// The opcode field.
pub const SPECIAL: u32 = 0x00;
pub const REGIMM: u32 = 0x01;
pub const COP0: u32 = 0x10;
pub const COP1: u32 = 0x11;
pub const COP2: u32 = 0x12;
pub const MMI: u32 = 0x1C;
pub const LWC1: u32 = 0x31;
pub const LQC2: u32 = 0x36;
pub const SWC1: u32 = 0x39;
pub const SQC2: u32 = 0x3E;

// A coprocessor's rs field: a branch, an operation, and the FPU's single and word formats.
pub const BC: usize = 0x08;
pub const CO: usize = 0x10;
pub const S: usize = 0x10;
pub const W: usize = 0x14;

// MMI's function field.
pub const MMI0: usize = 0x08;
pub const MMI1: usize = 0x28;
pub const MMI2: usize = 0x09;
pub const MMI3: usize = 0x29;
pub const PMFHL: usize = 0x30;
