//! Voice transfers, which fill or read sound memory, and block transfers, which stream.

use super::handlers::{GuestFunction, IntrHandler};
use super::registers::{Core, DMA_BLOCK, Register, TransferMode};
use super::{CHANNEL_BUSY, INVALID_ARGUMENT, WRONG_CONTEXT, saved};
use crate::iop::module::{Call, Os, Reply};
use bitfield_struct::bitfield;
use state::check;

/// The library's guest memory: a DMA block of zeros, then two words for a block handler to fill in.
pub const SCRATCH_SIZE: u32 = DMA_BLOCK + 8;

const SD_TRANS_WRITE: u8 = 0;
const SD_TRANS_READ: u8 = 1;
const SD_TRANS_STOP: u8 = 2;
const SD_TRANS_WRITE_FROM: u8 = 3;

/// Streamed input is taken in pairs of 512 bytes, left then right.
const STREAM_UNIT: u32 = 1024;
const SPU2_RAM_SIZE: u32 = 2 << 20;
/// The byte address of the first of the rings that the SPU2 records into, and their size.
const CAPTURE_RINGS: u32 = 0x800;
const CAPTURE_RING: u32 = 0x400;
/// In ADMAS: DMA reads the capture rings.
const CAPTURING: u16 = 4;
/// In MMIX: streamed input goes straight to the output.
const DRY_INPUT: u16 = 0xC0;

/// The first step of any call.
const ENTERED: u32 = 0;
/// The step at which the interrupt handler resumes after a block handler has run.
const BLOCK_HANDLER_RETURNED: u32 = 1;

/// The `mode` argument of both kinds of transfer.
#[bitfield(u32)]
struct Mode {
    #[bits(2)]
    action: u8,
    __: bool,
    io: bool,
    looping: bool,
    #[bits(2)]
    __: u8,
    has_handler: bool,
    #[bits(4)]
    first_ring: u32,
    #[bits(4)]
    rings: u16,
    __: u16,
}

/// What follows when a block transfer's DMA ends.
#[derive(Clone, Copy)]
enum Continuation {
    Nothing,
    /// The other half of a buffer.
    Loop {
        buffer: u32,
        half_size: u32,
    },
    /// Whatever the guest's `sceSdBlockTransHandler` names.
    Handler {
        handler: GuestFunction,
        argument: u32,
    },
}

impl Continuation {
    fn save(self) -> saved::Continuation {
        match self {
            Self::Nothing => saved::Continuation::Nothing,
            Self::Loop { buffer, half_size } => saved::Continuation::Loop { buffer, half_size },
            Self::Handler { handler, argument } => {
                saved::Continuation::Handler { handler: handler.save(), argument }
            }
        }
    }

    fn restore(saved: saved::Continuation) -> Self {
        match saved {
            saved::Continuation::Nothing => Self::Nothing,
            saved::Continuation::Loop { buffer, half_size } => Self::Loop { buffer, half_size },
            saved::Continuation::Handler { handler, argument } => {
                Self::Handler { handler: GuestFunction::restore(handler), argument }
            }
        }
    }
}

#[derive(Clone, Copy, Default)]
enum TransferState {
    #[default]
    Idle,
    Voice,
    Block {
        to_spu2: bool,
        continuation: Continuation,
    },
}

/// One core's DMA channel.
#[derive(Default)]
pub struct Channel {
    pub(super) intr: IntrHandler,
    state: TransferState,
    /// The half of a looping buffer that is being sent.
    half: u32,
}

impl Channel {
    /// `sceSdVoiceTrans`. Returns the size.
    pub fn voice_trans(&mut self, os: &mut Os, core: Core, call: &Call) -> Reply {
        let [_, mode, buffer, address, size, ..] = call.args;
        let mode = Mode::from(mode);
        match (mode.action(), mode.io()) {
            (SD_TRANS_STOP, _) => return Reply::Return(self.stop(os, core)),
            (SD_TRANS_WRITE_FROM, _) | (SD_TRANS_READ, true) => return INVALID_ARGUMENT.into(),
            _ if size == 0 || size > SPU2_RAM_SIZE => return INVALID_ARGUMENT.into(),
            _ if core.is_dma_running(os) => return CHANNEL_BUSY.into(),
            (_, true) => {
                let bytes = os.read_bytes(buffer, size.next_multiple_of(2));
                let words = bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes);
                core.upload(os, address, words);
            }
            (action, false) => {
                self.start_voice_dma(os, core, buffer, address, size, action == SD_TRANS_WRITE)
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
        to_spu2: bool,
    ) {
        self.state = TransferState::Voice;
        core.set_address(os, Register::TSA, address);
        core.set_transfer_mode(
            os,
            if to_spu2 { TransferMode::DmaWrite } else { TransferMode::DmaRead },
        );
        core.start_dma(os, buffer, size, to_spu2);
    }

    /// `sceSdVoiceTransStatus`: 1 once the transfer has ended.
    pub fn voice_trans_status(&self, os: &mut Os, core: Core, wait: bool) -> Reply {
        // The channel is asked too, for a guest that polls with interrupts disabled.
        let running = matches!(self.state, TransferState::Voice) && core.is_dma_running(os);
        match (running, wait) {
            (true, true) if os.in_interrupt() => WRONG_CONTEXT.into(),
            (true, true) => Reply::Wait { signal: ended_signal(core), then: ENTERED },
            _ => Reply::Return((!running).into()),
        }
    }

    /// `sceSdBlockTrans`. Returns the size, or when stopping, the position.
    pub fn block_trans(&mut self, os: &mut Os, core: Core, call: &Call) -> Reply {
        let [_, mode, buffer, size, extra, argument, ..] = call.args;
        let mode = Mode::from(mode);
        if mode.action() == SD_TRANS_STOP {
            return Reply::Return(self.stop(os, core));
        }
        let (continuation, piece) = if mode.has_handler() && mode.action() != SD_TRANS_WRITE_FROM {
            (Continuation::Handler { handler: GuestFunction::new(os, extra), argument }, size)
        } else if mode.looping() {
            (Continuation::Loop { buffer, half_size: size / 2 }, size / 2)
        } else {
            (Continuation::Nothing, size)
        };
        let from = if mode.action() == SD_TRANS_WRITE_FROM && extra != 0 { extra } else { buffer };
        let offset = from.wrapping_sub(buffer);
        if piece == 0 || size > SPU2_RAM_SIZE || offset >= size {
            return INVALID_ARGUMENT.into();
        }
        if core.is_dma_running(os) {
            return CHANNEL_BUSY.into();
        }
        let offset = offset - offset % STREAM_UNIT;
        let to_spu2 = mode.action() != SD_TRANS_READ;
        self.state = TransferState::Block { to_spu2, continuation };
        self.half = offset / piece % 2;
        if to_spu2 {
            core.set_address(os, Register::TSA, 0);
            core.write(os, Register::ADMAS, core.bit());
        } else {
            let ring = CAPTURE_RINGS + mode.first_ring() * CAPTURE_RING;
            core.set_address(os, Register::TSA, ring);
            core.write(os, Register::CAPTURE_LENGTH, mode.rings() * 2);
            core.write(os, Register::ADMAS, CAPTURING);
        }
        core.start_dma(os, buffer.wrapping_add(offset), piece - offset % piece, to_spu2);
        Reply::Return(size)
    }

    /// `sceSdBlockTransStatus`: the half being sent in bit 24, over the address reached.
    pub fn block_trans_status(&self, os: &mut Os, core: Core) -> u32 {
        let streaming = core.read(os, Register::ADMAS) != 0;
        self.half << 24 | if streaming { core.dma_position(os) } else { 0 }
    }

    /// `sceSdStopTrans`. Returns the status at which it stopped.
    pub fn stop(&mut self, os: &mut Os, core: Core) -> u32 {
        let status = self.block_trans_status(os, core);
        core.stop_dma(os);
        self.end(os, core);
        status
    }

    /// The channel's interrupt handler.
    pub fn interrupt(&mut self, os: &mut Os, core: Core, step: u32, scratch: u32) -> Reply {
        let (next_buffer, next_size) = (scratch + DMA_BLOCK, scratch + DMA_BLOCK + 4);
        match self.state {
            TransferState::Idle => {}
            // The guest saw the last transfer end, and began this one before the interrupt came.
            _ if core.is_dma_running(os) => {}
            TransferState::Voice => self.end(os, core),
            TransferState::Block { continuation: Continuation::Nothing, .. } => {
                let mmix = core.read(os, Register::MMIX);
                core.write(os, Register::MMIX, mmix & !DRY_INPUT);
                self.end(os, core);
            }
            TransferState::Block {
                to_spu2,
                continuation: Continuation::Loop { buffer, half_size },
            } => {
                self.half ^= 1;
                core.start_dma(os, buffer.wrapping_add(self.half * half_size), half_size, to_spu2);
            }
            TransferState::Block {
                to_spu2,
                continuation: Continuation::Handler { handler, argument },
            } => {
                if step != BLOCK_HANDLER_RETURNED {
                    os.write_u32(next_size, 0);
                    let args = [core.number(), argument, next_buffer, next_size];
                    if let Some(reply) = handler.call(args, BLOCK_HANDLER_RETURNED) {
                        return reply;
                    }
                }
                match os.read_u32(next_size) {
                    size @ 1..=SPU2_RAM_SIZE => {
                        core.start_dma(os, os.read_u32(next_buffer), size, to_spu2);
                    }
                    _ => self.end(os, core),
                }
            }
        }
        self.intr.notify(core.number())
    }

    fn end(&mut self, os: &mut Os, core: Core) {
        self.state = TransferState::Idle;
        core.set_transfer_mode(os, TransferMode::Idle);
        core.write(os, Register::ADMAS, 0);
        os.signal(ended_signal(core));
    }

    pub fn save(&self) -> saved::Channel {
        let Self { ref intr, state, half } = *self;
        let transfer = match state {
            TransferState::Idle => saved::Transfer::Idle,
            TransferState::Voice => saved::Transfer::Voice,
            TransferState::Block { to_spu2, continuation } => {
                saved::Transfer::Block { to_spu2, continuation: continuation.save() }
            }
        };
        saved::Channel { intr: intr.save(), transfer, half }
    }

    pub fn restore(saved: saved::Channel) -> Result<Self, state::Error> {
        check(saved.half <= 1, "half of a buffer in LIBSD")?;
        let state = match saved.transfer {
            saved::Transfer::Idle => TransferState::Idle,
            saved::Transfer::Voice => TransferState::Voice,
            saved::Transfer::Block { to_spu2, continuation } => {
                TransferState::Block { to_spu2, continuation: Continuation::restore(continuation) }
            }
        };
        Ok(Self { intr: IntrHandler::restore(saved.intr), state, half: saved.half })
    }
}

/// The signal that a thread waits for in `sceSdVoiceTransStatus`.
fn ended_signal(core: Core) -> u32 {
    core.number()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_and_signals_keep_the_numbers_that_save_states_hold() {
        assert_eq!([ENTERED, BLOCK_HANDLER_RETURNED], [0, 1]);
        assert_eq!(Core::BOTH.map(ended_signal), [0, 1]);
    }
}
