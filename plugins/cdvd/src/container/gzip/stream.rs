//! Inflates a gzip file forwards, and can stop and resume between deflate blocks.

use crate::container::explain;
use bytemuck::{Pod, Zeroable};
use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::inflate_flags::{
    TINFL_FLAG_HAS_MORE_INPUT, TINFL_FLAG_STOP_ON_BLOCK_BOUNDARY,
};
use miniz_oxide::inflate::core::{
    BlockBoundaryState, DecompressorOxide, TINFL_LZ_DICT_SIZE, decompress_with_limit,
};
use plugin_api::{Error, Result};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

const WINDOW_BYTES: usize = TINFL_LZ_DICT_SIZE;
const MEMBER_START: [u8; 3] = [0x1F, 0x8B, 8];
const HAS_HEADER_CRC: u8 = 0x02;
const HAS_EXTRA: u8 = 0x04;
const HAS_NAME: u8 = 0x08;
const HAS_COMMENT: u8 = 0x10;

/// All that is needed to resume at the start of a deflate block.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Checkpoint {
    /// The offset in the image.
    pub position: u64,
    file_position: u64,
    /// The block begins with this many bits of the byte before.
    bit_count: u32,
    bits: u32,
    window: [u8; WINDOW_BYTES],
}

pub struct Stream {
    file: BufReader<File>,
    inflater: Box<DecompressorOxide>,
    /// The latest output, as a ring that `position` indexes.
    window: Vec<u8>,
    position: u64,
    /// The checksum of this member so far, if it has been read from its start.
    checksum: Option<crc32fast::Hasher>,
    /// Whether the last member has ended, or reading has failed.
    ended: bool,
}

impl Stream {
    pub fn new(mut file: File) -> Result<Self> {
        file.rewind()?;
        let mut stream = Self {
            file: BufReader::with_capacity(1 << 16, file),
            inflater: Box::default(),
            window: vec![0; WINDOW_BYTES],
            position: 0,
            checksum: None,
            ended: false,
        };
        stream.start_member().map_err(explain)?;
        if stream.ended { Err(Error::new("the gzip header is corrupt")) } else { Ok(stream) }
    }

    /// The offset in the image of the next byte, unless there is none.
    pub fn position(&self) -> Option<u64> {
        Some(self.position).filter(|_| !self.ended)
    }

    /// How much has been inflated.
    pub fn inflated_bytes(&self) -> u64 {
        self.position
    }

    /// Where the stream is, if that is between two blocks.
    pub fn checkpoint(&mut self) -> Result<Option<Box<Checkpoint>>> {
        let Some(state) = self.inflater.block_boundary_state() else { return Ok(None) };
        let mut checkpoint: Box<Checkpoint> = bytemuck::zeroed_box();
        (checkpoint.position, checkpoint.file_position) =
            (self.position, self.file.stream_position()?);
        (checkpoint.bit_count, checkpoint.bits) = (state.num_bits.into(), state.bit_buf.into());
        checkpoint.window.copy_from_slice(&self.window);
        Ok(Some(checkpoint))
    }

    pub fn resume(&mut self, checkpoint: &Checkpoint) -> Result<()> {
        self.file.seek(SeekFrom::Start(checkpoint.file_position))?;
        *self.inflater = DecompressorOxide::from_block_boundary_state(&BlockBoundaryState {
            num_bits: checkpoint.bit_count as u8 % 8,
            bit_buf: checkpoint.bits as u8,
            ..BlockBoundaryState::default()
        });
        self.window.copy_from_slice(&checkpoint.window);
        (self.position, self.checksum, self.ended) = (checkpoint.position, None, false);
        Ok(())
    }

    /// Skips forward to `offset` and fills `out`.
    pub fn read_at(&mut self, offset: u64, out: &mut [u8]) -> Result<()> {
        while self.position < offset {
            self.advance((offset - self.position).min(WINDOW_BYTES as u64) as usize)?;
        }
        let mut filled = 0;
        while filled < out.len() {
            filled += self.advance(out.len() - filled)?.read(&mut out[filled..])?;
        }
        Ok(())
    }

    /// Inflates at most `limit` bytes, and no further than the end of a block.
    pub fn advance(&mut self, limit: usize) -> Result<&[u8]> {
        // Any early return leaves the stream ended, so that the next read resumes afresh.
        let had_ended = std::mem::replace(&mut self.ended, true);
        let input = self.file.fill_buf()?;
        if had_ended || input.is_empty() {
            return Err(Error::new("the gzip image is truncated"));
        }
        let start = (self.position % WINDOW_BYTES as u64) as usize;
        let flags = TINFL_FLAG_HAS_MORE_INPUT | TINFL_FLAG_STOP_ON_BLOCK_BOUNDARY;
        let (status, used, made) =
            decompress_with_limit(&mut self.inflater, input, &mut self.window, start, limit, flags);
        self.file.consume(used);
        self.position += made as u64;
        let output = start..start + made;
        if let Some(checksum) = &mut self.checksum {
            checksum.update(&self.window[output.clone()]);
        }
        match status {
            TINFLStatus::Done => self.end_member()?,
            TINFLStatus::BlockBoundary
            | TINFLStatus::HasMoreOutput
            | TINFLStatus::NeedsMoreInput => self.ended = false,
            _ => return Err(Error::new("the gzip image is corrupt")),
        }
        Ok(&self.window[output])
    }

    fn end_member(&mut self) -> Result<()> {
        let [stored, _length]: [u32; 2] = bytemuck::cast(self.bytes::<8>().map_err(explain)?);
        if self.checksum.take().is_some_and(|checksum| checksum.finalize() != stored) {
            return Err(Error::new("the gzip image is corrupt: its checksum is wrong"));
        }
        self.start_member().map_err(explain)
    }

    /// Skips the next member's header. Anything else after a member ends the stream, as in gzip.
    fn start_member(&mut self) -> io::Result<()> {
        self.ended = true;
        if !self.bytes().is_ok_and(|start| start == MEMBER_START) {
            return Ok(());
        }
        let [flags, ..] = self.bytes::<7>()?;
        if flags & HAS_EXTRA != 0 {
            let length = u16::from_le_bytes(self.bytes()?);
            self.file.seek_relative(length.into())?;
        }
        for _ in 0..(flags & (HAS_NAME | HAS_COMMENT)).count_ones() {
            self.file.skip_until(0)?;
        }
        if flags & HAS_HEADER_CRC != 0 {
            self.bytes::<2>()?;
        }
        *self.inflater =
            DecompressorOxide::from_block_boundary_state(&BlockBoundaryState::default());
        (self.checksum, self.ended) = (Some(crc32fast::Hasher::new()), false);
        Ok(())
    }

    fn bytes<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.file.read_exact(&mut bytes).map(|()| bytes)
    }
}
