//! The commands, each as steps that are taken whole or not at all.

use crate::chip::{Ipu, Quad};
use crate::colour::{self, Rgb32, SAMPLES};
use crate::input::{FIFO_DEPTH, Halt, Input};
use crate::macroblock::{Coding, read_symbol};
use crate::registers::{BclrOptions, BdecOptions, Opcode, PixelOptions};
use crate::vlc::{INCREMENT_ESCAPE, STUFFING, TABLES};

/// In a macroblock's type: a new scale code follows.
const MACROBLOCK_QUANT: u8 = 16;

/// VDEC's tables. The fourth is DMVector, for dual prime.
const TBL_ADDRESS_INCREMENT: usize = 0;
const TBL_MACROBLOCK_TYPE: usize = 1;
const TBL_MOTION_CODE: usize = 2;

/// The next step of the command in progress.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Stage {
    #[default]
    Idle,
    /// Passing the bits that the command skips.
    Skip,
    /// The command's first step, which for some is the only one.
    Start,
    /// IDEC reads a macroblock's modes.
    Modes { qsc: u8 },
    /// IDEC or BDEC decodes a macroblock's blocks.
    Blocks { qsc: u8 },
    /// IDEC reads the next macroblock's address, or finds that the slice has ended.
    Address { qsc: u8 },
    /// CSC or PACK has this many macroblocks left.
    Pixels { left: u32 },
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
                    self.ctrl.set_ecd(true);
                    Stage::Drain
                }
            };
            self.interrupt |= self.stage == Stage::Idle;
        }
    }

    fn step(&mut self) -> Result<Stage, Halt> {
        if self.output.len() > FIFO_DEPTH && !matches!(self.stage, Stage::Skip | Stage::Start) {
            return Err(Halt::Waiting);
        }
        Ok(match self.stage {
            Stage::Idle | Stage::Drain => Stage::Idle,
            Stage::Skip => self.input.skip(self.command.fb()).map(|()| Stage::Start)?,
            Stage::Start => self.start()?,
            Stage::Modes { qsc } => self.read_modes(qsc)?,
            Stage::Blocks { qsc } => self.decode_blocks(qsc)?,
            Stage::Address { qsc } => self.read_address(qsc)?,
            Stage::Pixels { left: 0 } => Stage::Idle,
            Stage::Pixels { left } => self.convert().map(|()| Stage::Pixels { left: left - 1 })?,
            Stage::Trailer if self.input.peek(8)? >> 24 != 0 => Stage::Top,
            Stage::Trailer => {
                self.input.advance(self.input.bp.wrapping_neg() % 8);
                Stage::Padding
            }
            Stage::Padding => self.pass_padding()?,
            Stage::Top => self.input.peek(32).map(|_| Stage::Idle)?,
        })
    }

    fn start(&mut self) -> Result<Stage, Halt> {
        let pixels: PixelOptions = self.command.options();
        match self.command.opcode() {
            Opcode::Bclr => {
                self.input = Input::cleared(self.command.options::<BclrOptions>().bp());
            }
            Opcode::Idec => {
                self.decoder.reset_dc_predictors();
                return Ok(Stage::Modes { qsc: pixels.qsc() });
            }
            Opcode::Bdec => return Ok(self.begin_bdec()),
            Opcode::Vdec => return self.vdec(),
            Opcode::Fdec => self.result = self.input.peek(32)?,
            Opcode::Setiq => {
                self.input.gather(&mut self.gathered, 64)?;
                self.decoder.set_matrix(self.command.tbl() < 2, &self.gathered);
            }
            Opcode::Setvq => {
                self.input.gather(&mut self.gathered, size_of_val(&self.clut))?;
                for (colour, bytes) in self.clut.iter_mut().zip(self.gathered.as_chunks().0) {
                    *colour = u16::from_le_bytes(*bytes);
                }
            }
            Opcode::Csc | Opcode::Pack => {
                return Ok(Stage::Pixels { left: pixels.mbc() });
            }
            Opcode::Setth => self.thresholds = self.command.options(),
            Opcode::Undefined => {}
        }
        Ok(Stage::Idle)
    }

    /// The result has the value in its lower half and the word's length in its upper.
    fn vdec(&mut self) -> Result<Stage, Halt> {
        let bits = self.input.peek(32)?;
        let widen = |(value, length): (u8, u32)| (i16::from(value), length);
        let decoded = match self.command.tbl() {
            TBL_ADDRESS_INCREMENT => {
                let allowed = |&(value, _): &(u8, u32)| value != STUFFING || self.ctrl.mp1();
                TABLES.increments.decode(bits).filter(allowed).map(widen)
            }
            // A PCT of 0 counts as an I picture. The PCSX2 project found that Kaiketsu Zorro needs it.
            TBL_MACROBLOCK_TYPE => {
                let table = TABLES.macroblock_types.get(self.ctrl.pct().max(1) - 1);
                table.and_then(|table| table.decode(bits)).map(widen)
            }
            TBL_MOTION_CODE => TABLES.motion_codes.decode_signed(bits),
            _ => TABLES.dual_prime.decode_signed(bits),
        };
        self.result = 0;
        let (value, length) = decoded.ok_or(Halt::BadCode)?;
        self.input.advance(length);
        self.result = length << 16 | u32::from(value as u16);
        Ok(Stage::Top)
    }

    fn begin_bdec(&mut self) -> Stage {
        let options: BdecOptions = self.command.options();
        if options.dcr() {
            self.decoder.reset_dc_predictors();
        }
        let qsc = options.qsc();
        self.decoder.begin(Coding { intra: options.mbi(), field_dct: options.dt(), qsc });
        Stage::Blocks { qsc }
    }

    fn read_modes(&mut self, mut qsc: u8) -> Result<Stage, Halt> {
        let bits = self.input.peek(32)?;
        let (kind, mut length) = TABLES.macroblock_types[0].decode(bits).ok_or(Halt::BadCode)?;
        let mut field = |size: u32| {
            length += size;
            (bits << (length - size) >> (32 - size)) as u8
        };
        let field_dct = self.command.options::<PixelOptions>().dtd() && field(1) != 0;
        if kind & MACROBLOCK_QUANT != 0 {
            qsc = field(5);
        }
        self.input.advance(length);
        self.decoder.begin(Coding { intra: true, field_dct, qsc });
        Ok(Stage::Blocks { qsc })
    }

    fn decode_blocks(&mut self, qsc: u8) -> Result<Stage, Halt> {
        let cbp = self.decoder.run(&mut self.input, self.ctrl)?;
        self.ctrl.set_cbp(cbp);
        if self.command.opcode() == Opcode::Bdec {
            let samples = *self.decoder.samples();
            self.emit(bytemuck::bytes_of(&samples));
            return Ok(Stage::Trailer);
        }
        let samples = self.decoder.samples().map(|sample| sample as u8);
        let mut pixels = colour::to_rgb32(&samples, self.thresholds);
        if self.command.options::<PixelOptions>().sgn() {
            colour::make_signed(&mut pixels);
        }
        self.emit_pixels(&pixels);
        Ok(Stage::Address { qsc })
    }

    fn read_address(&mut self, qsc: u8) -> Result<Stage, Halt> {
        let increment = match read_symbol(&mut self.input, &TABLES.increments) {
            Err(Halt::BadCode) => return Ok(Stage::Trailer),
            other => other?,
        };
        if !matches!(increment, 1 | STUFFING) {
            self.decoder.reset_dc_predictors();
        }
        Ok(match increment {
            STUFFING | INCREMENT_ESCAPE => Stage::Address { qsc },
            _ => Stage::Modes { qsc },
        })
    }

    fn pass_padding(&mut self) -> Result<Stage, Halt> {
        match self.input.peek(24)? >> 8 {
            0 => {
                self.input.advance(8);
                return Ok(Stage::Padding);
            }
            1 => self.ctrl.set_scd(true),
            _ => self.ctrl.set_ecd(true),
        }
        Ok(Stage::Top)
    }

    /// The bytes that CSC, or else PACK, takes for a macroblock. No other command gathers more.
    pub(crate) fn bytes_per_macroblock(&self) -> usize {
        if self.command.opcode() == Opcode::Csc { SAMPLES } else { size_of::<Rgb32>() }
    }

    /// One macroblock of CSC or PACK.
    fn convert(&mut self) -> Result<(), Halt> {
        let length = self.bytes_per_macroblock();
        self.input.gather(&mut self.gathered, length)?;
        let pixels = if self.command.opcode() == Opcode::Csc {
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
        let narrow = || colour::to_rgb16(pixels, options.dte());
        if options.ofm() {
            self.emit(bytemuck::bytes_of(&narrow()));
        } else if self.command.opcode() == Opcode::Pack {
            self.emit(&colour::to_indx4(&narrow(), &self.clut));
        } else {
            self.emit(pixels.as_flattened());
        }
    }

    fn emit(&mut self, bytes: &[u8]) {
        self.output
            .extend(bytes.as_chunks::<16>().0.iter().map(|&quad| bytemuck::cast::<_, Quad>(quad)));
        self.output_request = true;
    }
}
