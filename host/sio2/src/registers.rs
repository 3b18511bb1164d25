//! SIO2, the serial controller behind the pad and memory card ports.
//!
//! A driver queues up to 16 commands and their bytes, starts them, and is interrupted when the
//! last has been answered.

use crate::{Ports, saved};
use bitfield_struct::bitfield;
use std::collections::VecDeque;

// Offsets from 0x1F808200.
/// The queue of commands begins at 0.
const SEND3_END: u32 = 0x3F;
/// SEND1 and SEND2 of each port in turn, which set its clock and its time limits.
const SEND1_2: u32 = 0x40;
const SEND1_2_END: u32 = 0x5F;
const FIFO_IN: u32 = 0x60;
const FIFO_OUT: u32 = 0x64;
const CTRL: u32 = 0x68;
/// The status of the commands.
const RECV1: u32 = 0x6C;
/// The status of the ports.
const RECV2: u32 = 0x70;
const ISTAT: u32 = 0x80;

/// All four lines are idle.
const PORTS_IDLE: u32 = 0xF;
/// Pads are clocked at 250 kHz and cards at 24 MHz. These are EE cycles for a byte and its pause.
const PAD_BYTE_TIME: u64 = 10_000;
const CARD_BYTE_TIME: u64 = 200;
const START_TIME: u64 = 4_000;
/// More than 16 commands of the greatest length, so only a runaway guest loses bytes.
const FIFO_BYTES: usize = 16 << 10;

/// One entry of SEND3, the queue. A zero entry ends it.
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
struct Ctrl {
    start: bool,
    __: bool,
    #[bits(2)]
    reset: u8,
    #[bits(28)]
    __: u32,
}

#[bitfield(u32)]
struct Recv1 {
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
#[derive(Default)]
pub struct Sio2 {
    send3: [u32; 16],
    send1_2: [u32; 8],
    ctrl: u32,
    recv1: u32,
    istat: u32,
    fifo_in: VecDeque<u8>,
    fifo_out: VecDeque<u8>,
    /// What DMA has brought. Each command takes whole blocks, whatever its length.
    dma_in: VecDeque<u8>,
    dma_block_bytes: usize,
    /// The replies that wait for DMA, which likewise pads each to whole blocks.
    dma_out: VecDeque<Vec<u8>>,
    ends_at: Option<u64>,
}

impl Sio2 {
    /// Reads a register.
    pub fn read(&mut self, address: u32) -> u32 {
        match address & 0xFC {
            offset @ ..=SEND3_END => self.send3[offset as usize / 4],
            offset @ SEND1_2..=SEND1_2_END => self.send1_2[(offset - SEND1_2) as usize / 4],
            FIFO_OUT => self.fifo_out.pop_front().unwrap_or(0xFF).into(),
            CTRL => self.ctrl,
            RECV1 => self.recv1,
            RECV2 => PORTS_IDLE,
            ISTAT => self.istat,
            _ => 0,
        }
    }

    /// Writes a register.
    pub fn write(&mut self, address: u32, value: u32, now: u64) {
        match address & 0xFC {
            offset @ ..=SEND3_END => self.send3[offset as usize / 4] = value,
            offset @ SEND1_2..=SEND1_2_END => {
                self.send1_2[(offset - SEND1_2) as usize / 4] = value;
            }
            FIFO_IN if self.fifo_in.len() < FIFO_BYTES => self.fifo_in.push_back(value as u8),
            CTRL => self.write_ctrl(Ctrl::from_bits(value), now),
            ISTAT => self.istat &= !value,
            _ => {}
        }
    }

    /// Takes a whole transfer from DMA channel 11.
    pub fn dma_write(&mut self, data: &[u8], block_bytes: usize) {
        self.dma_in.extend(data.iter().take(FIFO_BYTES - self.dma_in.len()));
        self.dma_block_bytes = block_bytes;
    }

    /// Fills a whole transfer of DMA channel 12, or returns `false` while there is no reply.
    pub fn dma_read(&mut self, out: &mut [u8], block_bytes: usize) -> bool {
        if self.dma_out.is_empty() {
            return false;
        }
        let mut bytes = Vec::new();
        while bytes.len() < out.len()
            && let Some(reply) = self.dma_out.pop_front()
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
        self.ends_at
    }

    /// Ends the running commands if they are due, and says whether to interrupt.
    #[must_use]
    pub fn update(&mut self, now: u64, ports: &mut Ports) -> bool {
        if self.ends_at.take_if(|time| *time <= now).is_none() {
            return false;
        }
        let mut status = Recv1::new().with_finished(true);
        for (index, command) in self.queue().enumerate() {
            if !self.run(command, ports) {
                status =
                    status.with_timed_out(0b11).with_unanswered(status.unanswered() | 1 << index);
            }
            status.set_commands_run((index + 1) % self.send3.len());
        }
        self.recv1 = status.into_bits();
        self.istat |= 1;
        true
    }

    fn write_ctrl(&mut self, ctrl: Ctrl, now: u64) {
        self.ctrl = ctrl.with_start(false).with_reset(0).into_bits();
        if ctrl.start() {
            let time = |command: Command| {
                let byte_time = if command.port() < 2 { PAD_BYTE_TIME } else { CARD_BYTE_TIME };
                command.send_bytes().max(command.receive_bytes()) as u64 * byte_time
            };
            self.ends_at = Some(now + START_TIME + self.queue().map(time).sum::<u64>());
            self.dma_out.clear();
            self.fifo_out.clear();
        } else if ctrl.reset() != 0 {
            self.fifo_in.clear();
            self.fifo_out.clear();
            self.dma_in.clear();
            self.dma_out.clear();
            self.ends_at = None;
        }
    }

    fn queue(&self) -> impl Iterator<Item = Command> + use<> {
        self.send3.into_iter().take_while(|&bits| bits != 0).map(Command::from_bits)
    }

    /// Runs one command, and says whether a device answered.
    fn run(&mut self, command: Command, ports: &mut Ports) -> bool {
        let length = command.send_bytes();
        let (source, taken) = if command.send_by_dma() {
            (&mut self.dma_in, length.next_multiple_of(self.dma_block_bytes.max(1)))
        } else {
            (&mut self.fifo_in, length)
        };
        let mut sent: Vec<u8> = source.drain(..taken.min(source.len())).take(length).collect();
        sent.resize(length.max(command.receive_bytes()), 0);

        let answer = ports.exchange(command.port(), &sent);
        let answered = answer.is_some();
        let mut reply = answer.unwrap_or_default();
        reply.resize(command.receive_bytes(), 0xFF);
        if command.receive_by_dma() {
            self.dma_out.push_back(reply);
        } else {
            self.fifo_out.extend(reply);
        }
        answered
    }

    pub fn save(&self) -> saved::Sio2 {
        let Self {
            send3,
            send1_2,
            ctrl,
            recv1,
            istat,
            fifo_in,
            fifo_out,
            dma_in,
            dma_block_bytes,
            dma_out,
            ends_at,
        } = self;
        saved::Sio2 {
            send3: *send3,
            send1_2: *send1_2,
            ctrl: *ctrl,
            recv1: *recv1,
            istat: *istat,
            fifo_in: fifo_in.clone().into(),
            fifo_out: fifo_out.clone().into(),
            dma_in: dma_in.clone().into(),
            dma_block_bytes: *dma_block_bytes as u32,
            dma_out: dma_out.iter().cloned().map(Into::into).collect(),
            ends_at: *ends_at,
        }
    }

    pub fn restore(saved: saved::Sio2) -> Result<Self, state::Error> {
        let saved::Sio2 {
            send3,
            send1_2,
            ctrl,
            recv1,
            istat,
            fifo_in,
            fifo_out,
            dma_in,
            dma_block_bytes,
            dma_out,
            ends_at,
        } = saved;
        state::check(fifo_in.len().max(dma_in.len()) <= FIFO_BYTES, "FIFO of SIO2")?;
        Ok(Self {
            send3,
            send1_2,
            ctrl,
            recv1,
            istat,
            fifo_in: fifo_in.into(),
            fifo_out: fifo_out.into(),
            dma_in: dma_in.into(),
            dma_block_bytes: dma_block_bytes as usize,
            dma_out: dma_out.into_iter().map(|reply| reply.into_vec()).collect(),
            ends_at,
        })
    }
}
