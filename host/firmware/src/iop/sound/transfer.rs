//! Voice transfers, which fill or read sound memory, and block transfers, which stream.

use super::hardware::{Core, DMA_BLOCK, Register, TransferMode};
use super::{CHANNEL_BUSY, Function, INVALID_ARGUMENT, Listener, WRONG_CONTEXT};
use crate::iop::module::{Call, Os, Reply};
use bitfield_struct::bitfield;
use serde::{Deserialize, Serialize};

/// The library's guest memory: a DMA block of zeros, then two words for a supplier to fill in.
pub const SCRATCH_SIZE: u32 = DMA_BLOCK + 8;

const WRITE: u8 = 0;
const READ: u8 = 1;
const STOP: u8 = 2;
const WRITE_FROM: u8 = 3;

/// Streamed input is taken in pairs of 512 bytes, left then right.
const STREAM_UNIT: u32 = 1024;
const SOUND_MEMORY: u32 = 2 << 20;
/// The byte address of the first of the rings that the chip records into, and their size.
const CAPTURE_RINGS: u32 = 0x800;
const CAPTURE_RING: u32 = 0x400;
/// In the streaming register: DMA reads the capture rings.
const CAPTURING: u16 = 4;
/// In a core's gates: streamed input goes straight to the output.
const DRY_INPUT: u16 = 0xC0;

/// The step at which the interrupt handler resumes after a supplier has run.
const SUPPLIED: u32 = 1;

/// The `mode` argument of both kinds of transfer.
#[bitfield(u32)]
struct Mode {
    #[bits(2)]
    action: u8,
    __: bool,
    through_port: bool,
    looping: bool,
    #[bits(2)]
    __: u8,
    supplied: bool,
    #[bits(4)]
    first_ring: u32,
    #[bits(4)]
    rings: u16,
    __: u16,
}

/// What follows when a block transfer's DMA ends.
#[derive(Clone, Copy, Serialize, Deserialize)]
enum Sequel {
    Nothing,
    /// The other half of a buffer.
    Loop {
        buffer: u32,
        half_size: u32,
    },
    /// Whatever a function of the guest's names.
    Supplied {
        supplier: Function,
        argument: u32,
    },
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
enum Activity {
    #[default]
    Idle,
    Voice,
    Block {
        to_chip: bool,
        sequel: Sequel,
    },
}

/// One core's DMA channel.
#[derive(Default, Serialize, Deserialize)]
pub struct Channel {
    pub(super) listener: Listener,
    activity: Activity,
    /// The half of a looping buffer that is being sent.
    half: u32,
}

impl Channel {
    /// `sceSdVoiceTrans`. Returns the size.
    pub fn voice_transfer(&mut self, os: &mut Os, core: Core, call: &Call) -> Reply {
        let [_, mode, buffer, address, size, ..] = call.args;
        let mode = Mode::from(mode);
        match (mode.action(), mode.through_port()) {
            (STOP, _) => return Reply::Return(self.stop(os, core)),
            (WRITE_FROM, _) | (READ, true) => return INVALID_ARGUMENT.into(),
            _ if size == 0 || size > SOUND_MEMORY => return INVALID_ARGUMENT.into(),
            _ if core.is_dma_running(os) => return CHANNEL_BUSY.into(),
            (_, true) => {
                let bytes = os.read_bytes(buffer, size.next_multiple_of(2));
                let words = bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes);
                core.upload(os, address, words);
            }
            (action, false) => {
                self.start_voice_dma(os, core, buffer, address, size, action == WRITE)
            }
        }
        Reply::Return(size)
    }

    /// Starts DMA between `buffer` and `address` in sound memory.
    pub fn start_voice_dma(
        &mut self,
        os: &mut Os,
        core: Core,
        buffer: u32,
        address: u32,
        size: u32,
        to_chip: bool,
    ) {
        self.activity = Activity::Voice;
        core.set_address(os, Register::TRANSFER_ADDRESS, address);
        core.set_transfer_mode(
            os,
            if to_chip { TransferMode::DmaWrite } else { TransferMode::DmaRead },
        );
        core.start_dma(os, buffer, size, to_chip);
    }

    /// `sceSdVoiceTransStatus`: 1 once the transfer has ended.
    pub fn voice_status(&self, os: &mut Os, core: Core, wait: bool) -> Reply {
        // The channel is asked too, for a guest that polls with interrupts disabled.
        let running = matches!(self.activity, Activity::Voice) && core.is_dma_running(os);
        match (running, wait) {
            (true, true) if os.in_interrupt() => WRONG_CONTEXT.into(),
            (true, true) => Reply::Wait { signal: core.number(), then: 0 },
            _ => Reply::Return((!running).into()),
        }
    }

    /// `sceSdBlockTrans`. Returns the size, or when stopping, the position.
    pub fn block_transfer(&mut self, os: &mut Os, core: Core, call: &Call) -> Reply {
        let [_, mode, buffer, size, extra, argument, ..] = call.args;
        let mode = Mode::from(mode);
        if mode.action() == STOP {
            return Reply::Return(self.stop(os, core));
        }
        let (sequel, piece) = if mode.supplied() && mode.action() != WRITE_FROM {
            (Sequel::Supplied { supplier: Function::new(os, extra), argument }, size)
        } else if mode.looping() {
            (Sequel::Loop { buffer, half_size: size / 2 }, size / 2)
        } else {
            (Sequel::Nothing, size)
        };
        let from = if mode.action() == WRITE_FROM && extra != 0 { extra } else { buffer };
        let offset = from.wrapping_sub(buffer);
        if piece == 0 || size > SOUND_MEMORY || offset >= size {
            return INVALID_ARGUMENT.into();
        }
        if core.is_dma_running(os) {
            return CHANNEL_BUSY.into();
        }
        let offset = offset - offset % STREAM_UNIT;
        let to_chip = mode.action() != READ;
        self.activity = Activity::Block { to_chip, sequel };
        self.half = offset / piece % 2;
        if to_chip {
            core.set_address(os, Register::TRANSFER_ADDRESS, 0);
            core.write(os, Register::STREAMING, core.bit());
        } else {
            let ring = CAPTURE_RINGS + mode.first_ring() * CAPTURE_RING;
            core.set_address(os, Register::TRANSFER_ADDRESS, ring);
            core.write(os, Register::CAPTURE_LENGTH, mode.rings() * 2);
            core.write(os, Register::STREAMING, CAPTURING);
        }
        core.start_dma(os, buffer.wrapping_add(offset), piece - offset % piece, to_chip);
        Reply::Return(size)
    }

    /// `sceSdBlockTransStatus`: the half being sent in bit 24, over the address reached.
    pub fn block_status(&self, os: &mut Os, core: Core) -> u32 {
        let streaming = core.read(os, Register::STREAMING) != 0;
        self.half << 24 | if streaming { core.dma_position(os) } else { 0 }
    }

    /// `sceSdStopTrans`. Returns the status at which it stopped.
    pub fn stop(&mut self, os: &mut Os, core: Core) -> u32 {
        let status = self.block_status(os, core);
        core.stop_dma(os);
        self.end(os, core);
        status
    }

    /// The channel's interrupt handler.
    pub fn interrupt(&mut self, os: &mut Os, core: Core, step: u32, scratch: u32) -> Reply {
        let (next_buffer, next_size) = (scratch + DMA_BLOCK, scratch + DMA_BLOCK + 4);
        match self.activity {
            Activity::Idle => {}
            // The guest saw the last transfer end, and began this one before the interrupt came.
            _ if core.is_dma_running(os) => {}
            Activity::Voice => self.end(os, core),
            Activity::Block { sequel: Sequel::Nothing, .. } => {
                let gates = core.read(os, Register::GATES);
                core.write(os, Register::GATES, gates & !DRY_INPUT);
                self.end(os, core);
            }
            Activity::Block { to_chip, sequel: Sequel::Loop { buffer, half_size } } => {
                self.half ^= 1;
                core.start_dma(os, buffer.wrapping_add(self.half * half_size), half_size, to_chip);
            }
            Activity::Block { to_chip, sequel: Sequel::Supplied { supplier, argument } } => {
                if step != SUPPLIED {
                    os.write_u32(next_size, 0);
                    let args = [core.number(), argument, next_buffer, next_size];
                    if let Some(reply) = supplier.call(args, SUPPLIED) {
                        return reply;
                    }
                }
                match os.read_u32(next_size) {
                    size @ 1..=SOUND_MEMORY => {
                        core.start_dma(os, os.read_u32(next_buffer), size, to_chip);
                    }
                    _ => self.end(os, core),
                }
            }
        }
        self.listener.tell(core.number())
    }

    fn end(&mut self, os: &mut Os, core: Core) {
        self.activity = Activity::Idle;
        core.set_transfer_mode(os, TransferMode::Idle);
        core.write(os, Register::STREAMING, 0);
        os.signal(core.number());
    }
}
