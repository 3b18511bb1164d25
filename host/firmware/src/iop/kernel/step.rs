//! The steps at which a suspended function of the kernel goes on.
//!
//! A frame on the guest's stack holds the number, so each is part of the state format. So is the
//! order in which a function keeps values in `Call::locals`. `gets`, `fdgets` and `prnt` count
//! characters in their steps.

/// The function has just been called.
pub const START: u32 = 0;
/// The function is suspended in one place only, and goes on from there.
pub const RESUMED: u32 = 1;

/// The functions of `modload` that load a module, call its entry, or do both.
pub mod modload {
    pub const FILE_READ: u32 = 1;
    pub const ENTRY_RETURNED: u32 = 100;
}

/// `LoadModuleWithOption`, after each of the program's functions and after `open`.
pub mod with_option {
    pub const BEFORE_OPEN: u32 = 1;
    pub const OPEN: u32 = 2;
    pub const AFTER_OPEN: u32 = 3;
    pub const GETFSIZE: u32 = 4;
    pub const SET_BUF_SIZE: u32 = 5;
    pub const BEFORE_READ: u32 = 6;
    pub const READ: u32 = 7;
    pub const CLOSE: u32 = 8;
}

/// The start function of `rom0:UDNL`, for each image.
pub mod udnl {
    pub const OPENED: u32 = 1;
    pub const MEASURED: u32 = 2;
    pub const REWOUND: u32 = 3;
    pub const READ: u32 = 4;
    pub const CLOSED: u32 = 5;
}

/// Reading a whole file.
pub mod read_whole {
    pub const OPENED: u32 = 1;
    pub const READ: u32 = 2;
    pub const CLOSED: u32 = 3;
}

/// A hardware timer's interrupt, after each of its handlers.
pub mod timer {
    pub const AFTER_OVERFLOW: u32 = 1;
    pub const AFTER_COMPARE: u32 = 2;
}
