//! UNPACK: expands packed vectors into a VU's data memory, with a routine for each format.

use bytemuck::cast;
use wide::u32x4;

use super::format::{Format, Input, Rgba5551, Vector};
use crate::quad::Quad;

/// The filling registers, which stand in for masked or missing data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
const FORMAT_V4_5: u8 = 0b1111;

/// An UNPACK command, or the part of one whose data has arrived, with the registers that it reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Unpack {
    /// vn, the fields less one, above vl, their width.
    pub(super) format: u8,
    /// Unsigned: fields are not sign-extended.
    pub(super) usn: bool,
    pub(super) mode: u8,
    /// Zero when the command does not use the mask.
    pub(super) mask: u32,
    /// The cycle's length.
    pub(super) cl: u16,
    /// The vectors written in each cycle, from 1 to 256.
    pub(super) wl: u16,
    /// Where the command's first vector goes.
    pub(super) address: u16,
    /// The word of its quadword at which the command's data begins.
    pub(super) alignment: u8,
    /// The range of the command's vectors to write.
    pub(super) first: u16,
    pub(super) end: u16,
}

/// The loops that write an UNPACK's vectors, fastest first. Tests assert which one ran.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum WriteLoop {
    /// Plain data, at one stride through one stretch of memory.
    Strided,
    /// Plain data, skipping between cycles or wrapping at the memory's end.
    Cyclic,
    /// With MASK, MODE or a filling write.
    General,
}

impl Unpack {
    fn bytes_per_input(&self) -> usize {
        if self.format == FORMAT_V4_5 {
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
        if self.wl <= self.cl {
            return writes.into();
        }
        usize::from(writes / self.wl * self.cl + (writes % self.wl).min(self.cl))
    }

    /// The words of data that `writes` writes need.
    pub(super) fn words_for(&self, writes: u16) -> usize {
        (self.inputs_for(writes) * self.bytes_per_input()).div_ceil(4)
    }

    /// The writes that the first `words` words allow, given that more are to come.
    pub(super) fn writes_from(&self, words: usize) -> u16 {
        let inputs = (words * 4 / self.bytes_per_input()) as u16;
        if self.wl <= self.cl {
            return inputs;
        }
        inputs / self.cl * self.wl + inputs % self.cl
    }

    /// The word of the command's data in which this part's data begins.
    pub(super) fn first_word(&self) -> usize {
        self.inputs_for(self.first) * self.bytes_per_input() / 4
    }

    /// Writes the vectors. `words` starts at the word that holds the first one's data, and `memory`
    /// has a power of two of quadwords.
    pub fn run(&self, words: &[u32], fill: &mut Fill, memory: &mut [Quad]) {
        self.run_loop(words, fill, memory);
    }

    #[inline]
    pub(super) fn run_loop(
        &self,
        words: &[u32],
        fill: &mut Fill,
        memory: &mut [Quad],
    ) -> WriteLoop {
        let routine = match self.format >> 2 & 3 {
            _ if self.format == FORMAT_V4_5 => Self::write::<Rgba5551>,
            0 => self.routine::<1>(),
            1 => self.routine::<2>(),
            2 => self.routine::<3>(),
            _ => self.routine::<4>(),
        };
        let start = self.inputs_for(self.first) * self.bytes_per_input();
        let word_in_quad = (usize::from(self.alignment) + start / 4) % 4;
        let kept_bytes = if self.usn { self.bytes_per_field() } else { 4 };
        routine(self, &Input::new(words, start % 4, word_in_quad, kept_bytes), fill, memory)
    }

    fn routine<const FIELDS: usize>(
        &self,
    ) -> fn(&Self, &Input, &mut Fill, &mut [Quad]) -> WriteLoop {
        match self.bytes_per_field() {
            4 => Self::write::<Vector<FIELDS, 4>>,
            2 => Self::write::<Vector<FIELDS, 2>>,
            _ => Self::write::<Vector<FIELDS, 1>>,
        }
    }

    fn write<F: Format>(&self, input: &Input, fill: &mut Fill, memory: &mut [Quad]) -> WriteLoop {
        let mut input = input.clone();
        let mode = if F::ADDS { self.mode } else { 0 };
        if self.mask == 0 && mode == 0 && self.wl <= self.cl {
            return self.each_write::<false>(memory, |slot, _| *slot = cast(input.next::<F>()));
        }
        let selections: [Selection; 4] =
            std::array::from_fn(|row| Selection::new(self.mask, row, fill.column[row]));
        let adds = u32x4::splat(all_or_nothing(mode == MODE_OFFSET || mode == MODE_DIFFERENCE));
        let stores = mode == MODE_DIFFERENCE || mode == MODE_STORE;
        let mut row: u32x4 = cast(fill.row);
        self.each_write::<true>(memory, |slot, position| {
            let select = &selections[position.min(3)];
            let has_data = position < self.cl.into();
            let data = if has_data { input.next::<F>() + (row & adds) } else { row };
            let kept = cast::<_, u32x4>(*slot) & select.keep;
            *slot = cast(data & select.data | row & select.row | select.column | kept);
            if stores {
                row ^= (row ^ data) & select.data;
            }
        });
        fill.row = cast(row);
        WriteLoop::General
    }

    /// Calls `write` with each destination and, if `BY_POSITION`, its place in the write cycle.
    #[inline(always)]
    fn each_write<const BY_POSITION: bool>(
        &self,
        memory: &mut [Quad],
        mut write: impl FnMut(&mut Quad, usize),
    ) -> WriteLoop {
        let Some(wrap) = memory.len().checked_sub(1) else { return WriteLoop::Cyclic };
        let (first, writes) = (usize::from(self.first), usize::from(self.wl));
        let skip = usize::from(self.cl).saturating_sub(writes);
        let mut address = usize::from(self.address) + first + first / writes * skip;
        let mut position = first % writes;
        let count = usize::from(self.end).saturating_sub(first);
        // Most commands fill or interleave one stretch of memory, which needs no count of cycles.
        if (skip == 0 || writes == 1)
            && !BY_POSITION
            && let Some(last) = count.checked_sub(1)
            && let Some(slots) = memory[address & wrap..].get_mut(..=last * (skip + 1))
        {
            slots.iter_mut().step_by(skip + 1).for_each(|slot| write(slot, 0));
            return WriteLoop::Strided;
        }
        for _ in 0..count {
            write(&mut memory[address & wrap], position);
            (address, position) = (address + 1, position + 1);
            if position == writes {
                (address, position) = (address + skip, 0);
            }
        }
        WriteLoop::Cyclic
    }
}

fn all_or_nothing(all: bool) -> u32 {
    if all { u32::MAX } else { 0 }
}

/// One row of MASK, spread into a bit mask per field so that writes need no branches.
struct Selection {
    data: u32x4,
    row: u32x4,
    /// The column register's value, in the fields that take it.
    column: u32x4,
    keep: u32x4,
}

impl Selection {
    fn new(mask: u32, row: usize, column: u32) -> Self {
        // Each field keeps its two bits in place, and is compared with a choice shifted alike.
        let choices = u32x4::splat(mask >> (row * 8)) & u32x4::new([3, 3 << 2, 3 << 4, 3 << 6]);
        let fields =
            |choice: u32| choices.cmp_eq(u32x4::new([0, 2, 4, 6].map(|shift| choice << shift)));
        Self {
            data: fields(0),
            row: fields(1),
            column: fields(2) & u32x4::splat(column),
            keep: fields(3),
        }
    }
}
