//! Notices writes to the words that code was compiled from.

use std::ops::Range;

use super::PAGE_SIZE;

/// A mark on each word of memory that compiled code depends on.
///
/// Marks are exact to the word, so data that shares a page with code never invalidates it.
pub(crate) struct CodeWatch {
    /// A byte per quadword, with a bit per word. Generated code tests these bytes too.
    marks: Vec<u8>,
    /// Whether a page may have marks, so that long writes skip most of `marks`.
    pages: Vec<bool>,
    /// Writes that hit a mark, as offsets within one page, until the recompiler takes them.
    pub overwritten: Vec<Range<u32>>,
}

impl CodeWatch {
    pub fn new(memory_size: usize) -> Self {
        Self {
            marks: vec![0; memory_size / 16],
            pages: vec![false; memory_size / PAGE_SIZE as usize],
            overwritten: Vec::new(),
        }
    }

    /// Marks the word at `offset`.
    pub fn mark(&mut self, offset: u32) {
        self.pages[(offset / PAGE_SIZE) as usize] = true;
        self.marks[offset as usize / 16] |= word_bit(offset);
    }

    /// Removes every mark from the page with this number.
    pub fn clear_page(&mut self, page: u32) {
        const QUADS: usize = PAGE_SIZE as usize / 16;
        self.pages[page as usize] = false;
        self.marks[page as usize * QUADS..][..QUADS].fill(0);
    }

    /// The table of marks, for generated code. It never moves.
    pub fn marks(&self) -> *const u8 {
        self.marks.as_ptr()
    }

    /// Records a write to `offsets` if it hits marks, and removes those.
    #[inline]
    pub fn note_write(&mut self, offsets: Range<u32>) {
        for page in offsets.start / PAGE_SIZE..offsets.end.div_ceil(PAGE_SIZE) {
            if self.pages[page as usize] {
                let start = offsets.start.max(page * PAGE_SIZE);
                self.note_write_in_page(start..offsets.end.min((page + 1) * PAGE_SIZE));
            }
        }
    }

    fn note_write_in_page(&mut self, offsets: Range<u32>) {
        let mut hit = false;
        for offset in (offsets.start & !3..offsets.end).step_by(4) {
            let marks = &mut self.marks[offset as usize / 16];
            hit |= *marks & word_bit(offset) != 0;
            *marks &= !word_bit(offset);
        }
        if hit {
            self.overwritten.push(offsets.start & !3..offsets.end);
        }
    }
}

fn word_bit(offset: u32) -> u8 {
    1 << (offset / 4 % 4)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_write_to_a_marked_word_is_recorded() {
        let mut watch = CodeWatch::new(0x4000);
        watch.mark(0x1004);
        watch.note_write(0..0x1004);
        watch.note_write(0x1008..0x4000);
        assert!(watch.overwritten.is_empty());
        watch.note_write(0x1007..0x1008);
        assert_eq!(watch.overwritten.pop(), Some(0x1004..0x1008));
    }
}
