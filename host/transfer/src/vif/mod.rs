//! A VIF: its registers, its FIFO and its stalls. `execute` carries the commands out.

mod code;
mod execute;
mod format;
#[cfg(test)]
mod tests;
mod unpack;

use bitfield_struct::bitfield;
use bitflags::bitflags;
use serde::{Deserialize, Serialize};

use code::{Code, Command};
pub use execute::Port;
pub use unpack::{Fill, Unpack};

/// Quadwords that a VIF takes beyond its FIFO and does not count. Stalled in the first of three,
/// it still ends the DMA with an empty FIFO (ps2autotests dma/vif/intstall).
const PIPELINE_DEPTH: usize = 2;

/// Where a VIF's registers lie from its first.
pub mod offset {
    pub const STAT: u32 = 0x00;
    pub const FBRST: u32 = 0x10;
    pub const ERR: u32 = 0x20;
    pub const MARK: u32 = 0x30;
    pub const CYCLE: u32 = 0x40;
    pub const MODE: u32 = 0x50;
    pub const NUM: u32 = 0x60;
    pub const MASK: u32 = 0x70;
    pub const CODE: u32 = 0x80;
    pub const ITOPS: u32 = 0x90;
    pub const BASE: u32 = 0xA0;
    pub const OFST: u32 = 0xB0;
    pub const TOPS: u32 = 0xC0;
    pub const ITOP: u32 = 0xD0;
    pub const TOP: u32 = 0xE0;
    pub const ROW: u32 = 0x100;
    pub const COLUMN: u32 = 0x140;
    pub const END: u32 = 0x180;
}

/// Which of the two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Unit {
    Vif0,
    Vif1,
}

bitflags! {
    /// The bits of STAT that are state and not derived.
    #[derive(Clone, Copy, Default, Serialize, Deserialize)]
    struct Flags: u32 {
        const WAITS_FOR_VU = 1 << 2;
        const WAITS_FOR_GIF = 1 << 3;
        const MARKED = 1 << 6;
        const SECOND_BUFFER = 1 << 7;
        const STOPPED = 1 << 8;
        const FORCE_BROKEN = 1 << 9;
        const INTERRUPT_STALL = 1 << 10;
        const INTERRUPTED = 1 << 11;
        const INVALID_COMMAND = 1 << 13;
        const TO_MEMORY = 1 << 23;

        const WAITS = Self::WAITS_FOR_VU.bits() | Self::WAITS_FOR_GIF.bits();
        const STALLS = Self::STOPPED.bits() | Self::FORCE_BROKEN.bits()
            | Self::INTERRUPT_STALL.bits() | Self::INVALID_COMMAND.bits();
    }

    /// FBRST.
    #[derive(Clone, Copy)]
    pub struct Control: u32 {
        const RESET = 1;
        const FORCE_BREAK = 2;
        const STOP = 4;
        const CANCEL_STALL = 8;
    }

    /// ERR: what the VIF lets pass.
    #[derive(Clone, Copy, Default, Serialize, Deserialize)]
    struct Ignored: u32 {
        const INTERRUPT_BIT = 1;
        const TAG_MISMATCH = 2;
        const INVALID_COMMAND = 4;
    }
}

/// CYCLE.
#[bitfield(u16)]
#[derive(Serialize, Deserialize)]
struct Cycle {
    length: u8,
    writes: u8,
}

/// STAT's VPS field.
enum Pipeline {
    Idle = 0,
    WaitsForData = 1,
    Decoding = 2,
    Transferring = 3,
}

const FIFO_COUNT_SHIFT: u32 = 24;

/// One VIF, all but its row and column registers.
#[derive(Serialize, Deserialize)]
pub struct Vif {
    unit: Unit,
    flags: Flags,
    ignored: Ignored,
    mark: u16,
    cycle: Cycle,
    mode: u8,
    mask: u32,
    base: u16,
    offset: u16,
    tops: u16,
    top: u16,
    itops: u16,
    itop: u16,
    /// The command last fetched.
    code: Code,
    /// That command is not finished.
    active: bool,
    /// The vectors of an UNPACK, or the quadwords of a DIRECT, that are done.
    progress: u32,
    /// The word of its quadword at which the command's data began.
    alignment: u8,
    /// The command's data so far, when it did not arrive in one piece.
    gathered: Vec<u32>,
    /// Words taken and not yet processed. They end on a quadword boundary.
    fifo: Vec<u32>,
    stop_requested: bool,
}

impl Vif {
    /// A VIF as the kernel sets it up.
    pub fn new(unit: Unit) -> Self {
        Self {
            unit,
            flags: Flags::empty(),
            ignored: Ignored::TAG_MISMATCH,
            mark: 0,
            cycle: Cycle::new().with_length(4).with_writes(4),
            mode: 0,
            mask: 0,
            base: 0,
            offset: 0,
            tops: 0,
            top: 0,
            itops: 0,
            itop: 0,
            code: Code::new(),
            active: false,
            progress: 0,
            alignment: 0,
            gathered: Vec::new(),
            fifo: Vec::new(),
            stop_requested: false,
        }
    }

    fn fifo_depth(&self) -> usize {
        if self.unit == Unit::Vif0 { 8 } else { 16 }
    }

    /// The whole quadwords that wait.
    pub fn queued(&self) -> usize {
        self.fifo.len() / 4
    }

    /// The quadwords that it would take even if it processed none.
    pub fn room(&self) -> usize {
        (self.fifo_depth() + PIPELINE_DEPTH).saturating_sub(self.queued())
    }

    /// Takes words that end on a quadword boundary, and returns how many; so do those taken.
    pub fn accept(&mut self, port: &mut impl Port, words: &[u32]) -> usize {
        let processed = if self.fifo.is_empty() { self.process(port, words) } else { 0 };
        let rest = &words[processed..];
        let kept = rest.len().min(rest.len() % 4 + self.room() * 4);
        self.fifo.extend_from_slice(&rest[..kept]);
        processed + kept
    }

    /// Queues words whether or not there is room: on the console the EE would wait instead.
    pub fn enqueue(&mut self, words: &[u32]) {
        self.fifo.extend_from_slice(words);
    }

    /// Goes on with a command that had to wait, and with the FIFO. Says whether anything moved.
    pub fn drain(&mut self, port: &mut impl Port) -> bool {
        if self.fifo.is_empty() && !self.flags.intersects(Flags::WAITS) {
            return false;
        }
        let was_active = self.active;
        let mut fifo = std::mem::take(&mut self.fifo);
        let processed = self.process(port, &fifo);
        fifo.drain(..processed);
        self.fifo = fifo;
        processed > 0 || was_active != self.active
    }

    /// TOP and ITOP.
    pub fn tops_in_use(&self) -> (u16, u16) {
        (self.top, self.itop)
    }

    /// STAT. `readback` is what the GS has left to send, which fills a FIFO turned towards memory.
    pub fn status(&self, readback: usize) -> u32 {
        let pipeline = match (self.active, self.fifo.is_empty()) {
            (false, true) => Pipeline::Idle,
            (false, false) => Pipeline::Decoding,
            (true, _) if self.flags.intersects(Flags::WAITS) => {
                match self.code.command(self.unit) {
                    Command::Direct { .. } => Pipeline::Transferring,
                    _ => Pipeline::WaitsForData,
                }
            }
            (true, true) => Pipeline::WaitsForData,
            (true, false) => Pipeline::Transferring,
        };
        let to_memory = self.flags.contains(Flags::TO_MEMORY);
        let count = if to_memory { readback } else { self.queued().saturating_sub(PIPELINE_DEPTH) };
        self.flags.bits()
            | pipeline as u32
            | (count.min(self.fifo_depth()) as u32) << FIFO_COUNT_SHIFT
    }

    /// NUM: what is left of an UNPACK or MPG. VIF1's has a ninth bit (ps2autotests dma/vif/unpack).
    fn remaining(&self) -> u32 {
        let done = match self.code.command(self.unit) {
            Command::Unpack if self.active => self.progress,
            Command::Upload if self.active => self.gathered.len() as u32 / 2,
            _ => return 0,
        };
        let remaining = u32::from(self.code.count()) - done;
        if self.unit == Unit::Vif0 { remaining & 0xFF } else { remaining }
    }

    /// Reads a register other than STAT and the row and column, by its offset.
    pub fn read(&self, offset: u32) -> u32 {
        match offset {
            offset::ERR => self.ignored.bits(),
            offset::MARK => self.mark.into(),
            offset::CYCLE => self.cycle.into_bits().into(),
            offset::MODE => self.mode.into(),
            offset::NUM => self.remaining(),
            offset::MASK => self.mask,
            offset::CODE => self.code.into_bits(),
            offset::ITOPS => self.itops.into(),
            offset::BASE => self.base.into(),
            offset::OFST => self.offset.into(),
            offset::TOPS => self.tops.into(),
            offset::ITOP => self.itop.into(),
            offset::TOP => self.top.into(),
            _ => 0,
        }
    }

    /// Writes a register other than FBRST, by its offset. Most are read-only.
    pub fn write(&mut self, offset: u32, value: u32) {
        match offset {
            offset::STAT if self.unit == Unit::Vif1 => {
                self.flags.set(Flags::TO_MEMORY, value & Flags::TO_MEMORY.bits() != 0)
            }
            offset::ERR => self.ignored = Ignored::from_bits_truncate(value),
            offset::MARK => {
                self.mark = value as u16;
                self.flags -= Flags::MARKED;
            }
            _ => {}
        }
    }

    /// Writes FBRST.
    pub fn control(&mut self, control: Control) {
        if control.contains(Control::RESET) {
            self.flags = Flags::empty();
            self.ignored = Ignored::empty();
            self.active = false;
            self.stop_requested = false;
            self.gathered.clear();
            self.fifo.clear();
        }
        if control.contains(Control::FORCE_BREAK) {
            self.flags |= Flags::FORCE_BROKEN;
        }
        if control.contains(Control::STOP) {
            self.stop_requested = self.active;
            self.flags.set(Flags::STOPPED, !self.active);
        }
        if control.contains(Control::CANCEL_STALL) {
            self.flags -= Flags::STALLS | Flags::INTERRUPTED;
            self.stop_requested = false;
        }
    }
}
