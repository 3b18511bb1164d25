//! The EE's reads and writes.

use crate::dmac::{self, ChannelControl};
use crate::gs::Gs;
use crate::vif::{Control, Unit, Vif, offset};
use crate::{ChannelId, Console, Quad, Transfer, Vu1Command, Vu1Place};

/// The console makes the EE wait at a full FIFO. Here the FIFO grows, up to this many quadwords.
const FIFO_OVERFLOW_LIMIT: usize = 1 << 14;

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
            0x1000_8000..0x1000_F000 | dmac::ENABLE_READ | dmac::ENABLE_WRITE => {
                Self::Dmac(address)
            }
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
    pub fn claims(address: u32) -> bool {
        Target::at(address).is_some()
    }

    /// Reads 1, 2, 4, 8 or 16 bytes at a physical address.
    pub fn read(&mut self, console: &mut dyn Console, address: u32, bytes: u32) -> u128 {
        let whole: u128 = match Target::at(address) {
            Some(Target::Gif(offset)) => {
                self.output.gif.read(offset, self.output.gs.to_host).into()
            }
            Some(Target::Vif(unit, offset)) => self.read_vif(console, unit, offset).into(),
            Some(Target::VifFifo(Unit::Vif1)) => {
                let mut quad = [Quad::default()];
                self.take_from_peripheral(console, ChannelId::Vif1, &mut quad);
                bytemuck::cast(quad)
            }
            Some(Target::Dmac(address)) => self.dmac.read(address).into(),
            Some(Target::Vu1(place)) => bytemuck::cast(self.read_vu1(console, place)),
            Some(Target::Gs(offset)) => {
                self.output.settle(console);
                self.output.gs.read(offset).into()
            }
            Some(Target::VifFifo(Unit::Vif0) | Target::GifFifo) | None => 0,
        };
        let lanes = Lanes::new(address, bytes);
        (whole & lanes.mask()) >> (8 * lanes.offset)
    }

    /// Writes 1, 2, 4, 8 or 16 bytes at a physical address.
    pub fn write(&mut self, console: &mut dyn Console, address: u32, bytes: u32, value: u128) {
        let Some(target) = Target::at(address) else { return };
        let lanes = Lanes::new(address, bytes);
        let mask = lanes.mask();
        let value = value << (8 * lanes.offset) & mask;
        let quad: Quad = bytemuck::cast(value);
        match target {
            Target::Vu1(place) => {
                let (offset, bytes) = (lanes.offset as u8, lanes.bytes as u8);
                return console.graphics().vu1(Vu1Command::Write { place, offset, bytes }, &quad);
            }
            Target::VifFifo(unit) if self.vif(unit).queued() < FIFO_OVERFLOW_LIMIT => {
                self.vif(unit).enqueue(&quad)
            }
            Target::GifFifo if self.output.gif.fifo.len() < FIFO_OVERFLOW_LIMIT => {
                self.output.gif.fifo.push(quad)
            }
            Target::VifFifo(_) | Target::GifFifo => return,
            Target::Gs(offset) => self.write_gs(console, offset, value as u64, mask as u64),
            // The other registers have 32 bits.
            _ if mask as u32 == 0 => return,
            Target::Gif(offset) => self.output.gif.write(console, offset, quad[0]),
            Target::Vif(unit, offset) => self.write_vif(console, unit, offset, quad[0]),
            Target::Dmac(address) => self.write_dmac(console, address, quad[0], mask as u32),
        }
        self.pump(console);
    }

    fn vif(&mut self, unit: Unit) -> &mut Vif {
        if unit == Unit::Vif0 { &mut self.vif0 } else { &mut self.vif1 }
    }

    fn read_vif(&mut self, console: &mut dyn Console, unit: Unit, offset: u32) -> u32 {
        let field = offset as usize / 16 % 4;
        let readback = self.output.gs.readback.remaining();
        match (offset, unit) {
            (offset::STAT, _) => self.vif(unit).status(readback),
            (offset::ROW..offset::COLUMN, Unit::Vif0) => self.vif0_fill.row[field],
            (offset::ROW..offset::COLUMN, Unit::Vif1) => {
                self.read_vu1(console, Vu1Place::Row)[field]
            }
            (offset::COLUMN..offset::END, Unit::Vif0) => self.vif0_fill.column[field],
            (offset::COLUMN..offset::END, Unit::Vif1) => {
                self.read_vu1(console, Vu1Place::Column)[field]
            }
            _ => self.vif(unit).read(offset),
        }
    }

    fn write_vif(&mut self, console: &mut dyn Console, unit: Unit, offset: u32, value: u32) {
        if offset != offset::FBRST {
            return self.vif(unit).write(offset, value);
        }
        let control = Control::from_bits_truncate(value);
        self.vif(unit).control(control);
        if unit == Unit::Vif1 && control.contains(Control::RESET) {
            self.output.reset_vif1(console);
        }
    }

    fn write_gs(&mut self, console: &mut dyn Console, offset: u32, value: u64, mask: u64) {
        if Gs::write_follows_events(offset, value) {
            self.output.settle(console);
        }
        if Gs::write_resets(offset, value) {
            self.output.gif.abandon_packets();
        }
        self.output.gs.write(console, offset, value, mask);
    }

    fn write_dmac(&mut self, console: &mut dyn Console, address: u32, value: u32, mask: u32) {
        let merged = |this: &Self| {
            if address == dmac::STAT { value } else { this.dmac.read(address) & !mask | value }
        };
        if let Some(id) = ChannelId::at(address) {
            let stops = address & 0xFF == 0 && !ChannelControl::from_bits(merged(self)).started();
            if !stops {
                self.hurry(console, id);
            }
        }
        self.dmac.write(address, merged(self));
    }
}
