//! Records a dump.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use plugin_api::gs::{self, State};
use tempfile::TempPath;
use threads::Recorder;
use transfer::{Quad, VideoRegisters};

use crate::compression::{Compression, Encoder};
use crate::packet::{Packet, RegisterBlock, Reset};
use crate::{Error, header};

/// PCSX2 replays a packet through a ring of its own, so none may be huge.
const PACKET_QUADS: usize = 0x1_0000;

/// A dump being recorded. It gets its name only once it is whole.
pub struct Writer {
    output: BufWriter<Encoder>,
    temporary: TempPath,
    path: PathBuf,
    block: RegisterBlock,
    /// One path's data since the last packet. Where the threads happened to cut it must not show.
    pending: Vec<Quad>,
    pending_path: gs::Path,
}

impl Writer {
    /// Starts a dump, compressed if the name ends in `.xz` or `.zst`.
    pub fn create(path: &Path) -> Result<Self, Error> {
        Self::try_create(path).map_err(|cause| Error::Create { path: path.to_owned(), cause })
    }

    fn try_create(path: &Path) -> io::Result<Self> {
        if path.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let (file, temporary) =
            tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?.into_parts();
        Ok(Self {
            output: BufWriter::new(Encoder::new(file, Compression::of_name(path))?),
            temporary,
            path: path.to_owned(),
            block: RegisterBlock {
                video: VideoRegisters::default(),
                odd_field: false,
                reset: None,
            },
            pending: Vec::new(),
            pending_path: gs::Path::Three,
        })
    }

    fn write_pending(&mut self) -> io::Result<()> {
        if !self.pending.is_empty() {
            let data: &[u8] = bytemuck::cast_slice(&self.pending);
            Packet::Transfer { path: self.pending_path, bytes: data.len() as u32 }
                .write(&mut self.output)?;
            self.output.write_all(data)?;
            self.pending.clear();
        }
        Ok(())
    }

    fn write_packet(&mut self, packet: Packet) -> io::Result<()> {
        self.write_pending()?;
        packet.write(&mut self.output)
    }
}

impl Recorder for Writer {
    fn begin(&mut self, state: &State, registers: &VideoRegisters) -> io::Result<()> {
        self.block.video = *registers;
        header::write(&mut self.output, state)?;
        self.block.write(&mut self.output)
    }

    fn transfer(&mut self, path: gs::Path, mut data: &[Quad]) -> io::Result<()> {
        if path != self.pending_path {
            self.write_pending()?;
            self.pending_path = path;
        }
        while !data.is_empty() {
            let room = PACKET_QUADS - self.pending.len();
            self.pending
                .extend_from_slice(data.split_off(..room.min(data.len())).unwrap_or_default());
            if self.pending.len() == PACKET_QUADS {
                self.write_pending()?;
            }
        }
        Ok(())
    }

    fn read(&mut self, quads: usize) -> io::Result<()> {
        self.write_packet(Packet::Read { quads: quads as u32 })
    }

    fn reset(&mut self, path: Option<gs::Path>) -> io::Result<()> {
        let reset = Some(path.map_or(Reset::Gs, Reset::Path));
        self.write_packet(Packet::Registers(RegisterBlock { reset, ..self.block }))
    }

    fn vsync(&mut self, registers: &VideoRegisters, odd_field: bool) -> io::Result<()> {
        self.block = RegisterBlock { video: *registers, odd_field, reset: None };
        self.write_packet(Packet::Registers(self.block))?;
        self.write_packet(Packet::Vsync { odd_field })
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.write_pending()?;
        self.output.into_inner()?.finish()?.sync_all()?;
        Ok(self.temporary.persist(&self.path)?)
    }
}
