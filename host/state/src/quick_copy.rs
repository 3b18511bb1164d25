//! The quickest first copy of a large memory, for a game that is waiting.

use std::io;
use std::ops::Range;

use memmap2::MmapMut;

use crate::Image;
use crate::image::{PAGE_BYTES, filled_pages};

/// Memory for a [`QuickCopy`]. Most of the time to copy goes on the system's handing out of pages.
pub struct Room(MmapMut);

impl Room {
    /// Its pages are handed out as they are needed, and are huge ones where the system has those.
    pub fn new(bytes: usize) -> io::Result<Self> {
        let memory = MmapMut::map_anon(bytes)?;
        #[cfg(target_os = "linux")]
        memory.advise(memmap2::Advice::HugePage).ok();
        Ok(Self(memory))
    }

    /// Its pages are handed out now.
    pub fn ready(bytes: usize) -> io::Result<Self> {
        let mut room = Self::new(bytes)?;
        room.0.iter_mut().step_by(PAGE_BYTES).for_each(|byte| *byte = 1);
        Ok(room)
    }
}

/// The pages that are not zeros, end to end.
pub struct QuickCopy {
    length: usize,
    is_filled: Vec<bool>,
    packed: MmapMut,
}

impl QuickCopy {
    /// Copies a memory that holds only zeros outside `parts`, which are in order. A room that is
    /// missing or too small is replaced.
    pub fn of(bytes: &[u8], parts: &[Range<usize>], room: Option<Room>) -> io::Result<Self> {
        let room = room.filter(|room| room.0.len() >= bytes.len());
        let Room(mut packed) = room.map_or_else(|| Room::new(bytes.len()), Ok)?;
        let (mut is_filled, mut end) = (Vec::new(), 0);
        for page in filled_pages(bytes, parts) {
            is_filled.push(page.is_some());
            let page = page.unwrap_or_default();
            packed[end..][..page.len()].copy_from_slice(page);
            end += page.len();
        }
        Ok(Self { length: bytes.len(), is_filled, packed })
    }

    /// Does the slow part, on any thread.
    pub fn into_image(self) -> Image {
        let mut packed = self.packed.chunks(PAGE_BYTES);
        let page = |(offset, is_filled): (usize, &bool)| {
            let page = is_filled.then(|| packed.next())??;
            Some(page[..PAGE_BYTES.min(self.length - offset)].into())
        };
        let pages = (0..).step_by(PAGE_BYTES).zip(&self.is_filled).map(page).collect();
        Image { length: self.length, pages }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_every_page_that_a_part_touches() {
        let mut bytes: Vec<u8> = (1..=251).cycle().take(5 * PAGE_BYTES + 9).collect();
        let parts = [10..PAGE_BYTES + 1, 3 * PAGE_BYTES..9 * PAGE_BYTES];
        bytes[3 * PAGE_BYTES..4 * PAGE_BYTES].fill(0);
        let image =
            QuickCopy::of(&bytes, &parts, Room::ready(bytes.len()).ok()).unwrap().into_image();
        bytes[2 * PAGE_BYTES..3 * PAGE_BYTES].fill(0);
        assert_eq!(image.to_vec(), bytes);
    }
}
