//! Replays a dump through a renderer.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use plugin_api::gs;
use threads::Pipeline;
use transfer::{Graphics, Quad, Standard, VideoRegisters};

use crate::packet::{Packet, RegisterBlock, Reset};
use crate::{Error, Fault, compression, header, read_part};

/// A transfer is passed on in chunks, so its stated size costs no memory.
const CHUNK_QUADS: usize = 4096;
/// No readback exceeds the GS's memory. Older dumps overstate theirs, by counting bytes.
const MAX_READ_QUADS: usize = 1 << 18;

/// A dump being replayed.
pub struct Replayer {
    path: PathBuf,
    input: Box<dyn Read + Send>,
    is_ours: bool,
    pipeline: Pipeline,
    video: VideoRegisters,
    chunk: Vec<Quad>,
    frames: u64,
}

impl Replayer {
    /// Opens a dump, and loads its state into the pipeline's renderer.
    pub fn open(path: &Path, mut pipeline: Pipeline) -> Result<Self, Error> {
        let faulty = |fault| Error::Replay { path: path.to_owned(), fault };
        let mut input = compression::open(path).map_err(Fault::Unreadable).map_err(faulty)?;
        let header::Start { state, is_ours } = header::read(&mut input).map_err(faulty)?;
        let video = RegisterBlock::read(&mut input).map_err(faulty)?.video;
        pipeline.load_gs(state)?;
        Ok(Self {
            path: path.to_owned(),
            input,
            is_ours,
            pipeline,
            video,
            chunk: Vec::new(),
            frames: 0,
        })
    }

    /// Replays up to the next vertical blank. False means that the dump ended before one.
    pub fn run_frame(&mut self) -> Result<bool, Error> {
        let shown = match self.replay_frame() {
            // PCSX2 does leave dumps like that. We never do, so one of ours has been damaged.
            Err(Fault::Truncated(_)) if !self.is_ours => {
                tracing::warn!(
                    "the GS dump {} is truncated within its last packet, which is dropped",
                    self.path.display()
                );
                false
            }
            outcome => outcome.map_err(|fault| Error::Replay { path: self.path.clone(), fault })?,
        };
        self.frames += u64::from(shown);
        self.pipeline.check()?;
        Ok(shown)
    }

    /// The frames replayed so far.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// How long the current frame was shown for.
    pub fn frame_period(&self) -> Duration {
        match self.video.mode().standard {
            Standard::Pal => Duration::from_millis(20),
            Standard::Ntsc | Standard::Progressive => Duration::from_millis(1001) / 60,
        }
    }

    /// The pipeline, for its summary and its last frame, or to swap the renderer.
    pub fn pipeline(&mut self) -> &mut Pipeline {
        &mut self.pipeline
    }

    fn replay_frame(&mut self) -> Result<bool, Fault> {
        while let Some(packet) = Packet::read(&mut self.input)? {
            match packet {
                Packet::Transfer { path, bytes } => self.transfer(path, bytes as usize)?,
                Packet::Read { quads } => {
                    self.chunk.resize(MAX_READ_QUADS.min(quads as usize), Quad::default());
                    self.pipeline.read_back(&mut self.chunk);
                }
                Packet::Registers(block) => {
                    self.video = block.video;
                    match block.reset {
                        Some(Reset::Gs) => self.pipeline.reset_gs(),
                        Some(Reset::Path(path)) => self.pipeline.reset_path(path),
                        None => {}
                    }
                }
                Packet::Vsync { odd_field } => {
                    self.pipeline.vsync(&self.video, odd_field);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn transfer(&mut self, path: gs::Path, mut remaining: usize) -> Result<(), Fault> {
        while remaining > 0 {
            let bytes = remaining.min(CHUNK_QUADS * size_of::<Quad>());
            self.chunk.resize(bytes.div_ceil(size_of::<Quad>()), Quad::default());
            read_part(
                &mut self.input,
                &mut bytemuck::cast_slice_mut(&mut self.chunk)[..bytes],
                "a packet",
            )?;
            self.pipeline.transfer(path, &self.chunk[..bytes / size_of::<Quad>()]);
            remaining -= bytes;
        }
        Ok(())
    }
}
