//! The vector units in save states. These types are a file format: see `docs/states.md`.
//!
//! An array "by age" has an item for each of the last four cycles, newest first.

mod convert;

use serde::{Deserialize, Serialize};

/// VU0, with the coprocessor's registers.
#[derive(Serialize, Deserialize)]
pub struct Vu0 {
    unit: Vu,
    /// The EE's cycle count when the microprogram started.
    started_at: u64,
    /// A D or T bit has stopped the unit, and the INTC is yet to be told.
    interrupt: bool,
    cmsar0: u16,
    cmsar1: u16,
    /// VU1's byte of FBRST.
    vu1_fbrst: u8,
    /// Control register 24.
    reserved: u16,
}

/// Either unit.
#[derive(Serialize, Deserialize)]
pub struct Vu {
    micro_memory: Vec<u64>,
    data_memory: Vec<[u32; 4]>,
    registers: Registers,
    flow: Flow,
    fmac: Fmac,
    fdiv: Fdiv,
    efu: Efu,
    ialu: Ialu,
    path1: Path1,
    /// Cycles since the microprogram started.
    clock: u64,
}

#[derive(Serialize, Deserialize)]
struct Registers {
    vf: [[u32; 4]; 32],
    vi: [u16; 16],
    acc: [u32; 4],
    i: u32,
    q: u32,
    p: u32,
    r: u32,
    top: u16,
    itop: u16,
    /// The unit's byte of each.
    vpu_stat: u8,
    fbrst: u8,
}

/// Addresses count pairs.
#[derive(Serialize, Deserialize)]
struct Flow {
    pc: u16,
    /// In a delay slot, the branch's target.
    next_pc: u16,
    /// The last pair had the E bit.
    ending: bool,
}

#[derive(Serialize, Deserialize)]
struct Fmac {
    /// What the two halves of the pair in each of the last three cycles write, newest first.
    writes: [[VfWrite; 2]; 3],
    /// The MAC flags, by age.
    mac: [u32; 4],
    /// Their union since the status flags were written, which gives ZS, SS, US and OS. By age.
    sticky_mac: [u32; 4],
    /// The clipping flags, by age.
    clip: [u32; 4],
    /// The lanes of ACC that overflowed, as a dest field.
    acc_overflow: u8,
}

/// With vf0, there is none.
#[derive(Serialize, Deserialize)]
struct VfWrite {
    vf: u8,
    dest: u8,
}

#[derive(Serialize, Deserialize)]
struct Fdiv {
    /// I, D, IS and DS, in their places in the status flags.
    flags: u32,
    /// Until the result reaches Q; 0 when idle.
    cycles_left: u8,
    result: u32,
    result_flags: u32,
}

#[derive(Serialize, Deserialize)]
struct Efu {
    /// Until the result reaches P; 0 when idle.
    cycles_left: u8,
    result: u32,
}

/// Registers are given by number, and vi0 stands for none.
#[derive(Serialize, Deserialize)]
struct Ialu {
    /// What ILW or ILWR in each of the last three cycles loads, newest first.
    loads: [u8; 3],
    /// What each pair since the last stall wrote, by age.
    writes: [u8; 4],
    /// The values that those writes replaced, which a branch may still see.
    old_values: [u32; 4],
    /// The last pair read flags.
    after_flag_read: bool,
}

/// Addresses count quadwords, and times are on the unit's clock.
#[derive(Serialize, Deserialize)]
struct Path1 {
    /// The address that the last pair's XGKICK gave.
    xgkick: Option<u16>,
    /// The packet that has begun to leave, but that the GIF has not been given.
    packet: Option<Packet>,
    /// When the last packet that it was given will have left.
    free_at: u64,
}

#[derive(Serialize, Deserialize)]
struct Packet {
    address: u16,
    started_at: u64,
}
