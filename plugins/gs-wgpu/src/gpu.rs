//! Turns batches, transfers and pictures into dispatches, and submits them as seldom as it can.

use std::array::from_fn;
use std::ops::Range;

use gs_common::clut::{Clut, ClutLoad};
use gs_common::display::Picture;
use gs_common::draw::{Batch, Target};
use gs_common::memory::{Area, BLOCKS_PER_PAGE, COORDINATE_LIMIT, Memory, PAGE_WORDS, PageSet};

use crate::Error;
use crate::binning::Pass;
use crate::device::{CLUT_VERSIONS, CLUT_WORDS, Device, Source};
use crate::kernel::Kernel;
use crate::records::{
    AreaRecord, DisplayArguments, DrawArguments, LoadRecord, PrimitiveRecord, StateRecord,
};
use crate::stream::Stream;
use crate::uploads::Uploads;

/// A picture that would have more pixels than this is scanned out unscaled.
const LARGEST_PICTURE: u32 = 16 << 20;
/// The width and height of a workgroup in copy.wgsl and display.wgsl.
const GROUP_SIDE: u32 = 8;
/// The size of one in CLUT.wgsl.
const CLUT_GROUP: u32 = 64;

/// The GS's memory on the GPU, and the work that is waiting for it.
pub struct Gpu {
    pub device: Device,
    pub uploads: Uploads,
    /// The pages in which the GPU's memory may differ from the processor's copy.
    pub drawn: PageSet,
    stream: Stream,
    pass: Pass,
    scale: u32,
    clut_version: u32,
    read: Vec<u32>,
}

impl Gpu {
    pub fn new(device: Device) -> Self {
        Self {
            device,
            uploads: Uploads::new(),
            drawn: PageSet::default(),
            stream: Stream::default(),
            pass: Pass::default(),
            scale: 1,
            clut_version: 0,
            read: Vec::new(),
        }
    }

    pub fn scale(&self) -> u32 {
        self.scale
    }

    fn planes(&self) -> u32 {
        self.scale * self.scale
    }

    /// Changes the scale, starting again from the processor's copy of the memory.
    pub fn set_scale(&mut self, scale: u32) -> Result<(), Error> {
        self.device.submit(&mut self.stream)?;
        self.scale = scale;
        self.device.resize_memory(self.planes());
        self.uploads.mark_all();
        Ok(())
    }

    /// Drops the waiting work, and starts again from the processor's copy and `clut`.
    pub fn restore(&mut self, clut: &Clut) {
        self.stream.clear();
        self.uploads.mark_all();
        (self.drawn, self.clut_version) = (PageSet::default(), 0);
        self.device.write_clut(&from_fn(|i| {
            u32::from(clut.0[i]) | u32::from(clut.0[i + CLUT_WORDS]) << 16
        }));
    }

    fn make_room(&mut self, words: usize, primitives: usize, states: usize) -> Result<(), Error> {
        if self.stream.has_room(words, primitives, states) {
            Ok(())
        } else {
            self.device.submit(&mut self.stream)
        }
    }

    /// Sends what has been uploaded to `memory`, the processor's copy. This comes before all else.
    pub fn send_uploads(&mut self, memory: &Memory) -> Result<(), Error> {
        while !self.uploads.is_empty() {
            self.make_room(Uploads::MAX_WORDS, 0, 0)?;
            self.uploads.send(memory, &mut self.stream, self.scale * self.scale);
        }
        Ok(())
    }

    fn snapshot(&mut self, pages: PageSet) -> Result<(), Error> {
        let pages: Vec<u32> = pages.iter().map(|page| page as u32).collect();
        if !pages.is_empty() {
            self.make_room(pages.len(), 0, 0)?;
            let first_page = self.stream.push(&pages);
            self.stream.dispatch(
                Kernel::Snapshot,
                first_page,
                [BLOCKS_PER_PAGE, pages.len() as u32, self.planes()],
            );
        }
        Ok(())
    }

    fn load_cluts(&mut self, loads: &[ClutLoad]) -> Result<(), Error> {
        if !loads.is_empty() {
            let (records, count): (Vec<LoadRecord>, u32) =
                (loads.iter().map(|&load| load.into()).collect(), loads.len() as u32);
            self.make_room(0, 0, 0)?;
            self.stream.dispatch(
                Kernel::Clut,
                [self.clut_version, count],
                [CLUT_WORDS as u32 / CLUT_GROUP, 1, 1],
            );
            self.stream.push(&records);
            self.clut_version = (self.clut_version + count) % CLUT_VERSIONS as u32;
        }
        Ok(())
    }

    pub fn draw(&mut self, batch: &Batch) -> Result<(), Error> {
        let (mut states, mut fed_back) = (Vec::with_capacity(batch.runs.len()), PageSet::default());
        for run in &batch.runs {
            let pages = batch.pages_fed_back(run);
            states.push(StateRecord::new(
                &run.state,
                self.clut_version + run.clut as u32,
                pages.is_some(),
            ));
            fed_back |= pages.unwrap_or_default();
        }
        self.load_cluts(&batch.clut_loads)?;
        self.snapshot(fed_back)?;
        self.drawn |= batch.pages_written(u32::MAX);

        self.pass.start(&batch.bounds, !batch.overlaps_itself());
        for primitive in &batch.primitives {
            let mut record =
                PrimitiveRecord::new(primitive, &batch.runs[usize::from(primitive.run)].state);
            while !record.setup.bounds.is_empty() {
                self.pass.take_rows(&mut record);
                if self.pass.is_full() {
                    self.draw_pass(&batch.target, &states)?;
                }
            }
        }
        self.draw_pass(&batch.target, &states)
    }

    fn draw_pass(&mut self, target: &Target, states: &[StateRecord]) -> Result<(), Error> {
        let [Some(first_run), Some(last_run)] =
            [self.pass.primitives.first(), self.pass.primitives.last()]
                .map(|record| record.map(|record| record.state))
        else {
            return Ok(());
        };
        let states = &states[first_run as usize..=last_run as usize];
        self.make_room(self.pass.words(), self.pass.primitives.len(), states.len())?;
        let (first_tile, first_state) = (self.stream.position(), self.stream.states.len() as u32);
        let tiles = self.pass.write_tiles(&mut self.stream);
        for record in &mut self.pass.primitives {
            record.state = record.state - first_run + first_state;
        }
        self.stream.primitives.extend_from_slice(&self.pass.primitives);
        self.stream.states.extend_from_slice(states);
        self.pass.clear();
        let arguments = DrawArguments {
            frame: target.frame.into(),
            depth: target.depth.into(),
            scale: self.scale,
            first_tile,
        };
        self.stream.dispatch(Kernel::Draw, arguments, [tiles, 1, self.planes()]);
        Ok(())
    }

    pub fn copy(&mut self, from: &Area, to: &Area) -> Result<(), Error> {
        self.snapshot(from.pages())?;
        if self.drawn.intersects(&from.pages()) {
            self.drawn |= to.pages();
        }
        // Where pixels share an address the last one wins, so each row of pages goes by itself.
        let page_height = 1 << to.buffer.format.packing().page_log2()[1];
        let in_bands = to.buffer.overlaps_itself(&to.bounds());
        let mut row = 0;
        while row < to.height {
            let most = if in_bands { page_height - (to.y + row) % page_height } else { to.height };
            let height = most.min(to.height - row);
            let band = |area: &Area| {
                AreaRecord::from(Area { y: (area.y + row) % COORDINATE_LIMIT, height, ..*area })
            };
            self.make_room(0, 0, 0)?;
            self.stream.dispatch(
                Kernel::Copy,
                [band(from), band(to)],
                [to.width.div_ceil(GROUP_SIDE), height.div_ceil(GROUP_SIDE), self.planes()],
            );
            row += height;
        }
        Ok(())
    }

    /// Brings `pages` of the processor's copy up to date with the native samples.
    pub fn read_pages(&mut self, pages: PageSet, memory: &mut Memory) -> Result<(), Error> {
        let ranges: Vec<Range<usize>> =
            pages.iter().map(|page| page * PAGE_WORDS..(page + 1) * PAGE_WORDS).collect();
        self.device.read(&mut self.stream, Source::Memory, &ranges, &mut self.read)?;
        for (range, words) in ranges.into_iter().zip(self.read.chunks(PAGE_WORDS)) {
            memory.words_mut()[range].copy_from_slice(words);
        }
        self.drawn = self.drawn & !pages;
        Ok(())
    }

    pub fn read_clut(&mut self) -> Result<Clut, Error> {
        let start = self.clut_version as usize * CLUT_WORDS;
        let version = start..start + CLUT_WORDS;
        self.device.read(&mut self.stream, Source::Cluts, &[version], &mut self.read)?;
        Ok(Clut(from_fn(|i| (self.read[i % CLUT_WORDS] >> (i / CLUT_WORDS * 16)) as u16)))
    }

    /// Scans `picture` out into `pixels`, and returns its scale.
    pub fn display(&mut self, picture: &Picture, pixels: &mut Vec<u32>) -> Result<u32, Error> {
        let scale = if picture.width * picture.height * self.planes() > LARGEST_PICTURE {
            1
        } else {
            self.scale
        };
        let (width, height) = (picture.width * scale, picture.height * scale);
        let all = 0..(width * height) as usize;
        self.make_room(0, 0, 0)?;
        self.device.reserve_picture(all.end);
        self.stream.dispatch(
            Kernel::Display,
            DisplayArguments::new(picture, scale),
            [width.div_ceil(GROUP_SIDE), height.div_ceil(GROUP_SIDE), 1],
        );
        self.device.read(&mut self.stream, Source::Picture, &[all], pixels)?;
        Ok(scale)
    }
}
