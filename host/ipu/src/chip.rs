//! The IPU as the EE and the DMAC see it: four registers and two FIFOs.

use std::collections::VecDeque;

use crate::commands::Stage;
use crate::input::{FIFO_DEPTH, Input};
use crate::macroblock::Decoder;
use crate::registers::{BitPointer, Command, Ctrl, Readout, Thresholds};

/// A quadword, lowest word first.
pub type Quad = [u32; 4];

const IPU_CMD: u32 = 0x1000_2000;
const IPU_CTRL: u32 = 0x1000_2010;
const IPU_BP: u32 = 0x1000_2020;
const IPU_TOP: u32 = 0x1000_2030;
const IPU_OUT_FIFO: u32 = 0x1000_7000;
const IPU_IN_FIFO: u32 = 0x1000_7010;
/// The address bits that choose one of the above. The rest of their two pages mirror them.
const DECODED_BITS: u32 = 0xFFFF_F030;

/// The IPU's whole state.
#[derive(Default)]
pub struct Ipu {
    pub(crate) ctrl: Ctrl,
    pub(crate) command: Command,
    pub(crate) stage: Stage,
    /// Of the last VDEC or FDEC.
    pub(crate) result: u32,
    pub(crate) input: Input,
    /// The output FIFO, followed by whatever of the last macroblock has yet to enter it.
    pub(crate) output: VecDeque<Quad>,
    /// The part of a table or of a macroblock's pixels that has come so far.
    pub(crate) gathered: Vec<u8>,
    pub(crate) decoder: Decoder,
    /// SETVQ's colour look-up table, from which PACK chooses.
    pub(crate) clut: [u16; 16],
    pub(crate) thresholds: Thresholds,
    /// There is new output for the DMAC.
    pub(crate) output_request: bool,
    pub(crate) interrupt: bool,
}

impl Ipu {
    /// Whether the physical `address` is one of the IPU's registers or FIFOs.
    #[inline]
    pub fn claims(address: u32) -> bool {
        matches!(address & !0xFFF, IPU_CMD | IPU_OUT_FIFO)
    }

    /// Reads a register or the output FIFO. The caller keeps as many low bytes as it wants.
    pub fn read(&mut self, address: u32) -> u128 {
        let busy = self.stage != Stage::Idle;
        let value: u128 = match address & DECODED_BITS {
            IPU_CMD if self.command.opcode().has_result() => {
                Readout::new().with_data(self.result).with_busy(busy).into_bits().into()
            }
            // Players read the stream's start here before any FDEC, as ps2tek notes.
            IPU_CMD => self.input.peek(32).unwrap_or(self.result).into(),
            IPU_CTRL => {
                let counts = self.ctrl.with_ifc(self.input.ifc);
                let counts = counts.with_ofc(self.output.len().min(FIFO_DEPTH));
                counts.with_busy(busy).into_bits().into()
            }
            IPU_BP => {
                let Input { bp, ifc, fp, .. } = self.input;
                let pointer = BitPointer::new().with_bp(bp).with_ifc(ifc);
                pointer.with_fp(fp).into_bits().into()
            }
            IPU_TOP => {
                let top = self.input.peek(32);
                let readout = Readout::new().with_data(top.unwrap_or(0));
                readout.with_busy(busy || top.is_err()).into_bits().into()
            }
            IPU_OUT_FIFO => {
                let mut quad = [Quad::default()];
                self.pull(&mut quad);
                u128::from_le_bytes(bytemuck::cast(quad[0].map(u32::to_le_bytes)))
            }
            _ => 0,
        };
        value >> (address % 16 * 8)
    }

    /// Writes a register or the input FIFO. A full FIFO drops the quadword.
    pub fn write(&mut self, address: u32, value: u128) {
        match address & (DECODED_BITS | 0xF) {
            IPU_CMD => self.begin((value as u32).into()),
            IPU_CTRL => self.write_ctrl((value as u32).into()),
            IPU_IN_FIFO => {
                self.push(&[[0, 32, 64, 96].map(|shift| (value >> shift) as u32)]);
            }
            _ => {}
        }
    }

    /// DMA channel 4's data. Returns how many quadwords were taken.
    pub fn push(&mut self, data: &[Quad]) -> usize {
        let mut taken = 0;
        while let count @ 1.. = self.input.push(&data[taken..]) {
            taken += count;
            self.run();
        }
        taken
    }

    /// DMA channel 3's data. Returns how many quadwords were given.
    pub fn pull(&mut self, data: &mut [Quad]) -> usize {
        let mut given = 0;
        while let count @ 1.. = self.output.as_slices().0.len().min(data.len() - given) {
            data[given..][..count].copy_from_slice(&self.output.as_slices().0[..count]);
            self.output.drain(..count);
            given += count;
            self.run();
        }
        given
    }

    /// Whether channel 4 should try again: the input FIFO has gained room since this was asked.
    #[must_use]
    #[inline]
    pub fn take_input_request(&mut self) -> bool {
        std::mem::take(&mut self.input.input_request) && self.input.ifc < FIFO_DEPTH
    }

    /// Whether channel 3 should try again: there is new output since this was asked.
    #[must_use]
    #[inline]
    pub fn take_output_request(&mut self) -> bool {
        std::mem::take(&mut self.output_request) && !self.output.is_empty()
    }

    /// Whether a command has ended since this was asked, which raises the IPU's interrupt.
    #[must_use]
    #[inline]
    pub fn take_interrupt(&mut self) -> bool {
        std::mem::take(&mut self.interrupt)
    }

    /// Starts a command, in place of any that is in progress.
    fn begin(&mut self, command: Command) {
        self.command = command;
        self.ctrl = self.ctrl.with_ecd(false).with_scd(false);
        self.gathered.clear();
        self.stage = if command.opcode().skips() { Stage::Skip } else { Stage::Start };
        self.run();
    }

    fn write_ctrl(&mut self, written: Ctrl) {
        let status = if written.rst() { 0 } else { self.ctrl.into_bits() & !Ctrl::SETTINGS };
        self.ctrl = (status | written.into_bits() & Ctrl::SETTINGS).into();
        if written.rst() {
            self.interrupt |= std::mem::take(&mut self.stage) != Stage::Idle;
            self.input = Input::cleared(0);
            self.output.clear();
            self.command = Command::new();
            self.result = 0;
        }
    }
}
