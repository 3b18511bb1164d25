//! UNPACK: expands packed vectors into a VU's data memory, with a routine for each format.

use serde::{Deserialize, Serialize};

use crate::Quad;

/// The registers that stand in for masked or missing data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fill {
    /// R0 to R3: a value for each field.
    pub row: Quad,
    /// C0 to C3: a value for each of a write cycle's first four vectors.
    pub column: Quad,
}

/// MODE: how data combines with the row registers.
const MODE_OFFSET: u8 = 1;
const MODE_DIFFERENCE: u8 = 2;
/// Undocumented: data passes unchanged and is stored in the row (ps2autotests dma/vif/stmod).
const MODE_STORE: u8 = 3;

/// V4-5, the one format whose fields are not whole bytes.
const FORMAT_RGBA5551: u8 = 0b1111;

/// An UNPACK command, or the part of one whose data has arrived, with the registers that it reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Unpack {
    /// The command's low four bits: fields less one above, width below.
    pub(super) format: u8,
    pub(super) unsigned: bool,
    pub(super) mode: u8,
    /// Zero when the command does not use the mask.
    pub(super) mask: u32,
    /// CL.
    pub(super) cycle_length: u16,
    /// WL, from 1 to 256.
    pub(super) write_length: u16,
    /// Where the command's first vector goes.
    pub(super) address: u16,
    /// The word of its quadword at which the command's data begins.
    pub(super) alignment: u8,
    /// The range of the command's vectors to write.
    pub(super) first: u16,
    pub(super) end: u16,
}

impl Unpack {
    fn bytes_per_input(&self) -> usize {
        if self.format == FORMAT_RGBA5551 {
            return 2;
        }
        usize::from(self.format >> 2 & 3) * self.bytes_per_field() + self.bytes_per_field()
    }

    /// The undefined width 3 of the other formats is read as bytes.
    fn bytes_per_field(&self) -> usize {
        4 >> (self.format & 3).min(2)
    }

    /// The packed vectors that the first `writes` writes use up.
    fn inputs_for(&self, writes: u16) -> usize {
        if self.write_length <= self.cycle_length {
            return writes.into();
        }
        usize::from(
            writes / self.write_length * self.cycle_length
                + (writes % self.write_length).min(self.cycle_length),
        )
    }

    /// The words of data that `writes` writes need.
    pub(super) fn words_for(&self, writes: u16) -> usize {
        (self.inputs_for(writes) * self.bytes_per_input()).div_ceil(4)
    }

    /// The writes that the first `words` words allow, given that more are to come.
    pub(super) fn writes_from(&self, words: usize) -> u16 {
        let inputs = (words * 4 / self.bytes_per_input()) as u16;
        if self.write_length <= self.cycle_length {
            return inputs;
        }
        inputs / self.cycle_length * self.write_length + inputs % self.cycle_length
    }

    /// The word of the command's data in which this part's data begins.
    pub(super) fn first_word(&self) -> usize {
        self.inputs_for(self.first) * self.bytes_per_input() / 4
    }

    /// Writes the vectors. `words` starts at the word that holds the first one's data, and `memory`
    /// has a power of two of quadwords.
    pub fn run(&self, words: &[u32], fill: &mut Fill, memory: &mut [Quad]) {
        let routine = match (self.format >> 2 & 3, self.bytes_per_field()) {
            _ if self.format == FORMAT_RGBA5551 => Self::write::<Rgba5551>,
            (0, width) => self.routine::<1>(width),
            (1, width) => self.routine::<2>(width),
            (2, width) => self.routine::<3>(width),
            (_, width) => self.routine::<4>(width),
        };
        let start = self.inputs_for(self.first) * self.bytes_per_input();
        let bytes = bytemuck::cast_slice(words).get(start % 4..).unwrap_or_default();
        routine(
            self,
            Input { bytes, position: usize::from(self.alignment) * 4 + start },
            fill,
            memory,
        );
    }

    fn routine<const FIELDS: usize>(&self, width: usize) -> Routine {
        match (width, self.unsigned) {
            (4, _) => Self::write::<Vector<FIELDS, 4, false>>,
            (2, true) => Self::write::<Vector<FIELDS, 2, false>>,
            (2, false) => Self::write::<Vector<FIELDS, 2, true>>,
            (_, true) => Self::write::<Vector<FIELDS, 1, false>>,
            (_, false) => Self::write::<Vector<FIELDS, 1, true>>,
        }
    }

    fn write<F: Format>(&self, mut input: Input, fill: &mut Fill, memory: &mut [Quad]) {
        let mode = if F::ADDS { self.mode } else { 0 };
        if self.mask == 0 && mode == 0 && self.write_length <= self.cycle_length {
            return self.each_write(memory, |slot, _| *slot = input.next::<F>());
        }
        let selections: [Selection; 4] =
            std::array::from_fn(|row| Selection::new(self.mask, row, fill.column[row]));
        let adds = all_or_nothing(mode == MODE_OFFSET || mode == MODE_DIFFERENCE);
        let stores = all_or_nothing(mode == MODE_DIFFERENCE || mode == MODE_STORE);
        let mut row = fill.row;
        self.each_write(memory, |slot, position| {
            let select = &selections[usize::from(position.min(3))];
            let data = if position < self.cycle_length {
                let input = input.next::<F>();
                let data = lanes(|i| input[i].wrapping_add(row[i] & adds));
                row = lanes(|i| row[i] ^ (row[i] ^ data[i]) & select.data[i] & stores);
                data
            } else {
                row
            };
            *slot = lanes(|i| {
                data[i] & select.data[i]
                    | row[i] & select.row[i]
                    | select.column[i]
                    | slot[i] & select.keep[i]
            });
        });
        fill.row = row;
    }

    /// Calls `write` with each destination and its position in the write cycle.
    #[inline(always)]
    fn each_write(&self, memory: &mut [Quad], mut write: impl FnMut(&mut Quad, u16)) {
        let Some(wrap) = memory.len().checked_sub(1) else { return };
        let skip = usize::from(self.cycle_length.saturating_sub(self.write_length));
        let mut address = usize::from(self.address + self.first)
            + usize::from(self.first / self.write_length) * skip;
        let mut position = self.first % self.write_length;
        for _ in self.first..self.end {
            write(&mut memory[address & wrap], position);
            (address, position) = (address + 1, position + 1);
            if position == self.write_length {
                (address, position) = (address + skip, 0);
            }
        }
    }
}

type Routine = fn(&Unpack, Input, &mut Fill, &mut [Quad]);

#[inline(always)]
fn lanes(lane: impl Fn(usize) -> u32) -> Quad {
    [lane(0), lane(1), lane(2), lane(3)]
}

fn all_or_nothing(all: bool) -> u32 {
    if all { u32::MAX } else { 0 }
}

/// One row of MASK, spread into a bit mask per field so that writes need no branches.
struct Selection {
    data: Quad,
    row: Quad,
    /// The column register's value, in the fields that take it.
    column: Quad,
    keep: Quad,
}

impl Selection {
    fn new(mask: u32, row: usize, column: u32) -> Self {
        let fields = |choice: u32| {
            lanes(|field| all_or_nothing(mask >> (row * 8 + field * 2) & 3 == choice))
        };
        Self {
            data: fields(0),
            row: fields(1),
            column: fields(2).map(|field| field & column),
            keep: fields(3),
        }
    }
}

/// Packed data being read.
struct Input<'a> {
    bytes: &'a [u8],
    /// The distance of `bytes` from a quadword boundary in the VIF's stream.
    position: usize,
}

impl Input<'_> {
    #[inline(always)]
    fn next<F: Format>(&mut self) -> Quad {
        self.position += F::SIZE;
        let ends_quad = self.position.is_multiple_of(16);
        let vector = match self.bytes.first_chunk() {
            Some(window) => F::expand(window, ends_quad),
            None => F::expand(&padded(self.bytes), ends_quad),
        };
        self.bytes = self.bytes.get(F::SIZE..).unwrap_or_default();
        vector
    }
}

#[inline(never)]
fn padded(bytes: &[u8]) -> [u8; 16] {
    let mut window = [0; 16];
    window[..bytes.len()].copy_from_slice(bytes);
    window
}

trait Format {
    /// The bytes of a packed vector.
    const SIZE: usize;
    /// Whether MODE applies.
    const ADDS: bool = true;
    /// Expands the vector at the start of `window`.
    fn expand(window: &[u8; 16], ends_quad: bool) -> Quad;
}

struct Vector<const FIELDS: usize, const WIDTH: usize, const SIGNED: bool>;

impl<const FIELDS: usize, const WIDTH: usize, const SIGNED: bool> Format
    for Vector<FIELDS, WIDTH, SIGNED>
{
    const SIZE: usize = FIELDS * WIDTH;

    #[inline(always)]
    fn expand(window: &[u8; 16], ends_quad: bool) -> Quad {
        let field = |index: usize| match (WIDTH, SIGNED) {
            (1, false) => u32::from(window[index]),
            (1, true) => window[index] as i8 as u32,
            (2, false) => u32::from(u16::from_le_bytes(window.as_chunks().0[index])),
            (2, true) => i16::from_le_bytes(window.as_chunks().0[index]) as u32,
            _ => u32::from_le_bytes(window.as_chunks().0[index]),
        };
        match FIELDS {
            1 => [field(0); 4],
            // The manual leaves Z and W open; ps2autotests dma/vif/unpack shows X and Y again.
            2 => [field(0), field(1), field(0), field(1)],
            // W is whatever follows in the same quadword, which some games rely on.
            3 => [field(0), field(1), field(2), field(3) & all_or_nothing(!ends_quad)],
            _ => lanes(field),
        }
    }
}

struct Rgba5551;

impl Format for Rgba5551 {
    const SIZE: usize = 2;
    const ADDS: bool = false;

    #[inline(always)]
    fn expand(window: &[u8; 16], _: bool) -> Quad {
        let colour = u32::from(u16::from_le_bytes([window[0], window[1]]));
        [colour << 3 & 0xF8, colour >> 2 & 0xF8, colour >> 7 & 0xF8, colour >> 8 & 0x80]
    }
}
