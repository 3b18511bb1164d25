//! Clears: sprites that store the same bits at every pixel, a block at a time.

use gs_common::Rect;
use gs_common::draw::Geometry;
use gs_common::memory::{BLOCK_WORDS, Format};

use super::{Lanes, Painter};
use crate::vector::canvas::Addresses;

impl<V: Lanes> Painter<'_, V> {
    /// Fills the whole blocks within `bounds` with a sprite's values, and returns their rectangle.
    #[inline(always)]
    pub(super) fn fill(&mut self, sprite: &Geometry, bounds: &Rect) -> Rect {
        let blocks = Rect::new(
            (bounds.left + 15) & !15,
            (bounds.top + 7) & !7,
            bounds.right & !15,
            bounds.bottom & !7,
        );
        if blocks.is_empty() {
            return Rect::EMPTY;
        }
        self.drain();
        let state = self.program.state;
        let (frame, depth) = (state.target.frame.format, state.target.depth.format);
        let color = sprite.flat_color().unwrap_or_default();
        let pixel = frame.narrow(color | u32::from(state.sets_alpha_bit) << 31);
        self.fill_blocks(&self.scene.frame, frame, &blocks, pixel, state.writes.frame);
        if state.writes.depth {
            let value = sprite.depth().at(0, 0).min(depth.max_value());
            self.fill_blocks(&self.scene.depth, depth, &blocks, value, depth.max_value());
        }
        blocks
    }

    #[inline(always)]
    fn fill_blocks(
        &self,
        addresses: &Addresses,
        format: Format,
        rect: &Rect,
        pixel: u32,
        bits: u32,
    ) {
        let (width, per_word) = if format.bits() == 16 { (16, 0x1_0001) } else { (8, 1) };
        let (words, bits) = (V::splat((pixel * per_word) as i32), bits * per_word);
        let canvas = self.scene.canvas;
        for y in (rect.top..rect.bottom).step_by(8).filter(|_| bits != 0) {
            for x in (rect.left..rect.right).step_by(width) {
                let block = addresses.place(x, y);
                for offset in (0..BLOCK_WORDS).step_by(V::LANES) {
                    let place = block.in_block(offset);
                    if bits == u32::MAX {
                        canvas.store(place, words);
                    } else {
                        canvas.store(
                            place,
                            canvas.load::<V>(place).with_bits(V::splat(bits as i32), words),
                        );
                    }
                }
            }
        }
    }
}
