//! Uploads on their way to the GPU.
//!
//! The processor swizzles them into its own copy of the memory. The blocks that they touch are then
//! sent with a mask of the bits that count, so any number of uploads in any formats take one dispatch.

use gs_common::memory::{Area, BLOCK_WORDS, Memory, PAGE_WORDS, PageSet};

use crate::kernel::Kernel;
use crate::stream::Stream;

/// The most pages in one dispatch.
const MAX_PAGES: usize = 128;

/// The bits that have been uploaded since the GPU last heard.
pub struct Uploads {
    masks: Box<Memory>,
    pages: PageSet,
    ones: Vec<u8>,
}

impl Uploads {
    /// The most words that [`Uploads::send`] adds to a stream: data, masks and records.
    pub const MAX_WORDS: usize = MAX_PAGES * PAGE_WORDS * 17 / 8;

    pub fn new() -> Self {
        Self { masks: Memory::boxed(), pages: PageSet::default(), ones: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.pages.is_empty()
    }

    /// Notes an upload of `bytes` bytes, starting at pixel number `first` of `area`.
    pub fn mark(&mut self, area: &Area, first: u32, bytes: usize) {
        self.ones.resize(bytes, u8::MAX);
        self.masks.upload(area, first, &self.ones);
        self.pages |= area.pages();
    }

    /// Notes that everything has changed.
    pub fn mark_all(&mut self) {
        self.masks.words_mut().fill(u32::MAX);
        self.pages = PageSet::ALL;
    }

    /// Sends some of the marked pages of `memory` to each of `planes` planes.
    pub fn send(&mut self, memory: &Memory, stream: &mut Stream, planes: u32) {
        let mut records: Vec<[u32; 3]> = Vec::new();
        let (mut last_mask, mut mask_position) = ([0; BLOCK_WORDS], 0);
        for page in self.pages.iter().take(MAX_PAGES) {
            self.pages.remove(page);
            let masks = self.masks.words_mut()[page * PAGE_WORDS..][..PAGE_WORDS].as_chunks_mut().0;
            for (block, mask) in (page * PAGE_WORDS / BLOCK_WORDS..).zip(masks) {
                let mask = std::mem::replace(mask, [0; BLOCK_WORDS]);
                if mask == [0; BLOCK_WORDS] {
                    continue;
                }
                if mask != last_mask {
                    (last_mask, mask_position) = (mask, stream.push(&mask));
                }
                let data_position =
                    stream.push(&memory.words()[block * BLOCK_WORDS..][..BLOCK_WORDS]);
                records.push([block as u32, data_position, mask_position]);
            }
        }
        let first_record = stream.push(&records);
        stream.dispatch(Kernel::Upload, first_record, [records.len() as u32, 1, planes]);
    }
}
