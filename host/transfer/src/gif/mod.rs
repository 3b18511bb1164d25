//! The GIF: decides which path has the bus, and masks PATH3.
//!
//! PATH1 takes no emulated time, so it never holds the bus: a microprogram waits for its turn as
//! it starts, and whatever it kicks goes out at that point.

mod packet;
mod registers;
pub mod saved;
mod tag;

use plugin_api::gs::Path;

pub use packet::{PacketReader, Scan};
use registers::Stat;
pub use registers::{Ctrl, Mode, offset};
pub use tag::GifTag;

use crate::quad::Quad;

/// The quadwords that PATH3's FIFO holds.
pub const FIFO_DEPTH: usize = 16;

/// How long after the mask is lifted PATH3 is held to one packet. Games lift and restore the mask
/// to release exactly one, and the two commands may fall into different slices of VIF1's DMA.
const GRACE_CYCLES: u64 = 2560;

/// The cycle at which PATH3 has to be tried again, after its mask was lifted.
pub struct GraceEnd(pub u64);

/// The path for which VIF1 has requested the bus and not yet got it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Queued {
    Path1,
    Path2,
}

/// The arbiter's state.
#[derive(Default)]
pub struct Gif {
    /// PATH3 data that could not go on yet.
    pub fifo: Vec<Quad>,
    /// GIF_CTRL has paused all three paths.
    pub pse: bool,
    /// The GIF's DMA channel has data on the way.
    dma_feeding: bool,
    path2: PacketReader,
    path3: PacketReader,
    last_was_path2: bool,
    queued: Option<Queued>,
    /// Intermittent mode: other paths may cut into PATH3's IMAGE data.
    imt: bool,
    /// PATH3 is masked by GIF_MODE.
    m3r: bool,
    /// PATH3 is masked by VIF1's MSKPATH3.
    m3p: bool,
    /// The mask was lifted while PATH3 waited: its next packet goes, even if the mask is back.
    released: bool,
    /// PATH3's packet after that one waits until this cycle.
    grace_until: u64,
}

impl Gif {
    /// Follows a path's data; see [`PacketReader::scan`].
    pub fn scan(&mut self, path: Path, data: &[Quad]) -> Scan {
        self.last_was_path2 = path == Path::Two;
        if self.last_was_path2 { self.path2.scan(data) } else { self.path3.scan(data) }
    }

    /// Tells the arbiter whether PATH3's DMA channel has data on the way.
    pub fn set_dma_feeding(&mut self, feeding: bool) {
        self.dma_feeding = feeding;
        self.released &= self.path3_has_data();
    }

    fn path3_has_data(&self) -> bool {
        self.dma_feeding || !self.fifo.is_empty()
    }

    fn is_masked(&self) -> bool {
        self.m3r || self.m3p
    }

    /// Whether PATH3 has a packet under way that will end without the guest's help.
    pub fn path3_is_sending(&self) -> bool {
        self.path3_has_data()
            && !self.path2.in_packet()
            && (self.released || self.path3.in_packet())
    }

    /// Whether PATH3 is sending or wants to: what FLUSHA waits out.
    pub fn path3_is_requesting(&self) -> bool {
        self.path3_is_sending()
            || self.path3_has_data() && !self.is_masked() && !self.path2.in_packet()
    }

    /// Asks for the bus for PATH1 or PATH2. If refused, the path goes before PATH3's next packet.
    /// DIRECTHL does not cut into PATH3's IMAGE data.
    pub fn request(&mut self, path: Path, direct_hl: bool) -> bool {
        let cuts_in = self.imt && self.path3.in_image() && !direct_hl;
        // A microprogram may kick nothing, so it does not wait for a packet that is left open.
        let (blocked, queued) = match path {
            Path::One => (self.path3_is_sending(), Queued::Path1),
            _ => (
                !self.path2.in_packet() && (self.released || self.path3.in_packet()),
                Queued::Path2,
            ),
        };
        self.queued = (blocked && !cuts_in).then_some(queued);
        self.queued.is_none()
    }

    /// Withdraws VIF1's request, before it asks again or because it no longer will.
    pub fn withdraw_request(&mut self) {
        self.queued = None;
    }

    /// Takes the bus for PATH3's next quadword, if it may have it.
    pub fn claim_for_path3(&mut self, now: u64) -> bool {
        if self.path2.in_packet() {
            return false;
        }
        self.path3.in_packet()
            || std::mem::take(&mut self.released)
            || !self.is_masked() && self.queued.is_none() && now >= self.grace_until
    }

    /// Whether MSKPATH3 has masked PATH3.
    pub fn m3p(&self) -> bool {
        self.m3p
    }

    /// Carries out VIF1's MSKPATH3.
    #[must_use]
    pub fn set_m3p(&mut self, m3p: bool, now: u64) -> Option<GraceEnd> {
        self.set_masks(self.m3r, m3p, now)
    }

    fn set_masks(&mut self, m3r: bool, m3p: bool, now: u64) -> Option<GraceEnd> {
        let was_masked = self.is_masked();
        (self.m3r, self.m3p) = (m3r, m3p);
        if was_masked && !self.is_masked() && self.path3_has_data() && !self.path3.in_packet() {
            self.released = true;
            self.grace_until = now + GRACE_CYCLES;
            return Some(GraceEnd(self.grace_until));
        }
        None
    }

    /// Forgets the packets under way and the FIFO.
    pub fn abandon_packets(&mut self) {
        self.fifo.clear();
        self.path2 = PacketReader::default();
        self.path3 = PacketReader::default();
        self.released = false;
    }

    /// Reads the register at an offset from 0x10003000.
    pub fn read(&self, offset: u32, busdir: bool) -> u32 {
        let last = if self.last_was_path2 { &self.path2 } else { &self.path3 };
        match offset {
            offset::STAT => self.stat().with_dir(busdir).into_bits(),
            offset::TAG0..=offset::TAG3 => last.tag()[(offset - offset::TAG0) as usize / 16],
            offset::CNT => {
                let (loops, descriptor) = last.position();
                loops | descriptor << 16
            }
            offset::P3CNT => self.path3.position().0,
            offset::P3TAG => self.path3.tag()[0] & 0xFFFF,
            _ => 0,
        }
    }

    fn stat(&self) -> Stat {
        let apath = match (self.path2.in_packet(), self.path3.in_packet()) {
            (true, _) => 2,
            (false, true) => 3,
            (false, false) => 0,
        };
        Stat::new()
            .with_m3r(self.m3r)
            .with_m3p(self.m3p)
            .with_imt(self.imt)
            .with_pse(self.pse)
            .with_ip3(self.path2.in_packet() && self.path3.in_packet())
            .with_p3q(!self.fifo.is_empty() && apath != 3)
            .with_p2q(self.queued == Some(Queued::Path2))
            .with_p1q(self.queued == Some(Queued::Path1))
            .with_oph(apath != 0)
            .with_apath(apath)
            .with_fqc(self.fifo.len().min(FIFO_DEPTH))
    }

    pub fn write_ctrl(&mut self, ctrl: Ctrl) {
        if ctrl.rst() {
            *self = Self { m3p: self.m3p, ..Self::default() };
        }
        self.pse = ctrl.pse();
    }

    #[must_use]
    pub fn write_mode(&mut self, mode: Mode, now: u64) -> Option<GraceEnd> {
        self.imt = mode.imt();
        self.set_masks(mode.m3r(), self.m3p, now)
    }
}
