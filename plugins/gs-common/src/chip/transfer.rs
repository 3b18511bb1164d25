//! Image transfers: host to local, local to host and local to local.

use plugin_api::gs::TransferState;

use crate::Backend;
use crate::draw::Batcher;
use crate::memory::{Area, Buffer, COORDINATE_LIMIT, Format, PageSet};
use crate::registers::{BitBltBuf, Registers, TrxPos, TrxReg, address};

/// The values of [`TransferState::direction`].
const IDLE: u32 = 0;
const UPLOAD: u32 = 1;
const DOWNLOAD: u32 = 2;

/// An upload is stored whenever this much has gathered, while that is still in the cache.
const GATHERED_BYTES: usize = 16 << 10;
/// No column of the memory has more rows.
const STRIP_ROWS: u32 = 4;

/// The transfer in progress.
#[derive(Default)]
pub struct Transfer {
    state: TransferState,
    /// Bytes that are on their way. An upload's are gathered so that they can be stored in whole
    /// columns however the packets were cut; a download has the rest of a split pixel here.
    waiting: Vec<u8>,
}

impl Transfer {
    /// The source and the destination.
    fn areas(&self) -> (Area, Area) {
        let buffers = BitBltBuf::from(self.state.bitbltbuf);
        let (places, size) = (TrxPos::from(self.state.trxpos), TrxReg::from(self.state.trxreg));
        let area = |base: u32, buffer_width: u32, format: u32, x: u32, y: u32| {
            let buffer = Buffer::new(base, buffer_width, Format::from_code(format));
            Area { buffer, x, y, width: size.rrw(), height: size.rrh() }
        };
        (
            area(buffers.sbp(), buffers.sbw(), buffers.spsm(), places.ssax(), places.ssay()),
            area(buffers.dbp(), buffers.dbw(), buffers.dpsm(), places.dsax(), places.dsay()),
        )
    }

    /// Acts on a write to TRXDIR.
    pub fn start(
        &mut self,
        backend: &mut dyn Backend,
        batcher: &mut Batcher,
        registers: &Registers,
    ) {
        self.flush(backend, batcher);
        self.waiting.clear();
        self.state = TransferState {
            bitbltbuf: registers.0[address::BITBLTBUF],
            trxpos: registers.0[address::TRXPOS],
            trxreg: registers.0[address::TRXREG],
            ..TransferState::default()
        };
        let (from, to) = self.areas();
        match registers.0[address::TRXDIR] & 3 {
            _ if from.pixels() == 0 => {}
            0 => self.state.direction = UPLOAD,
            1 => self.state.direction = DOWNLOAD,
            2 => {
                // Beyond the limit both rectangles wrap, and the same pixels would be copied again.
                let (width, height) =
                    (from.width.min(COORDINATE_LIMIT), from.height.min(COORDINATE_LIMIT));
                let (from, to) = (Area { width, height, ..from }, Area { width, height, ..to });
                batcher.make_way(backend, &from.pages(), &to.pages());
                backend.copy(&from, &to);
            }
            _ => {}
        }
    }

    /// Takes an upload's data. Whatever exceeds its rectangle is dropped.
    pub fn write(&mut self, backend: &mut dyn Backend, batcher: &mut Batcher, mut data: &[u8]) {
        if self.state.direction != UPLOAD {
            return;
        }
        let (_, area) = self.areas();
        let bits = area.buffer.format.bits() as usize;
        let strip = (area.width * STRIP_ROWS) as usize * bits / 8;
        // Most of a large piece can be stored from where it lies, once the strip begun is whole.
        if data.len() >= GATHERED_BYTES + 2 * strip && !self.waiting.is_empty() {
            let lacking = self
                .whole_strips(&area, self.waiting.len() + strip)
                .saturating_sub(self.waiting.len());
            self.waiting.extend_from_slice(data.split_off(..lacking).unwrap_or_default());
            self.flush(backend, batcher);
            if self.state.direction != UPLOAD {
                return;
            }
        }
        let pixels_left = area.pixels().saturating_sub(self.state.pixels_done) as usize;
        let bytes_left = (pixels_left * bits).div_ceil(8);
        if self.waiting.is_empty() && data.len() >= bytes_left {
            self.store(backend, batcher, data);
            return;
        }
        if self.waiting.is_empty() && data.len() >= GATHERED_BYTES {
            let used = self.store(backend, batcher, &data[..self.whole_strips(&area, data.len())]);
            self.waiting.extend_from_slice(&data[used..]);
            return;
        }
        self.waiting.extend_from_slice(data);
        if self.waiting.len() >= bytes_left {
            self.flush(backend, batcher);
        } else if self.waiting.len() >= GATHERED_BYTES {
            self.store_waiting(backend, batcher, self.whole_strips(&area, self.waiting.len()));
        }
    }

    /// How many of an upload's next `bytes` reach to the end of a strip of rows.
    fn whole_strips(&self, area: &Area, bytes: usize) -> usize {
        let bits = area.buffer.format.bits() as usize;
        let arrived =
            self.state.pixels_done.saturating_add((bytes * 8 / bits) as u32).min(area.pixels());
        let end = area.y + arrived.checked_div(area.width).unwrap_or(0);
        let rows = (end & !(STRIP_ROWS - 1)).saturating_sub(area.y);
        (rows * area.width).saturating_sub(self.state.pixels_done) as usize * bits / 8
    }

    /// Stores the whole pixels that an upload has gathered.
    pub fn flush(&mut self, backend: &mut dyn Backend, batcher: &mut Batcher) {
        if self.state.direction == UPLOAD && !self.waiting.is_empty() {
            self.store_waiting(backend, batcher, self.waiting.len());
        }
    }

    fn store_waiting(&mut self, backend: &mut dyn Backend, batcher: &mut Batcher, bytes: usize) {
        let mut waiting = std::mem::take(&mut self.waiting);
        let used = self.store(backend, batcher, &waiting[..bytes]);
        waiting.drain(..used);
        self.waiting = waiting;
    }

    /// Stores whole pixels, and returns the number of bytes that are done with.
    fn store(&mut self, backend: &mut dyn Backend, batcher: &mut Batcher, data: &[u8]) -> usize {
        let (_, area) = self.areas();
        let bits = area.buffer.format.bits() as usize;
        let pixels = (data.len() * 8 / bits)
            .min(area.pixels().saturating_sub(self.state.pixels_done) as usize);
        let bytes = (pixels * bits).div_ceil(8);
        if pixels > 0 {
            batcher.make_way(backend, &PageSet::default(), &area.pages());
            backend.upload(&area, self.state.pixels_done, &data[..bytes]);
        }
        self.state.pixels_done += pixels as u32;
        if self.state.pixels_done < area.pixels() {
            return bytes;
        }
        self.state.direction = IDLE;
        data.len()
    }

    /// Gives a download's next bytes, and zeros past its end.
    pub fn read(&mut self, backend: &mut dyn Backend, out: &mut [u8]) {
        out.fill(0);
        if self.state.direction != DOWNLOAD {
            return;
        }
        let (area, _) = self.areas();
        let memory = backend.memory(&area.pages());
        let mut pixels = (self.state.pixels_done..area.pixels()).map(|index| {
            self.state.pixels_done = index + 1;
            let (x, y) = area.position(index % area.width, index / area.width);
            memory.read(&area.buffer, x, y)
        });
        while self.waiting.len() < out.len() {
            let Some(pixel) = pixels.next() else { break };
            match area.buffer.format.bits() as usize {
                4 => self.waiting.push((pixel | pixels.next().unwrap_or(0) << 4) as u8),
                bits => self.waiting.extend_from_slice(&pixel.to_le_bytes()[..bits / 8]),
            }
        }
        let count = self.waiting.len().min(out.len());
        out[..count].copy_from_slice(self.waiting.drain(..count).as_slice());
    }

    /// The progress, after a flush.
    pub fn save(&self) -> TransferState {
        let mut partial = [0; 4];
        let count = self.waiting.len().min(partial.len());
        partial[..count].copy_from_slice(&self.waiting[..count]);
        TransferState {
            partial: u32::from_le_bytes(partial),
            partial_bytes: count as u32,
            ..self.state
        }
    }

    /// Resumes saved progress.
    pub fn load(state: &TransferState) -> Self {
        let waiting = state.partial.to_le_bytes()[..state.partial_bytes.min(3) as usize].to_vec();
        Self { state: *state, waiting }
    }
}
