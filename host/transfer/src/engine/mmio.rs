//! The EE's reads and writes of these chips' registers and FIFOs, and of VU1's memories.

use super::Transfer;
use crate::bus::TransferBus;
use crate::dmac::{self, ChannelId, Chcr};
use crate::graphics::{Vu1Command, Vu1Place};
use crate::quad::Quad;
use crate::vif::{Fbrst, Unit, Vif, offset};

/// The console makes the EE wait at a full FIFO. Here the FIFO grows, up to this many quadwords.
const MAX_FIFO_QUADS: usize = 1 << 14;

/// What lies at a quadword of the address space. Registers come with their offset in the unit.
#[derive(Clone, Copy)]
enum Target {
    Gif(u32),
    Vif(Unit, u32),
    VifFifo(Unit),
    GifFifo,
    /// By its whole address.
    Dmac(u32),
    Vu1(Vu1Place),
    Gs(u32),
}

impl Target {
    #[inline]
    fn at(address: u32) -> Option<Self> {
        let address = address & !0xF;
        let quad = (address / 16 % 1024) as u16;
        Some(match address {
            0x1000_3000..0x1000_3800 => Self::Gif(address & 0x7FF),
            0x1000_3800..0x1000_3C00 => Self::Vif(Unit::Vif0, address & 0x3FF),
            0x1000_3C00..0x1000_4000 => Self::Vif(Unit::Vif1, address & 0x3FF),
            0x1000_4000..0x1000_5000 => Self::VifFifo(Unit::Vif0),
            0x1000_5000..0x1000_6000 => Self::VifFifo(Unit::Vif1),
            0x1000_6000..0x1000_7000 => Self::GifFifo,
            0x1000_8000..0x1000_F000 | dmac::D_ENABLER | dmac::D_ENABLEW => Self::Dmac(address),
            0x1100_8000..0x1100_C000 => Self::Vu1(Vu1Place::Code(quad)),
            0x1100_C000..0x1101_0000 => Self::Vu1(Vu1Place::Data(quad)),
            0x1200_0000..0x1300_0000 => Self::Gs(address & 0x13F0),
            _ => return None,
        })
    }
}

/// The bytes of a quadword that an access covers.
#[derive(Clone, Copy)]
struct Lanes {
    offset: u32,
    bytes: u32,
}

impl Lanes {
    fn new(address: u32, bytes: u32) -> Self {
        let offset = address % 16;
        Self { offset, bytes: bytes.clamp(1, 16 - offset) }
    }

    fn mask(self) -> u128 {
        u128::MAX >> (128 - 8 * self.bytes) << (8 * self.offset)
    }
}

impl Transfer {
    /// Whether a physical address is one of this crate's.
    #[inline]
    pub fn claims(address: u32) -> bool {
        Target::at(address).is_some()
    }

    /// Reads 1, 2, 4, 8 or 16 bytes at a physical address.
    pub fn read(&mut self, bus: &mut dyn TransferBus, address: u32, bytes: u32) -> u128 {
        let whole: u128 = match Target::at(address) {
            Some(Target::Gif(offset)) => self.paths.gif.read(offset, self.paths.gs.busdir).into(),
            Some(Target::Vif(unit, offset)) => self.read_vif(bus, unit, offset).into(),
            Some(Target::VifFifo(Unit::Vif1)) => {
                let mut quad = [Quad::default()];
                self.take_from_peripheral(bus, ChannelId::Vif1, &mut quad);
                bytemuck::cast(quad)
            }
            Some(Target::Dmac(address)) => self.dmac.read(address).into(),
            Some(Target::Vu1(place)) => bytemuck::cast(self.read_vu1(bus, place)),
            Some(Target::Gs(offset)) => {
                self.paths.sync_vu1(bus);
                self.paths.gs.read(offset).into()
            }
            Some(Target::VifFifo(Unit::Vif0) | Target::GifFifo) | None => 0,
        };
        let lanes = Lanes::new(address, bytes);
        (whole & lanes.mask()) >> (8 * lanes.offset)
    }

    /// Writes 1, 2, 4, 8 or 16 bytes at a physical address.
    pub fn write(&mut self, bus: &mut dyn TransferBus, address: u32, bytes: u32, value: u128) {
        let Some(target) = Target::at(address) else { return };
        let lanes = Lanes::new(address, bytes);
        let mask = lanes.mask();
        let value = value << (8 * lanes.offset) & mask;
        let quad: Quad = bytemuck::cast(value);
        match target {
            Target::Vu1(place) => {
                let (offset, bytes) = (lanes.offset as u8, lanes.bytes as u8);
                return bus.graphics().vu1(Vu1Command::Write { place, offset, bytes }, &quad);
            }
            Target::VifFifo(unit) if self.vif(unit).queued() < MAX_FIFO_QUADS => {
                self.vif(unit).enqueue(&quad)
            }
            Target::GifFifo if self.paths.gif.fifo.len() < MAX_FIFO_QUADS => {
                self.paths.gif.fifo.push(quad)
            }
            Target::VifFifo(_) | Target::GifFifo => return,
            Target::Gs(offset) => self.paths.write_gs(bus, offset, value as u64, mask as u64),
            // The other registers have 32 bits.
            _ if mask as u32 == 0 => return,
            Target::Gif(offset) => self.paths.write_gif(bus, offset, quad[0]),
            Target::Vif(unit, offset) => self.write_vif(bus, unit, offset, quad[0]),
            Target::Dmac(address) => self.write_dmac(bus, address, quad[0], mask as u32),
        }
        self.pump(bus);
    }

    fn vif(&mut self, unit: Unit) -> &mut Vif {
        if unit == Unit::Vif0 { &mut self.vif0 } else { &mut self.vif1 }
    }

    fn read_vif(&mut self, bus: &mut dyn TransferBus, unit: Unit, offset: u32) -> u32 {
        let field = offset as usize / 16 % 4;
        let readback = self.paths.gs.readback.remaining();
        match (offset, unit) {
            (offset::STAT, _) => self.vif(unit).read_stat(readback),
            (offset::R0..offset::C0, Unit::Vif0) => self.vif0_fill.row[field],
            (offset::R0..offset::C0, Unit::Vif1) => self.read_vu1(bus, Vu1Place::Row)[field],
            (offset::C0..offset::END, Unit::Vif0) => self.vif0_fill.column[field],
            (offset::C0..offset::END, Unit::Vif1) => self.read_vu1(bus, Vu1Place::Column)[field],
            _ => self.vif(unit).read(offset),
        }
    }

    fn write_vif(&mut self, bus: &mut dyn TransferBus, unit: Unit, offset: u32, value: u32) {
        if offset != offset::FBRST {
            return self.vif(unit).write(offset, value);
        }
        let fbrst = Fbrst::from_bits_truncate(value);
        self.vif(unit).write_fbrst(fbrst);
        if unit == Unit::Vif1 && fbrst.contains(Fbrst::RST) {
            self.paths.reset_vif1(bus);
        }
    }

    fn write_dmac(&mut self, bus: &mut dyn TransferBus, address: u32, value: u32, mask: u32) {
        // A narrow write keeps the rest of a register, but in D_STAT a 1 clears or flips a bit.
        let merged = |this: &Self| {
            if address == dmac::D_STAT { value } else { this.dmac.read(address) & !mask | value }
        };
        if let Some(id) = ChannelId::at(address) {
            let is_chcr = address & dmac::offset::MASK == dmac::offset::CHCR;
            let stops = is_chcr && !Chcr::from_bits(merged(self)).str();
            if !stops {
                self.finish_early(bus, id);
            }
        }
        self.dmac.write(address, merged(self));
    }
}
