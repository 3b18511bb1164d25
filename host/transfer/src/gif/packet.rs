//! Follows the tags of a GIF stream, to learn where packets end and which writes concern the host.

use bitfield_struct::bitfield;
use serde::{Deserialize, Serialize};

use crate::{GsEvent, Quad};

/// The descriptor whose data names its own register.
const ADDRESS_AND_DATA: u64 = 0xE;
const FORMAT_PACKED: u8 = 0;
const FORMAT_REGLIST: u8 = 1;

/// A GIF tag.
#[bitfield(u128)]
pub struct Tag {
    /// NLOOP.
    #[bits(15)]
    pub loops: u32,
    /// EOP: the packet ends with this tag's data.
    pub ends_packet: bool,
    #[bits(42)]
    __: u64,
    #[bits(2)]
    format: u8,
    #[bits(4)]
    register_count: u32,
    descriptors: u64,
}

impl Tag {
    /// Reads a quadword as a tag.
    pub fn of(quad: Quad) -> Self {
        Self::from_bits(bytemuck::cast(quad))
    }

    /// The quadwords of data that follow the tag.
    pub fn data_length(self) -> u32 {
        match self.format() {
            FORMAT_PACKED => self.loops() * self.registers(),
            FORMAT_REGLIST => (self.loops() * self.registers()).div_ceil(2),
            _ => self.loops(),
        }
    }

    fn registers(self) -> u32 {
        if self.register_count() == 0 { 16 } else { self.register_count() }
    }

    fn is_image(self) -> bool {
        self.format() > FORMAT_REGLIST
    }

    fn is_address_and_data(self, index: u32) -> bool {
        self.descriptors() >> (4 * index) & 0xF == ADDRESS_AND_DATA
    }

    fn has_address_and_data(self) -> bool {
        const EACH_DESCRIPTOR: u64 = u64::MAX / 0xF;
        let bits = self.descriptors() ^ (ADDRESS_AND_DATA * EACH_DESCRIPTOR);
        let differing = bits | bits >> 1 | bits >> 2 | bits >> 3;
        let in_use = EACH_DESCRIPTOR >> (64 - 4 * self.registers());
        self.format() == FORMAT_PACKED && !differing & in_use != 0
    }
}

/// A write to one of the GS registers that the host follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegisterWrite {
    /// BITBLTBUF.
    TransferBuffers(u64),
    /// TRXREG.
    TransferSize(u64),
    /// TRXDIR.
    TransferDirection(u64),
    /// SIGNAL, FINISH or LABEL.
    Event(GsEvent),
}

impl RegisterWrite {
    fn of([low, high, address, _]: Quad) -> Option<Self> {
        let value = u64::from(high) << 32 | u64::from(low);
        Some(match address as u8 {
            0x50 => Self::TransferBuffers(value),
            0x52 => Self::TransferSize(value),
            0x53 => Self::TransferDirection(value),
            0x60 => Self::Event(GsEvent::Signal(value)),
            0x61 => Self::Event(GsEvent::Finish),
            0x62 => Self::Event(GsEvent::Label(value)),
            _ => return None,
        })
    }

    /// The event, if the write is one.
    pub fn event(self) -> Option<GsEvent> {
        if let Self::Event(event) = self { Some(event) } else { None }
    }
}

/// How far [`PacketReader::scan`] came.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scan {
    /// The quadwords read: at least one, unless there were none.
    pub length: usize,
    /// The write that the last of them made, if the host follows it.
    pub write: Option<RegisterWrite>,
}

/// The position within one path's stream.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PacketReader {
    tag: Quad,
    /// Quadwords left of the tag's data.
    remaining: u32,
    /// The next descriptor. Kept only for tags with A+D data.
    descriptor: u32,
    in_packet: bool,
}

impl PacketReader {
    /// Reads up to the end of the data, the end of the packet or a write that the host follows.
    pub fn scan(&mut self, data: &[Quad]) -> Scan {
        let mut scan = Scan { length: 0, write: None };
        while scan.length < data.len() && scan.write.is_none() {
            if self.remaining == 0 {
                self.tag = data[scan.length];
                self.remaining = Tag::of(self.tag).data_length();
                self.descriptor = 0;
                self.in_packet = true;
                scan.length += 1;
            }
            let body = self.scan_body(&data[scan.length..]);
            scan = Scan { length: scan.length + body.length, write: body.write };
            if self.remaining == 0 && Tag::of(self.tag).ends_packet() {
                self.in_packet = false;
                break;
            }
        }
        scan
    }

    fn scan_body(&mut self, data: &[Quad]) -> Scan {
        let tag = Tag::of(self.tag);
        let mut scan = Scan { length: data.len().min(self.remaining as usize), write: None };
        if tag.has_address_and_data() {
            let descriptor =
                |index: usize| self.descriptor.wrapping_add(index as u32) % tag.registers();
            let first_write = data[..scan.length].iter().enumerate().find_map(|(index, &quad)| {
                let write = RegisterWrite::of(quad)?;
                let found = Scan { length: index + 1, write: Some(write) };
                tag.is_address_and_data(descriptor(index)).then_some(found)
            });
            scan = first_write.unwrap_or(scan);
            let ends_tag = scan.length == self.remaining as usize;
            self.descriptor = if ends_tag { 0 } else { descriptor(scan.length) };
        }
        self.remaining -= scan.length as u32;
        scan
    }

    /// Whether a packet has begun and not ended.
    pub fn in_packet(&self) -> bool {
        self.in_packet
    }

    /// Whether no more data is left than the tag has.
    pub(crate) fn is_possible(&self) -> bool {
        self.remaining <= Tag::of(self.tag).data_length()
    }

    /// Whether image data comes next.
    pub(crate) fn in_image(&self) -> bool {
        self.remaining > 0 && Tag::of(self.tag).is_image()
    }

    /// The tag last read.
    pub(crate) fn tag(&self) -> Quad {
        self.tag
    }

    /// The loops that are not finished, and the descriptor that comes next.
    pub(crate) fn position(&self) -> (u32, u32) {
        let tag = Tag::of(self.tag);
        let (items, per_loop) = match tag.format() {
            FORMAT_PACKED => (self.remaining, tag.registers()),
            FORMAT_REGLIST => (self.remaining * 2, tag.registers()),
            _ => (self.remaining, 1),
        };
        let loops = items.div_ceil(per_loop);
        (loops.min(tag.loops()), loops * per_loop - items)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tag(loops: u32, ends_packet: bool, format: u8, registers: u32, descriptors: u64) -> Quad {
        let tag = Tag::new().with_loops(loops).with_ends_packet(ends_packet).with_format(format);
        bytemuck::cast(tag.with_register_count(registers).with_descriptors(descriptors).into_bits())
    }

    #[test]
    fn data_length_follows_the_format() {
        assert_eq!(Tag::of(tag(3, false, 0, 0, 0)).data_length(), 48);
        assert_eq!(Tag::of(tag(3, false, 1, 3, 0)).data_length(), 5);
        assert_eq!(Tag::of(tag(3, false, 2, 7, 0)).data_length(), 3);
        assert_eq!(Tag::of(tag(3, false, 3, 7, 0)).data_length(), 3);
    }

    #[test]
    fn scan_stops_at_the_end_of_a_packet_and_not_of_a_tag() {
        let data = [tag(1, false, 2, 0, 0), [0; 4], tag(0, true, 0, 0, 0), tag(5, true, 2, 0, 0)];
        let mut reader = PacketReader::default();
        assert_eq!(reader.scan(&data).length, 3);
        assert!(!reader.in_packet());
        assert_eq!(reader.scan(&data[3..]).length, 1);
        assert!(reader.in_image());
    }

    #[test]
    fn only_address_and_data_slots_hold_events_wherever_the_stream_is_cut() {
        let finish = [0, 0, 0x61, 0];
        let data = [tag(2, true, 0, 2, 0xE1), finish, [0; 4], finish, [7, 9, 0x62, 0]];
        for cut in 1..data.len() {
            let mut reader = PacketReader::default();
            assert_eq!(reader.scan(&data[..cut]), Scan { length: cut, write: None });
            let write = Some(RegisterWrite::Event(GsEvent::Label(9 << 32 | 7)));
            assert_eq!(reader.scan(&data[cut..]), Scan { length: data.len() - cut, write });
            assert!(!reader.in_packet());
        }
    }
}
