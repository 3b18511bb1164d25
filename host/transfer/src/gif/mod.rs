//! The GIF unit: decides which path has the bus, and masks PATH3.
//!
//! PATH1 takes no emulated time, so it never holds the bus: a microprogram waits for its turn as
//! it starts, and whatever it kicks goes out at that point.

mod packet;

use bitfield_struct::bitfield;
use plugin_api::gs::Path;
use serde::{Deserialize, Serialize};

pub use packet::{PacketReader, RegisterWrite, Scan, Tag};

use crate::{Console, Event, Quad};

/// The quadwords that PATH3's FIFO holds.
pub const FIFO_DEPTH: usize = 16;

/// How long after the mask is lifted PATH3 is held to one packet. Games lift and restore the mask
/// to release exactly one, and the two commands may fall into different slices of VIF1's DMA.
const GRACE_CYCLES: u64 = 2560;

/// Where the registers lie from 0x10003000.
mod offset {
    pub const CTRL: u32 = 0x00;
    pub const MODE: u32 = 0x10;
    pub const STAT: u32 = 0x20;
    pub const TAG0: u32 = 0x40;
    pub const TAG3: u32 = 0x70;
    pub const CNT: u32 = 0x80;
    pub const P3CNT: u32 = 0x90;
    pub const P3TAG: u32 = 0xA0;
}

#[bitfield(u32)]
struct Control {
    reset: bool,
    #[bits(2)]
    __: u8,
    pause: bool,
    #[bits(28)]
    __: u32,
}

#[bitfield(u32)]
struct Mode {
    mask: bool,
    __: bool,
    intermittent: bool,
    #[bits(29)]
    __: u32,
}

#[bitfield(u32)]
struct Status {
    masked_by_mode: bool,
    masked_by_vif: bool,
    intermittent: bool,
    paused: bool,
    __: bool,
    path3_interrupted: bool,
    path3_queued: bool,
    path2_queued: bool,
    path1_queued: bool,
    transferring: bool,
    #[bits(2)]
    active_path: u8,
    to_host: bool,
    #[bits(11)]
    __: u16,
    #[bits(5)]
    fifo_count: usize,
    #[bits(3)]
    __: u8,
}

/// What VIF1 has asked of the GIF and not been given.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Queued {
    Path1,
    Path2,
}

/// The arbiter's state.
#[derive(Default, Serialize, Deserialize)]
pub struct Gif {
    /// PATH3 data that could not go on yet.
    pub fifo: Vec<Quad>,
    /// GIF_CTRL's temporary stop.
    pub paused: bool,
    /// The GIF's DMA channel has data on the way.
    channel_feeding: bool,
    path2: PacketReader,
    path3: PacketReader,
    last_was_path2: bool,
    queued: Option<Queued>,
    intermittent: bool,
    masked_by_mode: bool,
    masked_by_vif: bool,
    /// The mask was lifted while PATH3 waited: its next packet goes, even if the mask is back.
    released: bool,
    grace_until: u64,
}

impl Gif {
    pub fn is_possible(&self) -> bool {
        self.path2.is_possible() && self.path3.is_possible()
    }

    /// Follows a path's data; see [`PacketReader::scan`].
    pub fn scan(&mut self, path: Path, data: &[Quad]) -> Scan {
        self.last_was_path2 = path == Path::Two;
        if self.last_was_path2 { self.path2.scan(data) } else { self.path3.scan(data) }
    }

    /// Tells the arbiter whether PATH3's DMA channel has data on the way.
    pub fn set_channel_feeding(&mut self, feeding: bool) {
        self.channel_feeding = feeding;
        self.released &= self.path3_has_data();
    }

    fn path3_has_data(&self) -> bool {
        self.channel_feeding || !self.fifo.is_empty()
    }

    fn is_masked(&self) -> bool {
        self.masked_by_mode || self.masked_by_vif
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
    pub fn request(&mut self, path: Path, spare_images: bool) -> bool {
        let cuts_in = self.intermittent && self.path3.in_image() && !spare_images;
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

    /// MSKPATH3.
    pub fn mask_by_vif(&mut self, console: &mut dyn Console, masked: bool) {
        self.set_masks(console, self.masked_by_mode, masked);
    }

    /// Whether MSKPATH3 has masked PATH3.
    pub fn is_masked_by_vif(&self) -> bool {
        self.masked_by_vif
    }

    fn set_masks(&mut self, console: &mut dyn Console, by_mode: bool, by_vif: bool) {
        let was_masked = self.is_masked();
        (self.masked_by_mode, self.masked_by_vif) = (by_mode, by_vif);
        if was_masked && !self.is_masked() && self.path3_has_data() && !self.path3.in_packet() {
            self.released = true;
            self.grace_until = console.now() + GRACE_CYCLES;
            console.schedule(Event::Path3Grace, self.grace_until);
        }
    }

    /// Forgets the packets under way and the FIFO.
    pub fn abandon_packets(&mut self) {
        self.fifo.clear();
        self.path2 = PacketReader::default();
        self.path3 = PacketReader::default();
        self.released = false;
    }

    /// Reads the register at an offset from 0x10003000.
    pub fn read(&self, offset: u32, to_host: bool) -> u32 {
        let last = if self.last_was_path2 { &self.path2 } else { &self.path3 };
        match offset {
            offset::STAT => self.status().with_to_host(to_host).into_bits(),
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

    fn status(&self) -> Status {
        let active_path = match (self.path2.in_packet(), self.path3.in_packet()) {
            (true, _) => 2,
            (false, true) => 3,
            (false, false) => 0,
        };
        Status::new()
            .with_masked_by_mode(self.masked_by_mode)
            .with_masked_by_vif(self.masked_by_vif)
            .with_intermittent(self.intermittent)
            .with_paused(self.paused)
            .with_path3_interrupted(self.path2.in_packet() && self.path3.in_packet())
            .with_path3_queued(!self.fifo.is_empty() && active_path != 3)
            .with_path2_queued(self.queued == Some(Queued::Path2))
            .with_path1_queued(self.queued == Some(Queued::Path1))
            .with_transferring(active_path != 0)
            .with_active_path(active_path)
            .with_fifo_count(self.fifo.len().min(FIFO_DEPTH))
    }

    /// Writes the register at an offset from 0x10003000.
    pub fn write(&mut self, console: &mut dyn Console, offset: u32, value: u32) {
        match offset {
            offset::CTRL => {
                let control = Control::from_bits(value);
                if control.reset() {
                    *self = Self { masked_by_vif: self.masked_by_vif, ..Self::default() };
                    console.graphics().reset_path(Path::Two);
                    console.graphics().reset_path(Path::Three);
                }
                self.paused = control.pause();
            }
            offset::MODE => {
                let mode = Mode::from_bits(value);
                self.intermittent = mode.intermittent();
                self.set_masks(console, mode.mask(), self.masked_by_vif);
            }
            _ => {}
        }
    }
}
