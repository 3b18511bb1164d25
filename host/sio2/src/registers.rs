//! SIO2, the serial controller behind the pad and memory card ports.
//!
//! A driver queues up to 16 commands and their bytes, starts them, and is interrupted when the
//! last has been answered.

use crate::Ports;
use bitfield_struct::bitfield;
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

const COMMANDS_END: u32 = 0x3F;
const PORT_CONTROLS: u32 = 0x40;
const PORT_CONTROLS_END: u32 = 0x5F;
const DATA_IN: u32 = 0x60;
const DATA_OUT: u32 = 0x64;
const CONTROL: u32 = 0x68;
const COMMAND_STATUS: u32 = 0x6C;
const PORT_STATUS: u32 = 0x70;
const INTERRUPT_STATUS: u32 = 0x80;

/// All four lines are idle.
const PORTS_IDLE: u32 = 0xF;
/// Pads are clocked at 250 kHz and cards at 24 MHz. These are EE cycles for a byte and its pause.
const PAD_BYTE_TIME: u64 = 10_000;
const CARD_BYTE_TIME: u64 = 200;
const START_TIME: u64 = 4_000;
/// More than 16 commands of the greatest length, so only a runaway guest loses bytes.
const FIFO_BYTES: usize = 16 << 10;

/// One entry of the queue. A zero entry ends it.
#[bitfield(u32)]
struct Command {
    /// 0 and 1 are the pads' lines, 2 and 3 the cards'.
    #[bits(2)]
    port: usize,
    #[bits(2)]
    __: u8,
    send_by_dma: bool,
    receive_by_dma: bool,
    #[bits(2)]
    __: u8,
    #[bits(9)]
    send_bytes: usize,
    __: bool,
    #[bits(9)]
    receive_bytes: usize,
    #[bits(5)]
    __: u8,
}

#[bitfield(u32)]
struct Control {
    start: bool,
    __: bool,
    #[bits(2)]
    reset: u8,
    #[bits(28)]
    __: u32,
}

#[bitfield(u32)]
struct CommandStatus {
    __: u8,
    #[bits(4)]
    commands_run: usize,
    finished: bool,
    __: bool,
    /// Both are set when a device did not answer.
    #[bits(2)]
    timed_out: u8,
    /// A bit for each command that went unanswered.
    unanswered: u16,
}

/// The controller's registers and queues.
#[derive(Default, Serialize, Deserialize)]
pub struct Sio2 {
    commands: [u32; 16],
    port_controls: [u32; 8],
    control: u32,
    command_status: u32,
    interrupt_status: u32,
    written: VecDeque<u8>,
    to_read: VecDeque<u8>,
    /// What DMA has brought. Each command takes whole blocks, whatever its length.
    dma_written: VecDeque<u8>,
    dma_block_bytes: usize,
    /// The replies that wait for DMA, which likewise pads each to whole blocks.
    dma_replies: VecDeque<Vec<u8>>,
    finish_time: Option<u64>,
}

impl Sio2 {
    /// Reads a register.
    pub fn read(&mut self, address: u32) -> u32 {
        match address & 0xFC {
            offset @ ..=COMMANDS_END => self.commands[offset as usize / 4],
            offset @ PORT_CONTROLS..=PORT_CONTROLS_END => {
                self.port_controls[(offset - PORT_CONTROLS) as usize / 4]
            }
            DATA_OUT => self.to_read.pop_front().unwrap_or(0xFF).into(),
            CONTROL => self.control,
            COMMAND_STATUS => self.command_status,
            PORT_STATUS => PORTS_IDLE,
            INTERRUPT_STATUS => self.interrupt_status,
            _ => 0,
        }
    }

    /// Writes a register.
    pub fn write(&mut self, address: u32, value: u32, now: u64) {
        match address & 0xFC {
            offset @ ..=COMMANDS_END => self.commands[offset as usize / 4] = value,
            offset @ PORT_CONTROLS..=PORT_CONTROLS_END => {
                self.port_controls[(offset - PORT_CONTROLS) as usize / 4] = value;
            }
            DATA_IN if self.written.len() < FIFO_BYTES => self.written.push_back(value as u8),
            CONTROL => self.write_control(Control::from_bits(value), now),
            INTERRUPT_STATUS => self.interrupt_status &= !value,
            _ => {}
        }
    }

    /// Takes a whole transfer from DMA channel 11.
    pub fn dma_write(&mut self, data: &[u8], block_bytes: usize) {
        self.dma_written.extend(data.iter().take(FIFO_BYTES - self.dma_written.len()));
        self.dma_block_bytes = block_bytes;
    }

    /// Fills a whole transfer of DMA channel 12, or returns `false` while there is no reply.
    pub fn dma_read(&mut self, out: &mut [u8], block_bytes: usize) -> bool {
        if self.dma_replies.is_empty() {
            return false;
        }
        let mut bytes = Vec::new();
        while bytes.len() < out.len()
            && let Some(reply) = self.dma_replies.pop_front()
        {
            bytes.extend(reply);
            bytes.resize(bytes.len().next_multiple_of(block_bytes.clamp(1, FIFO_BYTES)), 0);
        }
        bytes.resize(out.len(), 0);
        out.copy_from_slice(&bytes);
        true
    }

    /// When the running commands end.
    pub fn next_event(&self) -> Option<u64> {
        self.finish_time
    }

    /// Ends the running commands if they are due, and says whether to interrupt.
    #[must_use]
    pub fn update(&mut self, now: u64, ports: &mut Ports) -> bool {
        if self.finish_time.take_if(|time| *time <= now).is_none() {
            return false;
        }
        let mut status = CommandStatus::new().with_finished(true);
        for (index, command) in self.queue().enumerate() {
            if !self.run(command, ports) {
                status =
                    status.with_timed_out(0b11).with_unanswered(status.unanswered() | 1 << index);
            }
            status.set_commands_run((index + 1) % self.commands.len());
        }
        self.command_status = status.into_bits();
        self.interrupt_status |= 1;
        true
    }

    fn write_control(&mut self, control: Control, now: u64) {
        self.control = control.with_start(false).with_reset(0).into_bits();
        if control.start() {
            let time = |command: Command| {
                let byte_time = if command.port() < 2 { PAD_BYTE_TIME } else { CARD_BYTE_TIME };
                command.send_bytes().max(command.receive_bytes()) as u64 * byte_time
            };
            self.finish_time = Some(now + START_TIME + self.queue().map(time).sum::<u64>());
            self.dma_replies.clear();
            self.to_read.clear();
        } else if control.reset() != 0 {
            self.written.clear();
            self.to_read.clear();
            self.dma_written.clear();
            self.dma_replies.clear();
            self.finish_time = None;
        }
    }

    fn queue(&self) -> impl Iterator<Item = Command> + use<> {
        self.commands.into_iter().take_while(|&bits| bits != 0).map(Command::from_bits)
    }

    /// Runs one command, and says whether a device answered.
    fn run(&mut self, command: Command, ports: &mut Ports) -> bool {
        let length = command.send_bytes();
        let (source, taken) = if command.send_by_dma() {
            (&mut self.dma_written, length.next_multiple_of(self.dma_block_bytes.max(1)))
        } else {
            (&mut self.written, length)
        };
        let mut sent: Vec<u8> = source.drain(..taken.min(source.len())).take(length).collect();
        sent.resize(length.max(command.receive_bytes()), 0);

        let answer = ports.exchange(command.port(), &sent);
        let answered = answer.is_some();
        let mut reply = answer.unwrap_or_default();
        reply.resize(command.receive_bytes(), 0xFF);
        if command.receive_by_dma() {
            self.dma_replies.push_back(reply);
        } else {
            self.to_read.extend(reply);
        }
        answered
    }
}
