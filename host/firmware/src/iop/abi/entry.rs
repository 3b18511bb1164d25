//! The addresses of built-in functions.

use std::ops::Range;

use bitfield_struct::bitfield;
use serde::{Deserialize, Serialize};

/// Nothing is mapped here, yet a `j` instruction in RAM can reach it, as an import stub must.
pub const TRAP_WINDOW: Range<u32> = 0x0100_0000..0x0108_0000;

/// The part of the firmware to which a function, an event or a signal belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Owner {
    Kernel,
    Host,
    Rom,
    FileIo,
    LoadFile,
    Utilities,
    Disc,
    Pads,
    Cards,
    Sound,
}

impl Owner {
    /// Every owner, in the order in which they boot.
    pub const ALL: [Self; 10] = {
        use Owner::*;
        [Kernel, Host, Rom, FileIo, LoadFile, Utilities, Disc, Pads, Cards, Sound]
    };

    const fn into_bits(self) -> u8 {
        self as u8
    }

    const fn from_bits(bits: u8) -> Self {
        Self::ALL[bits as usize % Self::ALL.len()]
    }
}

/// The kernel's own number for each of its libraries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LibraryId {
    Sysmem = 0,
    Loadcore = 1,
    Excepman = 2,
    Intrman = 3,
    Ssbusc = 4,
    Dmacman = 5,
    Timrman = 6,
    Sysclib = 7,
    Heaplib = 8,
    Thbase = 9,
    Thevent = 10,
    Thsemap = 11,
    Thmsgbx = 12,
    Thfpool = 13,
    Thvpool = 14,
    Vblank = 15,
    Ioman = 16,
    Modload = 17,
    Stdio = 18,
    Sifman = 19,
    Sifcmd = 20,
    Secrman = 21,
    Agenda = 22,
}

impl LibraryId {
    /// The address of one of its functions.
    pub const fn entry(self, ordinal: u8) -> u32 {
        Entry::of(Owner::Kernel, self as u8, ordinal).address()
    }
}

/// A built-in function, as its offset in the trap window.
#[bitfield(u32)]
#[derive(PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    #[bits(2)]
    __: u8,
    pub ordinal: u8,
    /// The owner's own number for a library, or one of the constants below.
    #[bits(5)]
    pub library: u8,
    #[bits(4)]
    pub owner: Owner,
    #[bits(13)]
    __: u16,
}

impl Entry {
    /// The ordinal is an index into the owner's `rom_names`.
    pub const LOADS: u8 = 29;
    /// The ordinal is an operation of the owner's file device.
    pub const DEVICE: u8 = 30;
    /// The ordinal is an index into the kernel's list of built-in RPC servers.
    pub const SERVERS: u8 = 31;

    /// Where the CPU waits while no thread is ready.
    pub const IDLE: Self = Self::of(Owner::Kernel, 28, 0);
    /// The return address that leads back into a suspended built-in function.
    pub const RESUME: Self = Self::IDLE.with_ordinal(1);

    pub const fn of(owner: Owner, library: u8, ordinal: u8) -> Self {
        Self::new().with_owner(owner).with_library(library % 32).with_ordinal(ordinal)
    }

    /// The entry at `address`, taken to be in the trap window.
    pub const fn at(address: u32) -> Self {
        Self(address % (TRAP_WINDOW.end - TRAP_WINDOW.start) / 4 * 4)
    }

    pub const fn address(self) -> u32 {
        TRAP_WINDOW.start + self.0
    }
}

/// The instruction `j target`.
pub const fn jump_to(target: u32) -> u32 {
    0x0800_0000 | target >> 2 & 0x03FF_FFFF
}

/// The instruction `jr ra`.
pub const RETURN: u32 = 0x03E0_0008;

/// Ordinals from here on are not exported: they are handlers, and steps of other functions.
pub const PRIVATE: u8 = 200;
