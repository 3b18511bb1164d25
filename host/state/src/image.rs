//! A copy of a memory that is cheap to make again and again.

use std::ops::Range;
use std::slice;
use std::sync::Arc;

pub(crate) const PAGE_BYTES: usize = 4096;
static ZEROS: [u8; PAGE_BYTES] = [0; PAGE_BYTES];

/// Bytes, in pages. A page of zeros takes no room, and images share the pages that they agree on.
#[derive(Clone, Default)]
pub struct Image {
    pub(crate) length: usize,
    pub(crate) pages: Arc<[Option<Arc<[u8]>>]>,
}

/// Each page, or `None` for one of zeros. Those outside `parts` are not read.
pub(crate) fn filled_pages<'a>(
    bytes: &'a [u8],
    parts: &'a [Range<usize>],
) -> impl Iterator<Item = Option<&'a [u8]>> {
    (0..).step_by(PAGE_BYTES).zip(bytes.chunks(PAGE_BYTES)).map(|(offset, page)| {
        let part = parts.get(parts.partition_point(|part| part.end <= offset))?;
        (part.start < offset + page.len() && *page != ZEROS[..page.len()]).then_some(page)
    })
}

impl Image {
    /// Copies `bytes`, but for the pages that are as they were in `earlier`.
    pub fn capture(bytes: &[u8], earlier: Option<&Self>) -> Self {
        Self::capture_parts(bytes, slice::from_ref(&(0..bytes.len())), earlier)
    }

    /// The same, for a memory that holds only zeros outside `parts`, which are in order.
    pub fn capture_parts(bytes: &[u8], parts: &[Range<usize>], earlier: Option<&Self>) -> Self {
        let pages = filled_pages(bytes, parts).enumerate().map(|(index, page)| {
            let page = page?;
            match earlier.and_then(|earlier| earlier.pages.get(index)?.as_ref()) {
                Some(old) if **old == *page => Some(Arc::clone(old)),
                _ => Some(page.into()),
            }
        });
        Self { length: bytes.len(), pages: pages.collect() }
    }

    /// `length` zeros.
    pub fn zeros(length: usize) -> Self {
        Self { length, pages: vec![None; length.div_ceil(PAGE_BYTES)].into() }
    }

    /// Each page with its offset.
    pub fn pages(&self) -> impl Iterator<Item = (usize, &[u8])> {
        (0..).step_by(PAGE_BYTES).zip(&*self.pages).map(|(offset, page)| {
            (offset, page.as_deref().unwrap_or(&ZEROS[..PAGE_BYTES.min(self.length - offset)]))
        })
    }

    /// Fills `memory`, which has the image's length.
    pub fn copy_to(&self, memory: &mut [u8]) {
        self.pages()
            .for_each(|(offset, page)| memory[offset..][..page.len()].copy_from_slice(page));
    }

    pub(crate) fn to_vec(&self) -> Vec<u8> {
        let mut bytes = vec![0; self.length];
        self.copy_to(&mut bytes);
        bytes
    }

    /// The memory that dropping this image frees while `other` lives.
    pub(crate) fn bytes_apart_from(&self, other: Option<&Self>) -> usize {
        let own = self.pages.iter().enumerate().filter_map(|(index, page)| {
            let theirs = other.and_then(|other| other.pages.get(index)?.as_ref());
            page.as_ref().filter(|page| !theirs.is_some_and(|theirs| Arc::ptr_eq(page, theirs)))
        });
        size_of_val(&*self.pages) + own.map(|page| page.len()).sum::<usize>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_pages_that_changed_and_are_not_zero_take_room() {
        let mut bytes = vec![7; 4 * PAGE_BYTES + 5];
        let first = Image::capture(&bytes, None);
        bytes[PAGE_BYTES] = 8;
        bytes[3 * PAGE_BYTES..].fill(0);
        let second = Image::capture(&bytes, Some(&first));
        assert_eq!(second.to_vec(), bytes);
        let table = Image::zeros(bytes.len()).bytes_apart_from(None);
        assert_eq!(second.bytes_apart_from(Some(&first)), table + PAGE_BYTES);
        assert_eq!(second.bytes_apart_from(None), table + 3 * PAGE_BYTES);
    }
}
