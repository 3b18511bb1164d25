//! Follows the tags of a GIF stream, to learn where packets end and which writes the EE can see.

use super::tag::{FLG_PACKED, FLG_REGLIST, GifTag};
use crate::gs::RegisterWrite;
use crate::quad::Quad;

/// How far [`PacketReader::scan`] came.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scan {
    /// The quadwords read: at least one, unless there were none.
    pub length: usize,
    /// The write that the last of them made, if the EE can see it.
    pub write: Option<RegisterWrite>,
}

/// The position within one path's stream.
#[derive(Clone, Debug, Default)]
pub struct PacketReader {
    pub(super) tag: Quad,
    /// Quadwords left of the tag's data.
    pub(super) remaining: u32,
    /// The next descriptor. Kept only for tags with A+D data.
    pub(super) descriptor: u32,
    pub(super) in_packet: bool,
}

impl PacketReader {
    /// Reads up to the end of the data, the end of the packet or a write that the EE can see.
    #[inline]
    pub fn scan(&mut self, data: &[Quad]) -> Scan {
        let mut scan = Scan { length: 0, write: None };
        while scan.length < data.len() && scan.write.is_none() {
            if self.remaining == 0 {
                self.tag = data[scan.length];
                self.remaining = GifTag::of(self.tag).data_length();
                self.descriptor = 0;
                self.in_packet = true;
                scan.length += 1;
            }
            let body = self.scan_body(&data[scan.length..]);
            scan = Scan { length: scan.length + body.length, write: body.write };
            if self.remaining == 0 && GifTag::of(self.tag).eop() {
                self.in_packet = false;
                break;
            }
        }
        scan
    }

    #[inline]
    fn scan_body(&mut self, data: &[Quad]) -> Scan {
        let tag = GifTag::of(self.tag);
        let mut scan = Scan { length: data.len().min(self.remaining as usize), write: None };
        if tag.has_a_plus_d() {
            let descriptor =
                |index: usize| self.descriptor.wrapping_add(index as u32) % tag.registers();
            let first_write = data[..scan.length].iter().enumerate().find_map(|(index, &quad)| {
                let write = RegisterWrite::of(quad)?;
                let found = Scan { length: index + 1, write: Some(write) };
                tag.is_a_plus_d(descriptor(index)).then_some(found)
            });
            scan = first_write.unwrap_or(scan);
            let ends_tag = scan.length == self.remaining as usize;
            self.descriptor = if ends_tag { 0 } else { descriptor(scan.length) };
        }
        self.remaining -= scan.length as u32;
        scan
    }

    /// Whether a packet has begun and not ended.
    #[inline]
    pub fn in_packet(&self) -> bool {
        self.in_packet
    }

    /// Whether image data comes next.
    pub(crate) fn in_image(&self) -> bool {
        self.remaining > 0 && GifTag::of(self.tag).is_image()
    }

    /// The tag last read.
    pub(crate) fn tag(&self) -> Quad {
        self.tag
    }

    /// GIF_CNT's LOOPCNT and REGCNT: the loops that are not finished, and the next descriptor.
    pub(crate) fn position(&self) -> (u32, u32) {
        let tag = GifTag::of(self.tag);
        let (items, per_loop) = match tag.flg() {
            FLG_PACKED => (self.remaining, tag.registers()),
            FLG_REGLIST => (self.remaining * 2, tag.registers()),
            _ => (self.remaining, 1),
        };
        let loops = items.div_ceil(per_loop);
        (loops.min(tag.nloop()), loops * per_loop - items)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gs::GsEvent;

    fn tag(loops: u32, eop: bool, flg: u8, registers: u32, regs: u64) -> Quad {
        let tag = GifTag::new().with_nloop(loops).with_eop(eop).with_flg(flg);
        bytemuck::cast(tag.with_nreg(registers).with_regs(regs).into_bits())
    }

    #[test]
    fn data_length_follows_the_format() {
        assert_eq!(GifTag::of(tag(3, false, 0, 0, 0)).data_length(), 48);
        assert_eq!(GifTag::of(tag(3, false, 1, 3, 0)).data_length(), 5);
        assert_eq!(GifTag::of(tag(3, false, 2, 7, 0)).data_length(), 3);
        assert_eq!(GifTag::of(tag(3, false, 3, 7, 0)).data_length(), 3);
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
