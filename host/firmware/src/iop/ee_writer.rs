//! Sends data to any address on the EE, though DMA moves only aligned quadwords.
//!
//! The ragged ends go in a small record instead, from which the EE's library copies them.

use super::os::Os;

const QUADWORD: usize = 16;
/// Where the record holds the start, and the end in early libraries and in later ones.
const HEAD_OFFSET: usize = 16;
const NARROW_TAIL_OFFSET: usize = 32;
const WIDE_TAIL_OFFSET: usize = 80;

/// One transfer, which may be made in pieces.
#[derive(Default)]
pub struct EeWriter {
    pub start: u32,
    pub head: Vec<u8>,
    /// What is left over after the last whole quadword, and where it belongs.
    pub tail: Vec<u8>,
    pub tail_address: u32,
}

impl EeWriter {
    pub fn new(start: u32) -> Self {
        Self { start, tail_address: start.wrapping_add(15) & !15, ..Self::default() }
    }

    /// Refuses one from a save state whose ends are longer than they can be.
    pub fn validate(&self) -> Result<(), state::Error> {
        let fits = self.head.len() <= self.head_bytes() && self.tail.len() < QUADWORD;
        state::check(fits, "transfer to the EE")
    }

    /// How many bytes come before the first whole quadword.
    fn head_bytes(&self) -> usize {
        self.tail_address.wrapping_sub(self.start) as usize % QUADWORD
    }

    pub fn write(&mut self, os: &mut Os, data: &[u8]) {
        let head_room = self.head_bytes() - self.head.len();
        let (head, rest) = data.split_at(head_room.min(data.len()));
        self.head.extend(head);
        self.tail.extend(rest);
        let whole = self.tail.len() / QUADWORD * QUADWORD;
        if whole > 0 {
            os.send_to_ee(self.tail_address, &self.tail[..whole]);
            self.tail.drain(..whole);
            self.tail_address = self.tail_address.wrapping_add(whole as u32);
        }
    }

    /// Sends the record to `address`. A `wide` one suits early libraries too, but is longer.
    pub fn finish(&self, os: &mut Os, address: u32, wide: bool) {
        let header =
            [self.head.len() as u32, self.tail.len() as u32, self.start, self.tail_address];
        let mut record = bytemuck::bytes_of(&header).to_vec();
        let wide_tail = if wide { &self.tail[..] } else { &[] };
        for (offset, bytes) in [
            (HEAD_OFFSET, &self.head[..]),
            (NARROW_TAIL_OFFSET, &self.tail),
            (WIDE_TAIL_OFFSET, wide_tail),
        ] {
            if !bytes.is_empty() {
                record.resize(offset, 0);
                record.extend(bytes);
            }
        }
        if address != 0 {
            os.send_to_ee(address, &record);
        }
    }
}
