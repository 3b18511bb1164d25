//! What a patch does, and when.

/// A time at which patches are applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// The program is loaded, and about to run its first instruction.
    Entry,
    /// A vertical blank starts.
    Vsync,
    /// The user has switched the group on.
    SwitchedOn,
}

/// The first field of a `patch=` line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Entry,
    Vsync,
    EntryAndVsync,
    EntryAndSwitch,
}

impl Place {
    pub fn includes(self, moment: Moment) -> bool {
        match moment {
            Moment::Entry => self != Self::Vsync,
            Moment::Vsync => matches!(self, Self::Vsync | Self::EntryAndVsync),
            Moment::SwitchedOn => self == Self::EntryAndSwitch,
        }
    }
}

/// A number of 1, 2 or 4 bytes in the EE's memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub address: u32,
    pub bytes: usize,
}

/// Combines what is in memory with a code's value.
pub(crate) type Operator<Result> = fn(u32, u32) -> Result;

#[derive(Clone, Debug)]
pub(crate) enum Action {
    WriteEe {
        address: u32,
        bytes: Vec<u8>,
    },
    WriteIop {
        address: u32,
        bytes: Vec<u8>,
    },
    Modify {
        cell: Cell,
        operator: Operator<u32>,
        value: u32,
    },
    SerialWrite {
        address: u32,
        count: u32,
        stride: u32,
        value: u32,
        increment: u32,
    },
    Copy {
        from: u32,
        to: u32,
        length: u32,
    },
    /// Follows a pointer for each offset, from the cell's address.
    PointerWrite {
        cell: Cell,
        offsets: Vec<u32>,
        value: u32,
    },
    /// Skips extended lines unless the test holds.
    SkipUnless {
        cell: Cell,
        test: Operator<bool>,
        value: u32,
        skip: usize,
    },
    /// Stands for a bad line, so that a test before it still skips the lines that it meant.
    Nothing,
}

impl Action {
    /// About how long it takes, in accesses to memory.
    pub fn cost(&self) -> usize {
        const BYTES_PER_ACCESS: usize = 256;
        1 + match self {
            Self::WriteEe { bytes, .. } | Self::WriteIop { bytes, .. } => {
                bytes.len() / BYTES_PER_ACCESS
            }
            Self::Copy { length, .. } => *length as usize / BYTES_PER_ACCESS,
            Self::SerialWrite { count, .. } => *count as usize,
            Self::PointerWrite { offsets, .. } => offsets.len(),
            _ => 0,
        }
    }
}

/// One patch.
#[derive(Clone, Debug)]
pub(crate) struct Code {
    pub place: Place,
    pub action: Action,
    /// The number of its first line.
    pub line: usize,
    /// How many extended lines it takes up.
    pub extended_lines: usize,
}
