//! Encoders for the instructions that the tests spell out.

pub use plugstation_ee::reg::*;

pub const NOP: u32 = 0;
pub const SYSCALL: u32 = 0x0C;
pub const ERET: u32 = 0x4200_0018;
pub const EI: u32 = 0x4200_0038;
pub const DI: u32 = 0x4200_0039;
pub const TLBWI: u32 = 0x4200_0002;

pub fn immediate(opcode: u32, rt: usize, rs: usize, value: i32) -> u32 {
    opcode << 26 | (rs as u32) << 21 | (rt as u32) << 16 | value as u32 & 0xFFFF
}

pub fn special(function: u32, rd: usize, rs: usize, rt: usize) -> u32 {
    immediate(0, rt, rs, 0) | (rd as u32) << 11 | function
}

/// `function` includes the shift field, which picks within a group.
pub fn mmi(function: u32, rd: usize, rs: usize, rt: usize) -> u32 {
    0x1C << 26 | special(function, rd, rs, rt)
}

/// An instruction of a coprocessor, whose rs field is `format`.
pub fn coprocessor(number: u32, format: usize, rt: usize, rd: usize) -> u32 {
    (0x10 + number) << 26 | special(0, rd, format, rt)
}

macro_rules! immediates {
    ($($name:ident $opcode:literal)*) => {
        $(pub fn $name(rt: usize, rs: usize, value: i32) -> u32 { immediate($opcode, rt, rs, value) })*
    };
}

// A branch's value counts instructions from its delay slot.
immediates!(beq 0x04 bne 0x05 addi 0x08 addiu 0x09 ori 0x0D lw 0x23 lwr 0x26 sw 0x2B);

pub fn lui(rt: usize, value: u32) -> u32 {
    immediate(0x0F, rt, ZERO, value as i32)
}

pub fn li(rt: usize, value: u32) -> [u32; 2] {
    [lui(rt, value >> 16), ori(rt, rt, value as i32)]
}

pub fn j(target: u32) -> u32 {
    0x02 << 26 | target >> 2 & 0x03FF_FFFF
}

pub fn jal(target: u32) -> u32 {
    j(target) | 1 << 26
}

pub fn jr(rs: usize) -> u32 {
    special(0x08, ZERO, rs, ZERO)
}

pub fn addu(rd: usize, rs: usize, rt: usize) -> u32 {
    special(0x21, rd, rs, rt)
}

pub fn mfc0(rt: usize, register: usize) -> u32 {
    coprocessor(0, 0, rt, register)
}

pub fn mtc0(rt: usize, register: usize) -> u32 {
    coprocessor(0, 4, rt, register)
}
