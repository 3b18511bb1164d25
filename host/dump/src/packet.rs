//! The packets that follow a dump's state, and the block of privileged registers.

use std::io::{self, Read, Write};

use plugin_api::gs::Path;
use transfer::VideoRegisters;

use crate::{Fault, read_part};

const TRANSFER: u8 = 0;
const VSYNC: u8 = 1;
const READ_FIFO: u8 = 2;
const REGISTERS: u8 = 3;

/// The format's numbers for the GIF's paths. Older dumps have another for PATH1.
const OLD_PATH1: u8 = 0;
const PATH2: u8 = 1;
const PATH3: u8 = 2;
const PATH1: u8 = 3;

/// Each privileged register lies at its offset from 0x12000000.
const BLOCK_BYTES: usize = 8192;
const CSR_OFFSET: usize = 0x1000;
const CSR_ODD_FIELD: u64 = 1 << 13;
/// The format has no packet for a reset. Ours go in a register block, beyond any register, as this
/// text and a byte: a path's number, or [`WHOLE_GS`].
const RESET_MARKER: &[u8; 15] = b"plugstation rst";
const MARKER_OFFSET: usize = BLOCK_BYTES - 16;
const WHOLE_GS: u8 = 0xFF;

/// A packet. A transfer's data follows it.
pub enum Packet {
    Transfer { path: Path, bytes: u32 },
    Vsync { odd_field: bool },
    Read { quads: u32 },
    Registers(RegisterBlock),
}

/// What is kept of a register block.
#[derive(Clone, Copy)]
pub struct RegisterBlock {
    pub video: VideoRegisters,
    pub odd_field: bool,
    pub reset: Option<Reset>,
}

/// What was reset.
#[derive(Clone, Copy)]
pub enum Reset {
    Path(Path),
    Gs,
}

fn path_number(path: Path) -> u8 {
    match path {
        Path::One => PATH1,
        Path::Two => PATH2,
        Path::Three => PATH3,
    }
}

fn numbered_path(number: u8) -> Result<Path, Fault> {
    match number {
        PATH1 | OLD_PATH1 => Ok(Path::One),
        PATH2 => Ok(Path::Two),
        PATH3 => Ok(Path::Three),
        _ => Err(Fault::Path(number)),
    }
}

impl RegisterBlock {
    pub fn write(&self, output: &mut dyn Write) -> io::Result<()> {
        let mut bytes = [0; BLOCK_BYTES];
        for (slot, register) in bytes.as_chunks_mut::<16>().0.iter_mut().zip(self.video.0) {
            *slot = u128::from(register).to_le_bytes();
        }
        let csr = if self.odd_field { CSR_ODD_FIELD } else { 0 };
        bytes[CSR_OFFSET..][..8].copy_from_slice(&csr.to_le_bytes());
        if let Some(reset) = self.reset {
            bytes[MARKER_OFFSET..BLOCK_BYTES - 1].copy_from_slice(RESET_MARKER);
            bytes[BLOCK_BYTES - 1] =
                if let Reset::Path(path) = reset { path_number(path) } else { WHOLE_GS };
        }
        output.write_all(&bytes)
    }

    pub fn read(input: &mut dyn Read) -> Result<Self, Fault> {
        let mut bytes = [0; BLOCK_BYTES];
        read_part(input, &mut bytes, "a block of registers")?;
        let register = |index: usize| u128::from_le_bytes(bytes.as_chunks().0[index]) as u64;
        let reset = match bytes[MARKER_OFFSET..].strip_prefix(RESET_MARKER) {
            Some(&[WHOLE_GS]) => Some(Reset::Gs),
            Some(&[number]) => Some(Reset::Path(numbered_path(number)?)),
            _ => None,
        };
        let odd_field = register(CSR_OFFSET / 16) & CSR_ODD_FIELD != 0;
        Ok(Self { video: VideoRegisters(std::array::from_fn(register)), odd_field, reset })
    }
}

impl Packet {
    pub fn write(&self, output: &mut dyn Write) -> io::Result<()> {
        match *self {
            Self::Transfer { path, bytes } => {
                output.write_all(&[TRANSFER, path_number(path)])?;
                output.write_all(&bytes.to_le_bytes())
            }
            // PCSX2 numbers the fields the other way round from CSR.
            Self::Vsync { odd_field } => output.write_all(&[VSYNC, u8::from(!odd_field)]),
            Self::Read { quads } => {
                output.write_all(&[READ_FIFO])?;
                output.write_all(&quads.to_le_bytes())
            }
            Self::Registers(block) => {
                output.write_all(&[REGISTERS])?;
                block.write(output)
            }
        }
    }

    /// The next packet, or none at the dump's end.
    pub fn read(input: &mut dyn Read) -> Result<Option<Self>, Fault> {
        let mut kind = [0];
        match input.read(&mut kind) {
            Ok(0) => return Ok(None),
            Ok(_) => {}
            Err(error) => return Err(Fault::of(error, "a packet")),
        }
        Ok(Some(match kind[0] {
            TRANSFER => {
                let [path, size @ ..] = fields::<5>(input)?;
                Self::Transfer { path: numbered_path(path)?, bytes: u32::from_le_bytes(size) }
            }
            VSYNC => Self::Vsync { odd_field: fields(input)? == [0] },
            READ_FIFO => Self::Read { quads: u32::from_le_bytes(fields(input)?) },
            REGISTERS => Self::Registers(RegisterBlock::read(input)?),
            unknown => return Err(Fault::PacketType(unknown)),
        }))
    }
}

fn fields<const BYTES: usize>(input: &mut dyn Read) -> Result<[u8; BYTES], Fault> {
    let mut bytes = [0; BYTES];
    read_part(input, &mut bytes, "a packet")?;
    Ok(bytes)
}
