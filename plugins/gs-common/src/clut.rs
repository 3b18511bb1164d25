//! The CLUT (palette) buffer, which TEX0 loads from the local memory.

use crate::Rect;
use crate::memory::{Buffer, Format, Memory, PageSet};
use crate::registers::{Tex0, TexClut, Texa};

/// The buffer's 512 halfwords. A 32-bit entry has its high half 256 places after its low half.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clut(pub [u16; 512]);

impl Default for Clut {
    fn default() -> Self {
        Self([0; 512])
    }
}

/// The part of the buffer that a texture's indices refer to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClutWindow {
    /// Whether entries have 32 bits rather than 16.
    pub wide: bool,
    /// The entry that index 0 refers to.
    pub first: u32,
}

impl ClutWindow {
    pub(crate) fn new(tex0: Tex0) -> Self {
        let wide = Format::direct_from_code(tex0.cpsm()).bits() != 16;
        Self { wide, first: tex0.csa() * 16 }
    }

    #[inline]
    fn slot(self, index: u32) -> usize {
        (self.first + index) as usize % if self.wide { 256 } else { 512 }
    }
}

/// One load of the CLUT buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClutLoad {
    /// The buffer that holds the colours.
    pub source: Buffer,
    /// With CSM2, where their row starts. With CSM1 they lie in a tile at the origin.
    pub row: Option<(u32, u32)>,
    /// 16 or 256.
    pub entries: u32,
    /// Where they go.
    pub window: ClutWindow,
}

impl ClutLoad {
    pub(crate) fn new(tex0: Tex0, texclut: TexClut) -> Self {
        let row = tex0.csm().then(|| (texclut.cou() * 16, texclut.cov()));
        let width = if row.is_some() { texclut.cbw() } else { 1 };
        let format = Format::direct_from_code(tex0.cpsm());
        Self {
            source: Buffer::new(tex0.cbp(), width, format),
            row,
            entries: 1 << Format::from_code(tex0.psm()).bits(),
            window: ClutWindow::new(tex0),
        }
    }

    /// The pixels that it reads.
    fn rect(&self) -> Rect {
        match self.row {
            Some((x, y)) => Rect::at(x as i32, y as i32, self.entries as i32, 1),
            None if self.entries == 16 => Rect::at(0, 0, 8, 2),
            None => Rect::at(0, 0, 16, 16),
        }
    }

    /// The pages that it reads.
    pub fn pages(&self) -> PageSet {
        self.source.pages(&self.rect())
    }
}

impl Clut {
    /// Carries out a load.
    pub fn load(&mut self, memory: &Memory, load: &ClutLoad) {
        let (rect, mut colors) = (load.rect(), [0; 256]);
        memory.read_rect(&load.source, &rect, (&mut colors, rect.width() as usize));
        // A 16 by 16 tile is made of 8 by 2 pieces, which swaps bits 3 and 4 of the index.
        let tiled = load.row.is_none() && load.entries == 256;
        for (place, run) in (0..load.entries).step_by(8).zip(colors.as_chunks::<8>().0) {
            let index =
                if tiled { place & !24 | (place & 8) << 1 | (place & 16) >> 1 } else { place };
            let slot = load.window.slot(index);
            self.0[slot..][..8].copy_from_slice(&run.map(|color| color as u16));
            if load.window.wide {
                self.0[slot + 256..][..8].copy_from_slice(&run.map(|color| (color >> 16) as u16));
            }
        }
    }

    /// The colour of an index.
    #[inline]
    pub fn color(&self, window: ClutWindow, index: u32, texa: Texa) -> u32 {
        let slot = window.slot(index);
        let low = u32::from(self.0[slot]);
        if window.wide {
            low | u32::from(self.0[slot + 256]) << 16
        } else {
            Format::Ct16.widen(low, texa)
        }
    }
}
