//! A VIF: its registers, its FIFO and its stalls. `execute` carries the commands out.

mod code;
mod execute;
mod format;
mod registers;
pub mod saved;
#[cfg(test)]
mod tests;
mod unpack;

use code::{Command, VifCode};
pub use execute::Port;
use registers::{Cycle, ErrorMask, FQC_SHIFT, Stat, Vps};
pub use registers::{Fbrst, offset};
pub use unpack::{Fill, Unpack};

/// Quadwords that a VIF takes beyond its FIFO and does not count. Stalled in the first of three,
/// it still ends the DMA with an empty FIFO (ps2autotests dma/vif/intstall).
const PIPELINE_DEPTH: usize = 2;

/// Which of the two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Vif0,
    Vif1,
}

/// One VIF, all but its row and column registers.
pub struct Vif {
    unit: Unit,
    stat: Stat,
    err: ErrorMask,
    mark: u16,
    cycle: Cycle,
    mode: u8,
    mask: u32,
    base: u16,
    ofst: u16,
    tops: u16,
    top: u16,
    itops: u16,
    itop: u16,
    /// The VIFcode last fetched.
    code: VifCode,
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
    /// FBRST's STP waits for the end of the command.
    stop_requested: bool,
}

impl Vif {
    /// A VIF as the kernel sets it up.
    pub fn new(unit: Unit) -> Self {
        Self {
            unit,
            stat: Stat::empty(),
            err: ErrorMask::ME0,
            mark: 0,
            cycle: Cycle::new().with_cl(4).with_wl(4),
            mode: 0,
            mask: 0,
            base: 0,
            ofst: 0,
            tops: 0,
            top: 0,
            itops: 0,
            itop: 0,
            code: VifCode::new(),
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
        if self.fifo.is_empty() && !self.stat.intersects(Stat::WAITS) {
            return false;
        }
        let was_active = self.active;
        let mut fifo = std::mem::take(&mut self.fifo);
        let processed = self.process(port, &fifo);
        fifo.drain(..processed);
        self.fifo = fifo;
        processed > 0 || was_active != self.active
    }

    /// What the running microprogram was given.
    pub fn top_and_itop(&self) -> (u16, u16) {
        (self.top, self.itop)
    }

    /// STAT. `readback` is what the GS has left to send, which fills the FIFO while FDR is set.
    pub fn read_stat(&self, readback: usize) -> u32 {
        let vps = match (self.active, self.fifo.is_empty()) {
            (false, true) => Vps::Idle,
            (false, false) => Vps::Decoding,
            (true, _) if self.stat.intersects(Stat::WAITS) => match self.code.command(self.unit) {
                Command::Direct | Command::Directhl => Vps::Transferring,
                _ => Vps::WaitsForData,
            },
            (true, true) => Vps::WaitsForData,
            (true, false) => Vps::Transferring,
        };
        let to_memory = self.stat.contains(Stat::FDR);
        let fqc = if to_memory { readback } else { self.queued().saturating_sub(PIPELINE_DEPTH) };
        self.stat.bits() | vps as u32 | (fqc.min(self.fifo_depth()) as u32) << FQC_SHIFT
    }

    /// NUM: what is left of an UNPACK or MPG. VIF1's has a ninth bit (ps2autotests dma/vif/unpack).
    fn num(&self) -> u32 {
        let done = match self.code.command(self.unit) {
            Command::Unpack if self.active => self.progress,
            Command::Mpg if self.active => self.gathered.len() as u32 / 2,
            _ => return 0,
        };
        let left = u32::from(self.code.count()) - done;
        if self.unit == Unit::Vif0 { left & 0xFF } else { left }
    }

    /// Reads a register other than STAT and the row and column, by its offset.
    pub fn read(&self, offset: u32) -> u32 {
        match offset {
            offset::ERR => self.err.bits(),
            offset::MARK => self.mark.into(),
            offset::CYCLE => self.cycle.into_bits().into(),
            offset::MODE => self.mode.into(),
            offset::NUM => self.num(),
            offset::MASK => self.mask,
            offset::CODE => self.code.into_bits(),
            offset::ITOPS => self.itops.into(),
            offset::BASE => self.base.into(),
            offset::OFST => self.ofst.into(),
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
                self.stat.set(Stat::FDR, value & Stat::FDR.bits() != 0)
            }
            offset::ERR => self.err = ErrorMask::from_bits_truncate(value),
            offset::MARK => {
                self.mark = value as u16;
                self.stat -= Stat::MRK;
            }
            _ => {}
        }
    }

    pub fn write_fbrst(&mut self, fbrst: Fbrst) {
        if fbrst.contains(Fbrst::RST) {
            self.stat = Stat::empty();
            self.err = ErrorMask::empty();
            self.active = false;
            self.stop_requested = false;
            self.gathered.clear();
            self.fifo.clear();
        }
        if fbrst.contains(Fbrst::FBK) {
            self.stat |= Stat::VFS;
        }
        if fbrst.contains(Fbrst::STP) {
            self.stop_requested = self.active;
            self.stat.set(Stat::VSS, !self.active);
        }
        if fbrst.contains(Fbrst::STC) {
            self.stat -= Stat::STALLS | Stat::INT;
            self.stop_requested = false;
        }
    }
}
