//! The addresses of built-in functions.
//!
//! They lie in guest memory and registers, so every number here is part of the state format.

use std::ops::Range;

use bitfield_struct::bitfield;

use crate::calls;

/// Nothing is mapped here, yet a `j` instruction in RAM can reach it, as an import stub must.
pub const TRAP_WINDOW: Range<u32> = 0x0100_0000..0x0108_0000;

/// Ordinals from here on are not exported: they are handlers, and parts of other functions.
pub const FIRST_PRIVATE: u8 = 200;

/// The part of the firmware to which a function, an event or a signal belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Kernel = 0,
    Host = 1,
    Rom = 2,
    FileIo = 3,
    LoadFile = 4,
    Utilities = 5,
    Disc = 6,
    Pads = 7,
    Cards = 8,
    Sound = 9,
}

impl Owner {
    /// The owner with this number.
    pub const fn of(number: u8) -> Option<Self> {
        Some(match number {
            0 => Self::Kernel,
            1 => Self::Host,
            2 => Self::Rom,
            3 => Self::FileIo,
            4 => Self::LoadFile,
            5 => Self::Utilities,
            6 => Self::Disc,
            7 => Self::Pads,
            8 => Self::Cards,
            9 => Self::Sound,
            _ => return None,
        })
    }

    const fn into_bits(self) -> u8 {
        self as u8
    }

    /// A wild jump can name an owner that there is not. The numbers then start again.
    const fn from_bits(bits: u8) -> Self {
        match Self::of(bits) {
            Some(owner) => owner,
            None => Self::from_bits(bits - 10),
        }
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
    /// It exports nothing.
    SystemTimer = 22,
    /// [`Entry::IDLE`] and [`Entry::RESUME`], which the dispatcher handles itself.
    Dispatcher = 28,
}

impl LibraryId {
    /// The address of one of its functions.
    pub const fn entry(self, ordinal: u8) -> u32 {
        Entry::of(Owner::Kernel, self as u8, ordinal).address()
    }
}

macro_rules! trap_addresses {
    ($($library:ident),*) => {$(
        impl calls::$library {
            /// Where the firmware calls this export itself, even if a module has replaced it.
            pub(in crate::iop) const fn trap_address(self) -> u32 {
                LibraryId::$library.entry(self as u8)
            }
        }
    )*};
}
trap_addresses!(Sysmem, Thbase, Modload, Sifcmd);

/// A built-in function, as its offset in the trap window.
#[bitfield(u32)]
#[derive(PartialEq, Eq)]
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
    pub const IDLE: Self = Self::of(Owner::Kernel, LibraryId::Dispatcher as u8, 0);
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
