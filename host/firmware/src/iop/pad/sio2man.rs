//! SIO2MAN, through which the pad and card drivers that a program brings reach the serial ports.

use super::{Mtapman, SIO2MAN};
use crate::iop::module::*;
use bytemuck::{Pod, Zeroable};
use iop::Size;
use serde::{Deserialize, Serialize};

const COMMANDS: u32 = 0x1F80_8200;
const PORT_CONTROLS: u32 = 0x1F80_8240;
const DATA_IN: u32 = 0x1F80_8260;
const DATA_OUT: u32 = 0x1F80_8264;
const CONTROL: u32 = 0x1F80_8268;
const COMMAND_STATUS: u32 = 0x1F80_826C;
const PORT_STATUS: u32 = 0x1F80_8270;
const FIFO_STATUS: u32 = 0x1F80_8274;
const SEND_POSITION: u32 = 0x1F80_8278;
const RECEIVE_POSITION: u32 = 0x1F80_827C;
const INTERRUPT_STATUS: u32 = 0x1F80_8280;
const CONTROL_RESET: u32 = 0x3BC;
const CONTROL_START: u32 = 0x3B1;

const DMA_IN: u32 = 0x1F80_1540;
const DMA_OUT: u32 = 0x1F80_1550;
const DMA_PRIORITIES: u32 = 0x1F80_1570;
/// Enables channels 11 and 12.
const DMA_ENABLE: u32 = 0x0088_0000;
const DMA_START_FROM_MEMORY: u32 = 0x0100_0201;
const DMA_START_TO_MEMORY: u32 = 0x4100_0200;

/// About 100 µs.
const POLL_TIME: u64 = 30_000;
/// Longer than any transfer, in case its thread is ended or another driver resets the controller.
const TRANSFER_TIME_LIMIT: u64 = 100_000_000;
const MAX_FIFO_BYTES: u32 = 8 << 10;

const FIRST_REGISTER_EXPORT: u8 = 4;
/// XSIO2MAN repeats the exports that reach registers from here on.
const FIRST_REPEATED_EXPORT: u8 = 27;
/// Four exports take a multitap driver's functions, and the next four call them.
const FIRST_HOOK_EXPORT: u8 = 51;
const SELECT_SLOTS: u8 = 55;
const UPDATE_SLOTS: u8 = 58;
const EXPORTS: u8 = 59;

/// The guest's description of a transfer.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Transfer {
    command_status: u32,
    port_controls: [[u32; 4]; 2],
    port_status: u32,
    commands: [u32; 16],
    fifo_status: u32,
    send_bytes: u32,
    receive_bytes: u32,
    send_buffer: u32,
    receive_buffer: u32,
    /// Address, words in a block, and blocks.
    send_dma: [u32; 3],
    receive_dma: [u32; 3],
}

#[derive(Default, Serialize, Deserialize)]
pub struct Sio2man {
    /// Other threads wait while a transfer runs, which is until this time at the latest.
    busy_until: u64,
    /// The functions of a multitap driver that the program has brought.
    hooks: [u32; 4],
}

pub fn load(os: &mut Os, extended: bool) -> bool {
    let version = if extended { 0x102 } else { 0x101 };
    if !os.export(SIO2MAN, "sio2man", version, EXPORTS) {
        return false;
    }
    os.announce("sio2man", if extended { 0x201 } else { 0x101 });
    os.write_io32(CONTROL, CONTROL_RESET);
    let priorities = os.read_io32(DMA_PRIORITIES);
    os.write_io32(DMA_PRIORITIES, priorities | DMA_ENABLE);
    true
}

impl Sio2man {
    pub fn call(&mut self, os: &mut Os, call: &Call, mtapman: &Mtapman) -> Reply {
        match call.ordinal {
            ordinal @ FIRST_REGISTER_EXPORT..=22 => {
                access_register(os, ordinal - FIRST_REGISTER_EXPORT, call.args)
            }
            ordinal @ FIRST_REPEATED_EXPORT..=45 => {
                access_register(os, ordinal - FIRST_REPEATED_EXPORT, call.args)
            }
            25 | 49 => self.transfer(os, call),
            // These take and release the controller, which `transfer` does by itself.
            23 | 24 | 26 | 46..=48 | 50 => Reply::Return(0),
            ordinal @ FIRST_HOOK_EXPORT..SELECT_SLOTS => {
                self.hooks[usize::from(ordinal - FIRST_HOOK_EXPORT)] = call.args[0];
                Reply::Return(0)
            }
            SELECT_SLOTS..=UPDATE_SLOTS if call.step != 0 => call.result.into(),
            ordinal @ SELECT_SLOTS..=UPDATE_SLOTS => {
                match self.hooks[usize::from(ordinal - SELECT_SLOTS)] {
                    0 if ordinal == SELECT_SLOTS => select_slots(os, call.args[0], mtapman),
                    0 => mtapman.slots(os, call.args[0]).into(),
                    hook => Reply::call(hook, &call.args[..1], 1),
                }
            }
            _ => Reply::Unimplemented,
        }
    }

    fn transfer(&mut self, os: &mut Os, call: &Call) -> Reply {
        const STARTED: u32 = 1;
        let address = call.args[0];
        let words: [u32; size_of::<Transfer>() / 4] = os.read_words(address);
        let mut transfer: Transfer = bytemuck::cast(words);
        let busy = os.now() < self.busy_until;
        if call.step != STARTED {
            if !busy {
                self.busy_until = os.now() + TRANSFER_TIME_LIMIT;
                start(os, &transfer);
            }
            return Reply::Delay { cycles: POLL_TIME, then: if busy { 0 } else { STARTED } };
        }
        let interrupts = os.read_io32(INTERRUPT_STATUS);
        if interrupts == 0 && busy {
            return Reply::Delay { cycles: POLL_TIME, then: STARTED };
        }
        os.write_io32(INTERRUPT_STATUS, interrupts);
        self.busy_until = 0;

        transfer.command_status = os.read_io32(COMMAND_STATUS);
        transfer.port_status = os.read_io32(PORT_STATUS);
        transfer.fifo_status = os.read_io32(FIFO_STATUS);
        os.write_bytes(address, bytemuck::bytes_of(&transfer));
        let count = transfer.receive_bytes.min(MAX_FIFO_BYTES);
        let received: Vec<u8> =
            (0..count).map(|_| os.read_io(DATA_OUT, Size::Byte) as u8).collect();
        os.write_bytes(transfer.receive_buffer, &received);
        Reply::Return(1)
    }
}

fn start(os: &mut Os, transfer: &Transfer) {
    os.write_io32(CONTROL, CONTROL_RESET);
    os.write_io32(INTERRUPT_STATUS, u32::MAX);
    let [first, second] = transfer.port_controls;
    let port_controls = first.into_iter().zip(second).flat_map(<[u32; 2]>::from);
    for (register, value) in
        (COMMANDS..).step_by(4).zip(transfer.commands.into_iter().chain(port_controls))
    {
        os.write_io32(register, value);
    }
    for byte in os.read_bytes(transfer.send_buffer, transfer.send_bytes.min(MAX_FIFO_BYTES)) {
        os.write_io(DATA_IN, Size::Byte, byte.into());
    }
    let channels = [
        (DMA_IN, transfer.send_dma, DMA_START_FROM_MEMORY),
        (DMA_OUT, transfer.receive_dma, DMA_START_TO_MEMORY),
    ];
    for (channel, [address, block_words, blocks], control) in channels {
        if address != 0 {
            os.write_io32(channel, address & 0xFF_FFFF);
            os.write_io32(channel + 4, (blocks << 16) | (block_words & 0xFFFF));
            os.write_io32(channel + 8, control);
        }
    }
    os.write_io32(CONTROL, CONTROL_START);
}

/// The exports that only read or write one register, counted from the first of them.
fn access_register(os: &mut Os, index: u8, [first, second, ..]: [u32; 8]) -> Reply {
    let port_control = PORT_CONTROLS + first % 4 * 8;
    let command = COMMANDS + first % 16 * 4;
    let (register, written) = match index {
        0 => (CONTROL, Some(first)),
        1 => (CONTROL, None),
        2 => (COMMAND_STATUS, None),
        3 => (port_control, Some(second)),
        4 => (port_control, None),
        5 => (port_control + 4, Some(second)),
        6 => (port_control + 4, None),
        7 => (PORT_STATUS, None),
        8 => (command, Some(second)),
        9 => (command, None),
        10 => (FIFO_STATUS, None),
        11 => (SEND_POSITION, Some(first)),
        12 => (SEND_POSITION, None),
        13 => (RECEIVE_POSITION, Some(first)),
        14 => (RECEIVE_POSITION, None),
        15 => (DATA_IN, Some(first)),
        16 => (DATA_OUT, None),
        17 => (INTERRUPT_STATUS, Some(first)),
        _ => (INTERRUPT_STATUS, None),
    };
    match written {
        Some(value) => {
            os.write_io32(register, value);
            Reply::Return(0)
        }
        None => Reply::Return(os.read_io32(register)),
    }
}

/// Takes the slot wanted on each port, or -1, and writes after them whether each can be had.
fn select_slots(os: &mut Os, address: u32, mtapman: &Mtapman) -> Reply {
    let wanted: [u32; 4] = os.read_words(address);
    let selected = [0, 1, 2, 3].map(|line| {
        let slot = wanted[line as usize];
        u32::from(slot == u32::MAX || mtapman.select(os, line, slot))
    });
    os.write_words(address.wrapping_add(16), &selected);
    Reply::from(!selected.contains(&0))
}
