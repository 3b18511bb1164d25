//! The commands, each as steps that are taken whole or not at all.

use crate::colour::{self, Rgb32, SAMPLES};
use crate::input::{FIFO_SIZE, Halt, Input};
use crate::macroblock::{Coding, read_symbol};
use crate::registers::{ClearOptions, MacroblockOptions, Operation, PixelOptions};
use crate::vlc::{INCREMENT_ESCAPE, STUFFING, TABLES};
use crate::{Ipu, Quad};
use serde::{Deserialize, Serialize};

/// In a macroblock's type: a new scale code follows.
const HAS_SCALE: u8 = 16;

/// The next step of the command in progress.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stage {
    #[default]
    Idle,
    /// Passing the bits that the command skips.
    Skip,
    /// The command's first step, which for some is the only one.
    Start,
    /// IDEC reads a macroblock's modes.
    Modes {
        scale_code: u8,
    },
    Blocks {
        scale_code: u8,
    },
    /// IDEC reads the next macroblock's address, or finds that the slice has ended.
    Address {
        scale_code: u8,
    },
    /// CSC or PACK has this many macroblocks left.
    Pixels {
        left: u32,
    },
    /// Looking at what follows the last macroblock.
    Trailer,
    /// Passing zeros on the way to a start code.
    Padding,
    /// Waiting for the 32 bits that IPU_TOP shows.
    Top,
    /// Waiting until all that is left of the output fits in its FIFO.
    Drain,
}

impl Ipu {
    /// Takes the command in progress as far as the FIFOs allow.
    pub(crate) fn run(&mut self) {
        while self.stage != Stage::Idle {
            self.stage = match self.step() {
                Ok(stage) => stage,
                Err(Halt::Waiting) => return,
                Err(Halt::BadCode) => {
                    self.control.set_error(true);
                    Stage::Drain
                }
            };
            self.interrupt |= self.stage == Stage::Idle;
        }
    }

    fn step(&mut self) -> Result<Stage, Halt> {
        if self.output.len() > FIFO_SIZE && !matches!(self.stage, Stage::Skip | Stage::Start) {
            return Err(Halt::Waiting);
        }
        Ok(match self.stage {
            Stage::Idle | Stage::Drain => Stage::Idle,
            Stage::Skip => self.input.skip(self.command.skip()).map(|()| Stage::Start)?,
            Stage::Start => self.start()?,
            Stage::Modes { scale_code } => self.read_modes(scale_code)?,
            Stage::Blocks { scale_code } => self.decode_blocks(scale_code)?,
            Stage::Address { scale_code } => self.read_address(scale_code)?,
            Stage::Pixels { left: 0 } => Stage::Idle,
            Stage::Pixels { left } => self.convert().map(|()| Stage::Pixels { left: left - 1 })?,
            Stage::Trailer if self.input.peek(8)? >> 24 != 0 => Stage::Top,
            Stage::Trailer => {
                self.input.advance(self.input.position.wrapping_neg() % 8);
                Stage::Padding
            }
            Stage::Padding => self.pass_padding()?,
            Stage::Top => self.input.peek(32).map(|_| Stage::Idle)?,
        })
    }

    fn start(&mut self) -> Result<Stage, Halt> {
        let pixels: PixelOptions = self.command.options();
        match self.command.operation() {
            Operation::Clear => {
                self.input = Input::cleared(self.command.options::<ClearOptions>().position());
            }
            Operation::DecodeSlice => {
                self.decoder.reset_predictions();
                return Ok(Stage::Modes { scale_code: pixels.scale_code() });
            }
            Operation::DecodeMacroblock => return Ok(self.begin_macroblock()),
            Operation::DecodeSymbol => return self.decode_symbol(),
            Operation::ReadBits => self.result = self.input.peek(32)?,
            Operation::SetMatrix => {
                self.input.gather(&mut self.gathered, 64)?;
                self.decoder.set_matrix(self.command.table() < 2, &self.gathered);
            }
            Operation::SetPalette => {
                self.input.gather(&mut self.gathered, size_of_val(&self.palette))?;
                for (colour, bytes) in self.palette.iter_mut().zip(self.gathered.as_chunks().0) {
                    *colour = u16::from_le_bytes(*bytes);
                }
            }
            Operation::Convert | Operation::Pack => {
                return Ok(Stage::Pixels { left: pixels.macroblocks() });
            }
            Operation::SetThresholds => self.thresholds = self.command.options(),
            Operation::Undefined => {}
        }
        Ok(Stage::Idle)
    }

    /// VDEC. The result has the value in its lower half and the word's length in its upper.
    fn decode_symbol(&mut self) -> Result<Stage, Halt> {
        let bits = self.input.peek(32)?;
        let widen = |(value, length): (u8, u32)| (i16::from(value), length);
        let decoded = match self.command.table() {
            0 => {
                let allowed = |&(value, _): &(u8, u32)| value != STUFFING || self.control.mpeg1();
                TABLES.increments.decode(bits).filter(allowed).map(widen)
            }
            // Kaiketsu Zorro sets no picture type and expects I pictures, as PCSX2 found.
            1 => {
                let table = TABLES.macroblock_types.get(self.control.picture_type().max(1) - 1);
                table.and_then(|table| table.decode(bits)).map(widen)
            }
            2 => TABLES.motion_codes.decode_signed(bits),
            _ => TABLES.dual_prime.decode_signed(bits),
        };
        self.result = 0;
        let (value, length) = decoded.ok_or(Halt::BadCode)?;
        self.input.advance(length);
        self.result = length << 16 | u32::from(value as u16);
        Ok(Stage::Top)
    }

    fn begin_macroblock(&mut self) -> Stage {
        let options: MacroblockOptions = self.command.options();
        if options.reset_prediction() {
            self.decoder.reset_predictions();
        }
        let scale_code = options.scale_code();
        self.decoder.begin(Coding {
            intra: options.intra(),
            by_field: options.by_field(),
            scale_code,
        });
        Stage::Blocks { scale_code }
    }

    fn read_modes(&mut self, mut scale_code: u8) -> Result<Stage, Halt> {
        let bits = self.input.peek(32)?;
        let (kind, mut length) = TABLES.macroblock_types[0].decode(bits).ok_or(Halt::BadCode)?;
        let mut field = |size: u32| {
            length += size;
            (bits << (length - size) >> (32 - size)) as u8
        };
        let by_field = self.command.options::<PixelOptions>().has_field_flags() && field(1) != 0;
        if kind & HAS_SCALE != 0 {
            scale_code = field(5);
        }
        self.input.advance(length);
        self.decoder.begin(Coding { intra: true, by_field, scale_code });
        Ok(Stage::Blocks { scale_code })
    }

    fn decode_blocks(&mut self, scale_code: u8) -> Result<Stage, Halt> {
        let pattern = self.decoder.run(&mut self.input, self.control)?;
        self.control.set_pattern(pattern);
        if self.command.operation() == Operation::DecodeMacroblock {
            let samples = *self.decoder.samples();
            self.emit(bytemuck::bytes_of(&samples));
            return Ok(Stage::Trailer);
        }
        let samples = self.decoder.samples().map(|sample| sample as u8);
        let mut pixels = colour::to_rgb32(&samples, self.thresholds);
        if self.command.options::<PixelOptions>().signed() {
            colour::make_signed(&mut pixels);
        }
        self.emit_pixels(&pixels);
        Ok(Stage::Address { scale_code })
    }

    fn read_address(&mut self, scale_code: u8) -> Result<Stage, Halt> {
        let increment = match read_symbol(&mut self.input, &TABLES.increments) {
            Err(Halt::BadCode) => return Ok(Stage::Trailer),
            other => other?,
        };
        if !matches!(increment, 1 | STUFFING) {
            self.decoder.reset_predictions();
        }
        Ok(match increment {
            STUFFING | INCREMENT_ESCAPE => Stage::Address { scale_code },
            _ => Stage::Modes { scale_code },
        })
    }

    fn pass_padding(&mut self) -> Result<Stage, Halt> {
        match self.input.peek(24)? >> 8 {
            0 => {
                self.input.advance(8);
                return Ok(Stage::Padding);
            }
            1 => self.control.set_start_code(true),
            _ => self.control.set_error(true),
        }
        Ok(Stage::Top)
    }

    /// The bytes that CSC, or else PACK, takes for a macroblock. No other command gathers more.
    pub(crate) fn bytes_per_macroblock(&self) -> usize {
        if self.command.operation() == Operation::Convert { SAMPLES } else { size_of::<Rgb32>() }
    }

    /// One macroblock of CSC or PACK.
    fn convert(&mut self) -> Result<(), Halt> {
        let length = self.bytes_per_macroblock();
        self.input.gather(&mut self.gathered, length)?;
        let pixels = if self.command.operation() == Operation::Convert {
            colour::to_rgb32(bytemuck::from_bytes(&self.gathered), self.thresholds)
        } else {
            *bytemuck::from_bytes(&self.gathered)
        };
        self.gathered.clear();
        self.emit_pixels(&pixels);
        Ok(())
    }

    fn emit_pixels(&mut self, pixels: &Rgb32) {
        let options: PixelOptions = self.command.options();
        let narrow = || colour::to_rgb16(pixels, options.dither());
        if options.sixteen_bits() {
            self.emit(bytemuck::bytes_of(&narrow()));
        } else if self.command.operation() == Operation::Pack {
            self.emit(&colour::to_indices(&narrow(), &self.palette));
        } else {
            self.emit(pixels.as_flattened());
        }
    }

    fn emit(&mut self, bytes: &[u8]) {
        self.output
            .extend(bytes.as_chunks::<16>().0.iter().map(|&quad| bytemuck::cast::<_, Quad>(quad)));
        self.made_output = true;
    }
}
