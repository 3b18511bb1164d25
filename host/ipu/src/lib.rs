//! The IPU: it decodes MPEG-1 and MPEG-2 macroblocks, and converts them to RGB.
//!
//! A player's own code parses headers and compensates for motion. A command here takes no time of
//! its own: it runs as far as its FIFOs allow, so the two DMA channels set its pace.

mod codes;
mod colour;
mod commands;
mod idct;
mod input;
mod macroblock;
mod registers;
mod vlc;

use commands::Stage;
use input::{FIFO_SIZE, Input};
use macroblock::Decoder;
use registers::{Answer, BitPointer, Command, Control, Thresholds};
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

/// A quadword, lowest word first.
pub type Quad = [u32; 4];

const COMMAND: u32 = 0x1000_2000;
const CONTROL: u32 = 0x1000_2010;
const BIT_POINTER: u32 = 0x1000_2020;
const TOP: u32 = 0x1000_2030;
const OUTPUT_FIFO: u32 = 0x1000_7000;
const INPUT_FIFO: u32 = 0x1000_7010;
/// The address bits that choose one of the above. The rest of their two pages mirror them.
const DECODED_BITS: u32 = 0xFFFF_F030;

/// The IPU's whole state.
#[derive(Default, Serialize, Deserialize)]
pub struct Ipu {
    control: Control,
    command: Command,
    stage: Stage,
    /// Of the last VDEC or FDEC.
    result: u32,
    input: Input,
    /// The output FIFO, followed by whatever of the last macroblock has yet to enter it.
    output: VecDeque<Quad>,
    /// The part of a table or of a macroblock's pixels that has come so far.
    gathered: Vec<u8>,
    decoder: Decoder,
    palette: [u16; 16],
    thresholds: Thresholds,
    made_output: bool,
    interrupt: bool,
}

impl Ipu {
    /// Whether the physical `address` is one of the IPU's registers or FIFOs.
    pub fn claims(address: u32) -> bool {
        matches!(address & !0xFFF, COMMAND | OUTPUT_FIFO)
    }

    /// Whether a run could have led here. A save state may hold anything.
    pub fn is_possible(&self) -> bool {
        self.input.is_possible()
            && self.decoder.is_possible()
            && self.gathered.len().is_multiple_of(4)
            && self.gathered.len() <= self.bytes_per_macroblock()
    }

    /// Reads a register or the output FIFO. The caller keeps as many low bytes as it wants.
    pub fn read(&mut self, address: u32) -> u128 {
        let busy = self.stage != Stage::Idle;
        let value: u128 = match address & DECODED_BITS {
            COMMAND if self.command.operation().has_result() => {
                Answer::new().with_data(self.result).with_busy(busy).into_bits().into()
            }
            // Players read the stream's start here before any FDEC, as ps2tek notes.
            COMMAND => self.input.peek(32).unwrap_or(self.result).into(),
            CONTROL => {
                let counts = self.control.with_input_count(self.input.waiting);
                let counts = counts.with_output_count(self.output.len().min(FIFO_SIZE));
                counts.with_busy(busy).into_bits().into()
            }
            BIT_POINTER => {
                let Input { position, waiting, taken, .. } = self.input;
                let pointer = BitPointer::new().with_position(position).with_waiting(waiting);
                pointer.with_taken(taken).into_bits().into()
            }
            TOP => {
                let top = self.input.peek(32);
                let answer = Answer::new().with_data(top.unwrap_or(0));
                answer.with_busy(busy || top.is_err()).into_bits().into()
            }
            OUTPUT_FIFO => {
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
            COMMAND => self.begin((value as u32).into()),
            CONTROL => self.write_control((value as u32).into()),
            INPUT_FIFO => {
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
    pub fn take_input_request(&mut self) -> bool {
        std::mem::take(&mut self.input.made_room) && self.input.waiting < FIFO_SIZE
    }

    /// Whether channel 3 should try again: there is new output since this was asked.
    #[must_use]
    pub fn take_output_request(&mut self) -> bool {
        std::mem::take(&mut self.made_output) && !self.output.is_empty()
    }

    /// Whether a command has ended since this was asked, which raises the IPU's interrupt.
    #[must_use]
    pub fn take_interrupt(&mut self) -> bool {
        std::mem::take(&mut self.interrupt)
    }

    /// Starts a command, in place of any that is in progress.
    fn begin(&mut self, command: Command) {
        self.command = command;
        self.control = self.control.with_error(false).with_start_code(false);
        self.gathered.clear();
        self.stage = if command.operation().skips() { Stage::Skip } else { Stage::Start };
        self.run();
    }

    fn write_control(&mut self, written: Control) {
        let status =
            if written.reset() { 0 } else { self.control.into_bits() & !Control::SETTINGS };
        self.control = (status | written.into_bits() & Control::SETTINGS).into();
        if written.reset() {
            self.interrupt |= std::mem::take(&mut self.stage) != Stage::Idle;
            self.input = Input::cleared(0);
            self.output.clear();
            self.command = Command::new();
            self.result = 0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_beyond_their_buffers_are_impossible() {
        let damages: [fn(&mut Ipu); 5] = [
            |ipu| ipu.input.taken = 3,
            |ipu| ipu.input.waiting = FIFO_SIZE + 1,
            |ipu| ipu.input.position = 128,
            |ipu| ipu.gathered = vec![0; 1],
            |ipu| ipu.gathered = vec![0; 1028],
        ];
        for damage in damages {
            let mut ipu = Ipu::default();
            damage(&mut ipu);
            assert!(!ipu.is_possible());
        }
    }
}
