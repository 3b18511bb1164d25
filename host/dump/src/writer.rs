//! Records a dump.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use plugin_api::gs::{self, State};
use tempfile::TempPath;
use threads::Recorder;
use transfer::{Quad, VideoRegisters};

use crate::compression::{Compression, Encoder};
use crate::packet::{Block, Packet, Reset};
use crate::{Error, header};

/// PCSX2 replays a packet through a ring of its own, so none may be huge.
const PACKET_QUADS: usize = 0x1_0000;

/// A dump being recorded. It gets its name only once it is whole.
pub struct Writer {
    output: BufWriter<Encoder>,
    temporary: TempPath,
    path: PathBuf,
    block: Block,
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
            block: Block { video: VideoRegisters::default(), odd_field: false, reset: None },
        })
    }
}

impl Recorder for Writer {
    fn begin(&mut self, state: &State, registers: &VideoRegisters) -> io::Result<()> {
        self.block.video = *registers;
        header::write(&mut self.output, state)?;
        self.block.write(&mut self.output)
    }

    fn transfer(&mut self, path: gs::Path, data: &[Quad]) -> io::Result<()> {
        for piece in data.chunks(PACKET_QUADS) {
            Packet::Transfer { path, bytes: size_of_val(piece) as u32 }.write(&mut self.output)?;
            self.output.write_all(bytemuck::cast_slice(piece))?;
        }
        Ok(())
    }

    fn read(&mut self, quads: usize) -> io::Result<()> {
        Packet::Read { quads: quads as u32 }.write(&mut self.output)
    }

    fn reset(&mut self, path: Option<gs::Path>) -> io::Result<()> {
        let reset = Some(path.map_or(Reset::Gs, Reset::Path));
        Packet::Registers(Block { reset, ..self.block }).write(&mut self.output)
    }

    fn vsync(&mut self, registers: &VideoRegisters, odd_field: bool) -> io::Result<()> {
        self.block = Block { video: *registers, odd_field, reset: None };
        Packet::Registers(self.block).write(&mut self.output)?;
        Packet::Vsync { odd_field }.write(&mut self.output)
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        self.output.into_inner()?.finish()?.sync_all()?;
        Ok(self.temporary.persist(&self.path)?)
    }
}
